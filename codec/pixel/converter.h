/* Converts any raster to any other. That is one pass, unless either has a transform. Then a first
 * pass makes a row of RGB, the transform changes its colours, and a second pass takes the result
 * from a ring of a few rows. */
#pragma once

#include "base/memory.h"
#include "pixel/pass.h"

/* Depends only on the rasters' shapes, so threads share it. */
typedef struct {
    const Kernels *kernels;
    int row_step; /* Rows of the output come in multiples of this. */
    const JfifTransform *transform;
    PassPlan first, last; /* With no transform, there is only the last. */
    Raster before, after; /* The rows on each side of the transform, with no memory yet. */
} ConversionPlan;

/* One thread's state for carrying out a plan. */
typedef struct {
    const ConversionPlan *plan;
    Raster from, to;
    Pass first, last;
} Converter;

void jfif_conversion_plan_init(ConversionPlan *plan, const Raster *from, const Raster *to,
                               const Kernels *kernels);

/* The input channels that the output depends on, a bit for each. */
unsigned jfif_conversion_inputs(const ConversionPlan *plan);

/* Whether output channel c is a plain copy of input channel c, and no other output reads that. */
bool jfif_conversion_passes(const ConversionPlan *plan, int c);

/* The rows of input channel c that the `row_step` output rows from y depend on. */
void jfif_conversion_reach(const ConversionPlan *plan, int c, int y, int *first, int *last);

bool jfif_converter_start(Converter *converter, Scratch *memory, const ConversionPlan *plan,
                          const Raster *from, const Raster *to);

/* `left` is a multiple of 8, and `top` of row_step. `skip` has a bit for each planar output channel
 * that the caller fills itself. */
void jfif_convert(Converter *converter, Rectangle area, unsigned skip);

enum { ROWS_BETWEEN_STOPS = 4 }; /* Whole rows of chroma, for any sampling. */

/* All of the above for a whole image, which comes out `factor` times smaller. False if memory runs
 * out or the threads are stopped. */
bool jfif_shrink_image(const JfifImage *input, int factor, const JfifImage *output, Scratch *memory,
                       const Kernels *kernels, const JfifThreads *threads);
