/* SPDX-License-Identifier: MIT */
/* Analyses and quantises the samples that the 8-bit kernels cannot take: lossless and 12-bit ones,
 * and the differences between the frames of a hierarchy. */
#pragma once

#include "encode/convert.h"
#include "encode/quantise/tables.h"

typedef struct {
    Plane levels[JFIF_MAX_HIERARCHY_LEVELS][3]; /* From full size down. */
    Plane references[3], spare;                 /* What a decoder has reconstructed so far. */
} Pyramid;

typedef struct {
    Frame frame;
    const Plane *planes;
    const Plane *references; /* What a decoder will add this frame to, in a hierarchy. */
    bool has_more;           /* Another frame will be added to this one. */
} Level;

/* These return false if memory runs out or the threads are stopped. */
bool jfif_pyramid_build(Pyramid *pyramid, const Plan *plan, RowLoaders *loaders);

/* Take the levels from the smallest up to level 0, and make each one's coefficients before taking
 * the next. */
bool jfif_pyramid_level(Pyramid *pyramid, const Plan *plan, int index, Level *level);

void jfif_pyramid_free(Pyramid *pyramid);

/* Also adds the frame to the level's references, if it has more to come. */
bool jfif_make_wide_coefficients(Coefficients *coefficients, const Level *level,
                                 const Coding *coding, const QuantTables *tables);
