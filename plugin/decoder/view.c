/* SPDX-License-Identifier: MIT */
#include "decoder/view.h"

JfifStatus gst_jfif_view_init(GstJfifView *view, const JfifInfo *picture, const JfifInfo *shown,
                              GstJfifChosenTurn chosen, JfifCrop crop, JfifMessage *message)
{
    JfifSize size = jfif_turn_size(chosen.turn, picture->full_width, picture->full_height);
    JfifStatus status = jfif_check_crop(crop, size.width, size.height, message);
    if (status != JFIF_OK)
        return status;
    JfifGeometry own = jfif_geometry(picture->full_width, picture->full_height, chosen.turn, crop);
    *view = (GstJfifView){jfif_geometry_scale(&own, shown->full_width, shown->full_height),
                          shown->fields != JFIF_FIELDS_NONE, chosen.left};
    return JFIF_OK;
}

/* Each of two fields is scaled by itself, and rounded up. */
static JfifSize scaled(const GstJfifView *view, JfifSize size, int scale)
{
    JfifSize unit = jfif_turn_size(view->geometry.turn, 1, view->has_fields && scale > 1 ? 2 : 1);
    return (JfifSize){((size.width - 1) / (unit.width * scale) + 1) * unit.width,
                      ((size.height - 1) / (unit.height * scale) + 1) * unit.height};
}

/* The scaled size does not depend on the crop's position, so that a pan keeps its caps. */
static JfifGeometry geometry_at(const GstJfifView *view, int scale)
{
    const JfifGeometry *full = &view->geometry;
    JfifSize whole = scaled(view, full->whole, scale), shown = scaled(view, full->shown, scale);
    return (JfifGeometry){full->turn, whole, MIN(full->left / scale, whole.width - shown.width),
                          MIN(full->top / scale, whole.height - shown.height), shown};
}

JfifView gst_jfif_view_at(const GstJfifView *view, int scale)
{
    JfifGeometry geometry = geometry_at(view, scale);
    return (JfifView){geometry.turn, geometry.left, geometry.top};
}

GstJfifExtent gst_jfif_extent_at(const GstJfifView *view, int scale)
{
    JfifGeometry geometry = geometry_at(view, scale);
    int first_row =
        geometry.turn.mirrors_y ? geometry.whole.height - 1 - geometry.top : geometry.top;
    return (GstJfifExtent){geometry.shown.width, geometry.shown.height, first_row % 2};
}

/* Maps a range along one axis from a picture of `from` pixels to one of `to`. The output shows
 * `shown` pixels of that, from `first` on. */
static gboolean map_range(int *start, int *length, double low, double high, int from, int to,
                          int first, int shown)
{
    int left = (int)(CLAMP(low, 0, from) * to / from) - first,
        right = (int)(CLAMP(high, 0, from) * to / from) - first;
    *start = MAX(left, 0);
    *length = MIN(MAX(right, left + 1), shown) - *start;
    return *length > 0;
}

gboolean gst_jfif_map_region(const GstJfifView *view, const JfifInfo *picture, int scale,
                             GstVideoRectangle *region)
{
    JfifGeometry to = geometry_at(view, scale);
    JfifSize from = jfif_turn_size(to.turn, picture->full_width, picture->full_height);
    JfifArea area = {region->x, region->y, (double)region->x + region->w,
                     (double)region->y + region->h};
    area = jfif_turn_area(to.turn, area, picture->full_width, picture->full_height);
    return map_range(&region->x, &region->w, area.left, area.right, from.width, to.whole.width,
                     to.left, to.shown.width) &&
           map_range(&region->y, &region->h, area.top, area.bottom, from.height, to.whole.height,
                     to.top, to.shown.height);
}
