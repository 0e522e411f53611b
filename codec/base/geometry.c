/* SPDX-License-Identifier: MIT */
#include "jfif/geometry.h"

#include "base/integers.h"

#include <math.h>
#include <string.h>

/* A second turn that swaps the axes also swaps the first one's mirrors. */
JfifTurn jfif_compose_turns(JfifTurn first, JfifTurn second)
{
    return (JfifTurn){first.swaps != second.swaps,
                      (second.swaps ? first.mirrors_y : first.mirrors_x) != second.mirrors_x,
                      (second.swaps ? first.mirrors_x : first.mirrors_y) != second.mirrors_y};
}

JfifTurn jfif_invert_turn(JfifTurn turn)
{
    return turn.swaps ? (JfifTurn){true, turn.mirrors_y, turn.mirrors_x} : turn;
}

JfifArea jfif_turn_area(JfifTurn turn, JfifArea area, int width, int height)
{
    JfifSize size = jfif_turn_size(turn, width, height);
    if (turn.swaps)
        area = (JfifArea){area.top, area.left, area.bottom, area.right};
    if (turn.mirrors_x)
        area = (JfifArea){size.width - area.right, area.top, size.width - area.left, area.bottom};
    if (turn.mirrors_y)
        area = (JfifArea){area.left, size.height - area.bottom, area.right, size.height - area.top};
    return area;
}

/* In a picture of no size, the far edges lie at minus their crops. */
JfifCrop jfif_turn_crop(JfifTurn turn, JfifCrop crop)
{
    JfifArea area =
        jfif_turn_area(turn, (JfifArea){crop.left, crop.top, -crop.right, -crop.bottom}, 0, 0);
    return (JfifCrop){(int)area.left, (int)-area.right, (int)area.top, (int)-area.bottom};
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

JfifGeometry jfif_geometry(int width, int height, JfifTurn turn, JfifCrop crop)
{
    JfifSize whole = jfif_turn_size(turn, width, height);
    JfifSize shown = {whole.width - crop.left - crop.right, whole.height - crop.top - crop.bottom};
    return (JfifGeometry){turn, whole, crop.left, crop.top, shown};
}

JfifCrop jfif_geometry_crop(const JfifGeometry *geometry)
{
    JfifSize whole = geometry->whole, shown = geometry->shown;
    return (JfifCrop){geometry->left, whole.width - shown.width - geometry->left, geometry->top,
                      whole.height - shown.height - geometry->top};
}

bool jfif_geometry_moves(const JfifGeometry *geometry)
{
    return !geometry->whole.width || jfif_is_a_turn(geometry->turn) ||
           jfif_is_a_crop(jfif_geometry_crop(geometry));
}

bool jfif_same_geometry(const JfifGeometry *a, const JfifGeometry *b)
{
    return memcmp(&a->turn, &b->turn, sizeof a->turn) == 0 && a->left == b->left &&
           a->top == b->top && memcmp(&a->whole, &b->whole, sizeof a->whole) == 0 &&
           memcmp(&a->shown, &b->shown, sizeof a->shown) == 0;
}

/* Each edge goes to the nearest pixel, and at least one pixel is left. */
static void scale_axis(int *start, int *length, int from, int to)
{
    int end = (int)lround((double)(*start + *length) * to / from);
    *start = min_int((int)lround((double)*start * to / from), to - 1);
    *length = max_int(end - *start, 1);
}

JfifGeometry jfif_geometry_scale(const JfifGeometry *geometry, int width, int height)
{
    JfifGeometry scaled = *geometry;
    scaled.whole = jfif_turn_size(geometry->turn, width, height);
    scale_axis(&scaled.left, &scaled.shown.width, geometry->whole.width, scaled.whole.width);
    scale_axis(&scaled.top, &scaled.shown.height, geometry->whole.height, scaled.whole.height);
    return scaled;
}

static bool map_axis(double *low, double *high, int whole, int start, int length)
{
    double from = (*low * whole - start) / length, to = (*high * whole - start) / length;
    *low = fmin(fmax(from, 0), 1);
    *high = fmin(fmax(to, 0), 1);
    return from + to >= 0 && from + to <= 2;
}

bool jfif_geometry_map(const JfifGeometry *geometry, JfifArea *area)
{
    JfifSize whole = geometry->whole, shown = geometry->shown;
    *area = jfif_turn_area(geometry->turn, *area, 1, 1);
    return whole.width &&
           map_axis(&area->left, &area->right, whole.width, geometry->left, shown.width) &&
           map_axis(&area->top, &area->bottom, whole.height, geometry->top, shown.height);
}
