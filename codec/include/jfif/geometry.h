/* SPDX-License-Identifier: MIT */
/* Turns and crops, and where they put a part of a picture. A picture is turned, and then cropped.
 */
#pragma once

#include "jfif/status.h"

#include <stdbool.h>

/* One of the eight orientations: an optional transpose, and then mirrors. A quarter turn to the
 * right is a transpose and a mirror in x. */
typedef struct {
    bool swaps, mirrors_x, mirrors_y;
} JfifTurn;

static inline bool jfif_is_a_turn(JfifTurn turn)
{
    return turn.swaps || turn.mirrors_x || turn.mirrors_y;
}

JfifTurn jfif_compose_turns(JfifTurn first, JfifTurn second);
JfifTurn jfif_invert_turn(JfifTurn turn);

typedef struct {
    int width, height;
} JfifSize;

static inline JfifSize jfif_turn_size(JfifTurn turn, int width, int height)
{
    return turn.swaps ? (JfifSize){height, width} : (JfifSize){width, height};
}

/* Pixels to leave out at each edge. */
typedef struct {
    int left, right, top, bottom;
} JfifCrop;

static inline bool jfif_is_a_crop(JfifCrop crop)
{
    return crop.left || crop.right || crop.top || crop.bottom;
}

/* Fails if it leaves nothing. */
JfifStatus jfif_check_crop(JfifCrop crop, int width, int height, JfifMessage *message);

/* The crop that leaves the same pixels, once the picture is turned. */
JfifCrop jfif_turn_crop(JfifTurn turn, JfifCrop crop);

/* The edges of a rectangle, in pixels or in fractions of a picture. */
typedef struct {
    double left, top, right, bottom;
} JfifArea;

/* The size is the picture's before the turn, which is 1 by 1 for fractions. */
JfifArea jfif_turn_area(JfifTurn turn, JfifArea area, int width, int height);

/* Where a new picture lies in a stored one. It is all zeros if that is not known. */
typedef struct {
    JfifTurn turn;
    JfifSize whole; /* Of the stored picture, once it is turned. */
    int left, top;  /* Where the new picture starts in that. */
    JfifSize shown;
} JfifGeometry;

/* The size is the stored picture's. The crop must leave something of it. */
JfifGeometry jfif_geometry(int width, int height, JfifTurn turn, JfifCrop crop);

JfifCrop jfif_geometry_crop(const JfifGeometry *geometry);

/* Whether anything is, or may be, turned or cropped. */
bool jfif_geometry_moves(const JfifGeometry *geometry);

bool jfif_same_geometry(const JfifGeometry *a, const JfifGeometry *b);

/* The same view of another stored picture of the scene, such as a thumbnail or a gain map. */
JfifGeometry jfif_geometry_scale(const JfifGeometry *geometry, int width, int height);

/* Takes an area in fractions of the stored picture to fractions of the new one, and clips it. False
 * if its centre is not there. */
bool jfif_geometry_map(const JfifGeometry *geometry, JfifArea *area);
