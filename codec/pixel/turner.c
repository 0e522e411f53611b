/* SPDX-License-Identifier: MIT */
#include "pixel/turner.h"

#include "base/assert.h"
#include "pixel/packing.h"

int jfif_turner_ring_rows(const View *view)
{
    enum { UPRIGHT_ROWS = 16, TURNED_BYTES = 128 };
    if (!view->plane_count)
        return 0;
    return view->swaps ? TURNED_BYTES >> min_int(view->planes[0].size - 1, 2) : UPRIGHT_ROWS;
}

/* An odd number of cache lines, so that a column does not fall into a few of the cache's sets. */
static ptrdiff_t ring_stride(int bytes)
{
    return round_up(bytes + ROW_TURN_SLACK, 64) | 64;
}

bool jfif_turner_start(Turner *turner, const View *view, const Kernels *kernels)
{
    *turner = (Turner){view, kernels, view->whole, .memory = turner->memory};
    Raster *ring = &turner->ring;
    int rows = jfif_turner_ring_rows(view);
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
    turner->woven = jfif_scratch_reserve(&turner->memory, size, 1);
    for (int c = 0; turner->woven && c < ring->channel_count; c++)
        ring->channels[c].memory.plane = turner->woven + starts[c];
    return turner->woven;
}

/* Interleaves row y of luma with one chroma channel: the one that comes first in a YUY2 pair, or
 * second. */
static void weave_row(const Turner *turner, uint8_t *out, Rectangle part, int y, int is_second)
{
    const PixelPairs *pairs = &turner->view->pairs;
    const Channel *planes = turner->ring.channels;
    const uint8_t *rows[2];
    int chroma = is_second ? 3 - pairs->first_chroma : pairs->first_chroma;
    rows[pairs->luma_offset] = channel_row(planes, y) + part.left;
    rows[1 - pairs->luma_offset] =
        channel_row(&planes[chroma], max_int(min_int(y / 2, planes[chroma].y.size - 1), 0)) +
        part.left;
    turner->kernels->packing.merge[2](out, rows, part.right - part.left);
}

static void weave(const Turner *turner, RowTurn *how, Rectangle part)
{
    const View *view = turner->view;
    how->in = turner->woven;
    how->stride = ring_stride(2 * how->width);
    for (int y = part.top; y < part.bottom; y++)
        weave_row(turner, turner->woven + (y - part.top) * how->stride, part, y,
                  view->pairs.odd_rows[(y - view->planes[0].window.top) % 2]);
}

/* With an odd width, the last YUY2 pair has a pixel beyond the edge, which holds its second chroma.
 */
static void complete_last_pair(const Turner *turner, RowTurn how, Rectangle part)
{
    const PixelPairs *pairs = &turner->view->pairs;
    if (pairs->is_woven && pairs->lone >= part.top && pairs->lone < part.bottom) {
        weave_row(turner, turner->woven, part, pairs->lone, true);
        how.out += (pairs->lone - part.top) * how.y_step + how.size;
        how.height = 1;
    } else if (!pairs->is_woven && pairs->lone >= part.left && pairs->lone < part.right) {
        how.in += (ptrdiff_t)((pairs->lone ^ 1) - part.left) * how.size;
        how.out += (pairs->lone - part.left) * how.x_step + how.size;
        how.width = 1;
    } else {
        return;
    }
    turner->kernels->packing.turn(&how);
}

static void turn_plane(const Turner *turner, const ViewPlane *plane, Rectangle area)
{
    const Channel *ring = &turner->ring.channels[plane->channel];
    Rectangle part =
        overlap_of(plane->window, (Rectangle){area.left / ring->x.pixels, area.top / ring->y.pixels,
                                              div_ceil(area.right, ring->x.pixels),
                                              div_ceil(area.bottom, ring->y.pixels)});
    if (is_empty(part))
        return;
    ASSERT(part.top / ring->ring_rows == (part.bottom - 1) / ring->ring_rows);
    RowTurn how = {.stride = ring->memory.stride,
                   .out = plane->origin + (part.left - plane->window.left) * plane->x_step +
                          (part.top - plane->window.top) * plane->y_step,
                   plane->x_step,
                   plane->y_step,
                   part.right - part.left,
                   part.bottom - part.top,
                   plane->size};
    if (turner->view->pairs.is_woven)
        weave(turner, &how, part);
    else
        how.in = channel_row(ring, part.top) + (ptrdiff_t)part.left * plane->size;
    turner->kernels->packing.turn(&how);
    complete_last_pair(turner, how, part);
}

void jfif_turner_flush(Turner *turner)
{
    const View *view = turner->view;
    Rectangle area = {view->area.left, turner->first_waiting, view->area.right,
                      turner->end_waiting};
    for (int i = 0; area.top < area.bottom && i < view->plane_count; i++)
        turn_plane(turner, &view->planes[i], area);
    turner->first_waiting = turner->end_waiting;
}

void jfif_turner_take(Turner *turner, int top, int bottom)
{
    if (turner->first_waiting == turner->end_waiting)
        turner->first_waiting = turner->end_waiting = top;
    ASSERT(turner->end_waiting == top);
    turner->end_waiting = bottom;
    if (bottom % turner->ring.channels[0].ring_rows == 0)
        jfif_turner_flush(turner);
}
