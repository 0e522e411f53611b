/* Converts any raster to any other, a row at a time: unpack, resample to the output's grid, map
 * colours, pack. A stage that has nothing to do hands its input on, and in common cases one
 * kernel does several stages. */
#pragma once

#include "base/memory.h"
#include "pixel/fusion.h"

/* Depends only on the rasters' shapes, so threads share it. */
typedef struct {
    const Kernels *kernels;
    ColourMap colours, inks;
    /* RGB becomes YCbCr as it is unpacked, if chroma is then subsampled: the mean hides its
     * rounding. */
    bool maps_early;
    ColourMap early_colours;
    int group_count;
    ChannelGroup groups[2];
    int row_step; /* Rows of the output come in multiples of this. */
    size_t line_size, sums_size;
} ConversionPlan;

/* One thread's means of carrying out a plan. */
typedef struct {
    const ConversionPlan *plan;
    Raster from, to;
    uint8_t *lines;
    int unpacked_rows[2], unpacked_right;
} Converter;

void jfif_conversion_plan_init(ConversionPlan *plan, const Raster *from, const Raster *to,
                               const Kernels *kernels);

/* The input channels that the output depends on, a bit for each. */
unsigned jfif_conversion_inputs(const ConversionPlan *plan);

/* Whether output channel c is input channel c as it is, and no other output needs that. */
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
