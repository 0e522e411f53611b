#include "pixel/output_stage.h"

#include "base/assert.h"
#include "pixel/packing.h"

int jfif_output_stage_ring_rows(const View *view)
{
    enum { UPRIGHT_ROWS = 16, TURNED_BYTES = 128 };
    if (!view->plane_count)
        return 0;
    return view->swaps ? TURNED_BYTES >> min_int(view->planes[0].size - 1, 2) : UPRIGHT_ROWS;
}

/* An odd number of cache lines, so that a column does not fall into a few of the cache's sets. */
static ptrdiff_t ring_stride(int bytes)
{
    return round_up(bytes + PLACING_SLACK, 64) | 64;
}

static bool reserve_ring(OutputStage *stage, Raster *ring)
{
    const View *view = stage->view;
    int rows = jfif_output_stage_ring_rows(view);
    size_t starts[MAX_CHANNELS] = {0}, size = 0;
    if (view->pairs.is_woven)
        size = (size_t)(rows * ring_stride(2 * ring->channels[0].x.size));
    for (int c = 0; c < ring->channel_count; c++) {
        Channel *channel = &ring->channels[c];
        channel->ring_rows = rows / channel->y.pixels;
        channel->memory.stride =
            ring_stride(channel->x.size * channel->memory.step * (int)sample_size(ring->depth));
        if (!starts_plane(ring, c)) {
            channel->memory.stride = channel[-1].memory.stride;
            starts[c] = starts[c - 1];
            continue;
        }
        starts[c] = size;
        size += (size_t)(channel->memory.stride * channel->ring_rows);
    }
    stage->woven = jfif_scratch_reserve(&stage->ring, size, 1);
    for (int c = 0; stage->woven && c < ring->channel_count; c++)
        ring->channels[c].memory.plane = stage->woven + starts[c];
    return stage->woven;
}

bool jfif_output_stage_start(OutputStage *stage, const ConversionPlan *plan, const Raster *from,
                             const View *view)
{
    Raster to = view->whole;
    stage->view = view;
    stage->first_waiting = stage->end_waiting = 0;
    return (!view->plane_count || reserve_ring(stage, &to)) &&
           jfif_converter_start(&stage->converter, &stage->lines, plan, from, &to);
}

void jfif_output_stage_free(OutputStage *stage)
{
    jfif_scratch_free(&stage->lines);
    jfif_scratch_free(&stage->ring);
}

/* Interleaves row y of luma with one chroma channel: the one that comes first in a YUY2 pair, or
 * second. */
static void weave_row(const OutputStage *stage, uint8_t *out, Rectangle part, int y, int is_second)
{
    const PixelPairs *pairs = &stage->view->pairs;
    const Channel *planes = stage->converter.to.channels;
    const uint8_t *rows[2];
    int chroma = is_second ? 3 - pairs->first_chroma : pairs->first_chroma;
    rows[pairs->luma_place] = channel_row(planes, y) + part.left;
    rows[1 - pairs->luma_place] =
        channel_row(&planes[chroma], max_int(min_int(y / 2, planes[chroma].y.size - 1), 0)) +
        part.left;
    stage->converter.plan->kernels->merge[2](out, rows, part.right - part.left);
}

static void weave(const OutputStage *stage, Placing *placing, Rectangle part)
{
    const View *view = stage->view;
    placing->in = stage->woven;
    placing->stride = ring_stride(2 * placing->width);
    for (int y = part.top; y < part.bottom; y++)
        weave_row(stage, stage->woven + (y - part.top) * placing->stride, part, y,
                  view->pairs.odd_rows[(y - view->planes[0].window.top) % 2]);
}

/* With an odd width, the last YUY2 pair has a pixel beyond the edge, which holds its second chroma.
 */
static void complete_last_pair(const OutputStage *stage, Placing placing, Rectangle part)
{
    const PixelPairs *pairs = &stage->view->pairs;
    if (pairs->is_woven && pairs->lone >= part.top && pairs->lone < part.bottom) {
        weave_row(stage, stage->woven, part, pairs->lone, true);
        placing.out += (pairs->lone - part.top) * placing.y_step + placing.size;
        placing.height = 1;
    } else if (!pairs->is_woven && pairs->lone >= part.left && pairs->lone < part.right) {
        placing.in += (ptrdiff_t)((pairs->lone ^ 1) - part.left) * placing.size;
        placing.out += (pairs->lone - part.left) * placing.x_step + placing.size;
        placing.width = 1;
    } else {
        return;
    }
    stage->converter.plan->kernels->place(&placing);
}

static void place_plane(const OutputStage *stage, const ViewPlane *plane, Rectangle area)
{
    const Channel *ring = &stage->converter.to.channels[plane->channel];
    Rectangle part =
        overlap_of(plane->window, (Rectangle){area.left / ring->x.pixels, area.top / ring->y.pixels,
                                              div_ceil(area.right, ring->x.pixels),
                                              div_ceil(area.bottom, ring->y.pixels)});
    if (is_empty(part))
        return;
    ASSERT(part.top / ring->ring_rows == (part.bottom - 1) / ring->ring_rows);
    Placing placing = {.stride = ring->memory.stride,
                       .out = plane->origin + (part.left - plane->window.left) * plane->x_step +
                              (part.top - plane->window.top) * plane->y_step,
                       plane->x_step,
                       plane->y_step,
                       part.right - part.left,
                       part.bottom - part.top,
                       plane->size};
    if (stage->view->pairs.is_woven)
        weave(stage, &placing, part);
    else
        placing.in = channel_row(ring, part.top) + (ptrdiff_t)part.left * plane->size;
    stage->converter.plan->kernels->place(&placing);
    complete_last_pair(stage, placing, part);
}

void jfif_output_stage_flush(OutputStage *stage)
{
    const View *view = stage->view;
    Rectangle area = {view->area.left, stage->first_waiting, view->area.right, stage->end_waiting};
    for (int i = 0; area.top < area.bottom && i < view->plane_count; i++)
        place_plane(stage, &view->planes[i], area);
    stage->first_waiting = stage->end_waiting;
}

void jfif_output_rows(OutputStage *stage, int top, int bottom, unsigned skip)
{
    Rectangle area = stage->view->area;
    int ring_rows = stage->converter.to.channels[0].ring_rows;
    if (!ring_rows) {
        jfif_convert(&stage->converter, (Rectangle){area.left, top, area.right, bottom}, skip);
        return;
    }
    if (stage->first_waiting == stage->end_waiting)
        stage->first_waiting = stage->end_waiting = top;
    ASSERT(stage->end_waiting == top);
    while (top < bottom) {
        int end = min_int(round_up(top + 1, ring_rows), bottom);
        jfif_convert(&stage->converter, (Rectangle){area.left, top, area.right, end}, skip);
        top = stage->end_waiting = end;
        if (end % ring_rows == 0)
            jfif_output_stage_flush(stage);
    }
}

bool jfif_output_whole(OutputStage *stage, const Raster *from, const View *to,
                       const Kernels *kernels, const JfifThreads *threads)
{
    ConversionPlan conversion;
    jfif_conversion_plan_init(&conversion, from, &to->whole, kernels);
    if (!jfif_output_stage_start(stage, &conversion, from, to))
        return false;
    for (int y = to->area.top; y < to->area.bottom && !jfif_is_stopped(threads);
         y += ROWS_BETWEEN_STOPS)
        jfif_output_rows(stage, y, min_int(y + ROWS_BETWEEN_STOPS, to->area.bottom), 0);
    jfif_output_stage_flush(stage);
    return !jfif_is_stopped(threads);
}
