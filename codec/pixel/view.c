#include "pixel/view.h"

#include "base/assert.h"
#include "pixel/packing.h"

/* One axis of a plane: the part that is shown, in the stored picture's coordinates. */
typedef struct {
    int first, end;
    ptrdiff_t origin, step;
} Stretch;

static Stretch stretch_of(const Axis *shown, int start, int whole_size, bool is_mirrored,
                          ptrdiff_t step)
{
    int first = start / shown->pixels, samples = div_ceil(whole_size, shown->pixels);
    ASSERT(start >= 0 && first + shown->size <= samples);
    if (!is_mirrored)
        return (Stretch){first, first + shown->size, 0, step};
    return (Stretch){samples - first - shown->size, samples - first, (shown->size - 1) * step,
                     -step};
}

/* `width` and `height` are the turned picture's. */
static ViewPlane plane_of(const Raster *output, int c, const JfifView *wanted, int width,
                          int height)
{
    const Channel *channel = &output->channels[c];
    int size = channel->memory.step * (int)sample_size(output->depth);
    Stretch across = stretch_of(&channel->x, wanted->left, width, wanted->turn.mirrors_x, size),
            down = stretch_of(&channel->y, wanted->top, height, wanted->turn.mirrors_y,
                              channel->memory.stride);
    Stretch x = wanted->turn.swaps ? down : across, y = wanted->turn.swaps ? across : down;
    return (ViewPlane){c,
                       size,
                       {x.first, y.first, x.end, y.end},
                       channel->memory.plane + x.origin + y.origin,
                       x.step,
                       y.step};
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
    int turned_width = turn.swaps ? height : width, turned_height = turn.swaps ? width : height;
    ASSERT(wanted->left + output->width <= turned_width &&
           wanted->top + output->height <= turned_height);
    if (!turn.swaps && !turn.mirrors_x && !turn.mirrors_y && output->width == width &&
        output->height == height)
        return plain_view(&raster);
    View view = {stored_raster(&raster, turn, width, height), .swaps = turn.swaps,
                 .pairs.lone = -1};
    for (int c = 0; c < raster.channel_count; c++)
        if (starts_plane(&raster, c))
            view.planes[view.plane_count++] =
                plane_of(&raster, c, wanted, turned_width, turned_height);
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

JfifStatus jfif_check_crop(JfifCrop crop, int width, int height, JfifMessage *message)
{
    if (crop.left >= width - crop.right)
        return jfif_fail(message, JFIF_BAD_SETTINGS,
                         "crop-left and crop-right leave nothing of a picture %d wide", width);
    if (crop.top >= height - crop.bottom)
        return jfif_fail(message, JFIF_BAD_SETTINGS,
                         "crop-top and crop-bottom leave nothing of a picture %d high", height);
    return JFIF_OK;
}
