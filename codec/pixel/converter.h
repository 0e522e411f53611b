/* SPDX-License-Identifier: MIT */
/* Converts any raster to any view of another, by a chain of row stages:
 *
 *     [ pass to RGB -> transform -> ] pass [ -> turner ]
 *
 * The first two are there only if either raster has a transform, and the last only if the view
 * crops or turns. Each stage leaves its rows in a small ring for the next. */
#pragma once

#include "pixel/pass.h"
#include "pixel/turner.h"

/* Depends only on the rasters' shapes, so threads share it. */
typedef struct {
    const Kernels *kernels;
    int row_step; /* Rows of the output come in multiples of this. */
    const JfifTransform *transform;
    PassPlan first, last; /* With no transform, there is only the last. */
    Raster before, after; /* The rows on each side of the transform, with no memory yet. */
} ConversionPlan;

/* One thread's state for carrying out a plan. It must start out zeroed. */
typedef struct {
    const ConversionPlan *plan;
    Raster from, to; /* The second is the turner's ring, if that is in use. */
    Pass first, last;
    bool turns;
    Turner turner;
    Scratch memory;
} Converter;

void jfif_conversion_plan_init(ConversionPlan *plan, const Raster *from, const Raster *to,
                               const Kernels *kernels);

/* The input channels that the output depends on, a bit for each. */
unsigned jfif_conversion_inputs(const ConversionPlan *plan);

/* Whether output channel c is a plain copy of input channel c, and no other output reads that. */
bool jfif_conversion_passes(const ConversionPlan *plan, int c);

/* The rows of input channel c that the `row_step` output rows from y depend on. */
void jfif_conversion_reach(const ConversionPlan *plan, int c, int y, int *first, int *last);

/* The plan is for the view's `whole`. Unless the view is plain, it must last. */
bool jfif_converter_start(Converter *converter, const ConversionPlan *plan, const Raster *from,
                          const View *view);
void jfif_converter_free(Converter *converter);

/* `left` is a multiple of 8, and `top` of row_step. `skip` has a bit for each planar output channel
 * that the caller fills itself. Unless the view is plain, rows must come in order and span its
 * area, and some wait until jfif_converter_flush(). */
void jfif_convert(Converter *converter, Rectangle area, unsigned skip);
void jfif_converter_flush(Converter *converter);

enum { ROWS_BETWEEN_STOPS = 4 }; /* Whole rows of chroma, for any sampling. */

/* All of the above, for samples that are all in memory. False if memory runs out or the threads are
 * stopped. */
bool jfif_convert_whole(Converter *converter, const Raster *from, const View *to,
                        const Kernels *kernels, const JfifThreads *threads);
