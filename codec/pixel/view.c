/* SPDX-License-Identifier: MIT */
#include "pixel/view.h"

#include "base/assert.h"
#include "pixel/packing.h"

/* The size is the turned picture's. A mirrored axis is written from its far end. */
static ViewPlane plane_of(const Raster *output, int c, const JfifView *wanted, JfifSize turned)
{
    const Channel *channel = &output->channels[c];
    JfifTurn turn = wanted->turn;
    int left = wanted->left / channel->x.pixels, top = wanted->top / channel->y.pixels;
    int width = div_ceil(turned.width, channel->x.pixels),
        height = div_ceil(turned.height, channel->y.pixels);
    JfifArea shown = {left, top, left + channel->x.size, top + channel->y.size};
    ASSERT(left >= 0 && top >= 0 && shown.right <= width && shown.bottom <= height);
    JfifArea stored = jfif_turn_area(jfif_invert_turn(turn), shown, width, height);
    int size = channel->memory.step * (int)sample_size(output->depth);
    ptrdiff_t across = turn.mirrors_x ? -size : size,
              down = turn.mirrors_y ? -channel->memory.stride : channel->memory.stride;
    return (ViewPlane){c,
                       size,
                       {(int)stored.left, (int)stored.top, (int)stored.right, (int)stored.bottom},
                       channel->memory.plane -
                           (turn.mirrors_x ? (channel->x.size - 1) * across : 0) -
                           (turn.mirrors_y ? (channel->y.size - 1) * down : 0),
                       turn.swaps ? down : across,
                       turn.swaps ? across : down};
}

static Raster stored_raster(const Raster *output, JfifTurn turn, int width, int height)
{
    Raster stored = *output;
    for (Channel *channel = stored.channels; channel < stored.channels + stored.channel_count;
         channel++) {
        Axis across = channel->x, down = channel->y;
        across.is_mirrored = turn.mirrors_x;
        down.is_mirrored = turn.mirrors_y;
        channel->x = turn.swaps ? down : across;
        channel->y = turn.swaps ? across : down;
        channel->x.size = div_ceil(width, channel->x.pixels);
        channel->y.size = div_ceil(height, channel->y.pixels);
        channel->memory.plane = NULL;
        channel->memory.stride = 0;
    }
    return stored;
}

/* Plans YUY2's pairs. Where a stored pair is split between two output pairs, each pixel keeps its
 * own chroma. */
static void pair_pixels(View *view, const JfifImage *output, bool is_mirrored)
{
    Channel *channels = view->whole.channels;
    Rectangle window = view->planes[0].window;
    int first = view->swaps ? window.top : window.left, last = first + output->width - 1;
    int odd_start = is_mirrored && output->width % 2 == 0;
    view->pairs = (PixelPairs){view->swaps,
                               channels[0].memory.offset,
                               channels[1].memory.offset < channels[2].memory.offset ? 1 : 2,
                               {odd_start, !odd_start},
                               output->width % 2 == 0 ? -1
                               : is_mirrored          ? first
                                                      : last};
    if (view->swaps) {
        for (int c = 0; c < 3; c++)
            channels[c].memory = (JfifChannel){.step = 1};
    } else if (first % 2 != odd_start) {
        channels[1].memory.offset = output->channels[2].offset;
        channels[2].memory.offset = output->channels[1].offset;
    }
}

static Rectangle needed_area(const View *view)
{
    const Raster *whole = &view->whole;
    int width = whole->channels[0].x.size, height = whole->channels[0].y.size;
    int row_step = whole->channels[whole->channel_count - 1].y.pixels;
    Rectangle area = {width, height, 0, 0};
    for (const ViewPlane *plane = view->planes; plane < view->planes + view->plane_count; plane++) {
        const Channel *channel = &whole->channels[plane->channel];
        Rectangle own = plane->window;
        if (!is_empty(own))
            area = (Rectangle){
                min_int(area.left, own.left * channel->x.pixels / 8 * 8),
                min_int(area.top, own.top * channel->y.pixels / row_step * row_step),
                max_int(area.right, round_up(own.right * channel->x.pixels, 8)),
                max_int(area.bottom, round_up(own.bottom * channel->y.pixels, row_step))};
    }
    return is_empty(area) ? (Rectangle){0} : overlap_of(area, (Rectangle){0, 0, width, height});
}

View jfif_view(const JfifImage *output, const JfifView *wanted, int width, int height)
{
    Raster raster = jfif_raster_of_image(output);
    JfifTurn turn = wanted->turn;
    JfifSize turned = jfif_turn_size(turn, width, height);
    ASSERT(wanted->left + output->width <= turned.width &&
           wanted->top + output->height <= turned.height);
    if (!jfif_is_a_turn(turn) && output->width == width && output->height == height)
        return plain_view(&raster);
    View view = {stored_raster(&raster, turn, width, height), .swaps = turn.swaps,
                 .pairs.lone = -1};
    for (int c = 0; c < raster.channel_count; c++)
        if (starts_plane(&raster, c))
            view.planes[view.plane_count++] = plane_of(&raster, c, wanted, turned);
    if (raster.model == JFIF_MODEL_YCBCR && !is_planar(&raster, 0))
        pair_pixels(&view, output, turn.mirrors_x);
    view.area = needed_area(&view);
    return view;
}

View jfif_view_field(const View *view, int parity)
{
    View field = *view;
    field.whole = jfif_raster_field(&view->whole, parity);
    if (!view->plane_count)
        return plain_view(&field.whole);
    int skips_first = view->planes[0].window.top % 2 != parity;
    field.pairs.odd_rows[0] = field.pairs.odd_rows[1] = view->pairs.odd_rows[skips_first];
    if (view->pairs.is_woven)
        field.pairs.lone = view->pairs.lone % 2 == parity ? view->pairs.lone / 2 : -1;
    for (ViewPlane *plane = field.planes; plane < field.planes + field.plane_count; plane++) {
        int top = plane->window.top;
        plane->window.top = (top + 1 - parity) / 2;
        plane->window.bottom = (plane->window.bottom + 1 - parity) / 2;
        if (top % 2 != parity && !is_empty(plane->window))
            plane->origin += plane->y_step;
        plane->y_step *= 2;
    }
    field.area = needed_area(&field);
    return field;
}
