#include "decoder/geometry.h"

static int rescale(gint64 length, int to, int from)
{
    return (int)(length * to / from);
}

/* Scales a crop from an axis of `from` pixels to one of `to`. Rounding both edges down leaves at
 * least one pixel. */
static void crop_axis(int *start, int *length, int before, int after, int to, int from)
{
    *start = rescale(before, to, from);
    *length = to - *start - rescale(after, to, from);
}

JfifStatus gst_jfif_geometry_init(GstJfifGeometry *geometry, const JfifInfo *picture,
                                  const JfifInfo *shown, JfifTurn turn, JfifCrop crop,
                                  JfifMessage *message)
{
    int width = turn.swaps ? picture->full_height : picture->full_width,
        height = turn.swaps ? picture->full_width : picture->full_height;
    JfifStatus status = jfif_check_crop(crop, width, height, message);
    if (status != JFIF_OK)
        return status;
    *geometry = (GstJfifGeometry){turn, turn.swaps ? shown->full_height : shown->full_width,
                                  turn.swaps ? shown->full_width : shown->full_height,
                                  .has_fields = shown->fields != JFIF_FIELDS_NONE};
    GstVideoRectangle *area = &geometry->shown;
    crop_axis(&area->x, &area->w, crop.left, crop.right, geometry->width, width);
    crop_axis(&area->y, &area->h, crop.top, crop.bottom, geometry->height, height);
    return JFIF_OK;
}

gboolean gst_jfif_geometry_rearranges(const GstJfifGeometry *geometry)
{
    return jfif_is_a_turn(geometry->turn) || geometry->shown.w < geometry->width ||
           geometry->shown.h < geometry->height;
}

/* Each of two fields is scaled by itself, and rounded up. */
static int scaled(const GstJfifGeometry *geometry, int length, int scale, gboolean is_height)
{
    int fields = geometry->has_fields && scale > 1 && is_height != geometry->turn.swaps ? 2 : 1;
    return ((length - 1) / (fields * scale) + 1) * fields;
}

/* The scaled size does not depend on the crop's position, so that a pan keeps its caps. */
static int scaled_start(const GstJfifGeometry *geometry, int scale, gboolean is_height)
{
    GstVideoRectangle shown = geometry->shown;
    int spare = scaled(geometry, is_height ? geometry->height : geometry->width, scale, is_height) -
                scaled(geometry, is_height ? shown.h : shown.w, scale, is_height);
    return MIN((is_height ? shown.y : shown.x) / scale, spare);
}

JfifView gst_jfif_view_at(const GstJfifGeometry *geometry, int scale)
{
    return (JfifView){geometry->turn, scaled_start(geometry, scale, FALSE),
                      scaled_start(geometry, scale, TRUE)};
}

GstJfifExtent gst_jfif_extent_at(const GstJfifGeometry *geometry, int scale)
{
    int first_row = scaled_start(geometry, scale, TRUE);
    if (geometry->turn.mirrors_y)
        first_row = scaled(geometry, geometry->height, scale, TRUE) - 1 - first_row;
    return (GstJfifExtent){scaled(geometry, geometry->shown.w, scale, FALSE),
                           scaled(geometry, geometry->shown.h, scale, TRUE), first_row % 2};
}

/* Maps a range along one axis from a picture of `from` pixels to one of `to`. The output shows
 * `shown` pixels of that, from `first` on. */
static gboolean map_stretch(int *start, int *length, gboolean mirrors, int from, int to, int first,
                            int shown)
{
    gint64 low = CLAMP(*start, 0, from), high = CLAMP((gint64)*start + *length, low, from);
    int left = rescale(mirrors ? from - high : low, to, from) - first,
        right = rescale(mirrors ? from - low : high, to, from) - first;
    *start = MAX(left, 0);
    *length = MIN(MAX(right, left + 1), shown) - *start;
    return *length > 0;
}

gboolean gst_jfif_map_region(const GstJfifGeometry *geometry, const JfifInfo *picture, int scale,
                             GstVideoRectangle *region)
{
    JfifView view = gst_jfif_view_at(geometry, scale);
    GstJfifExtent extent = gst_jfif_extent_at(geometry, scale);
    if (view.turn.swaps)
        *region = (GstVideoRectangle){region->y, region->x, region->h, region->w};
    return map_stretch(&region->x, &region->w, view.turn.mirrors_x,
                       view.turn.swaps ? picture->full_height : picture->full_width,
                       scaled(geometry, geometry->width, scale, FALSE), view.left, extent.width) &&
           map_stretch(&region->y, &region->h, view.turn.mirrors_y,
                       view.turn.swaps ? picture->full_width : picture->full_height,
                       scaled(geometry, geometry->height, scale, TRUE), view.top, extent.height);
}
