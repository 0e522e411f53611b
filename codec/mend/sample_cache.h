/* SPDX-License-Identifier: MIT */
/* The samples of a frame of 8-bit blocks. An MCU row is reconstructed when it is first needed. */
#pragma once

#include "entropy/read/frame_reader.h"
#include "pixel/raster.h"

/* Gives any of a frame's MCU rows, by writing those that `to` holds. They are zero beforehand. */
typedef struct {
    void (*read)(const void *context, const Coefficients *to);
    const void *context;
} McuRowSource;

/* It must start out zeroed. */
typedef struct {
    McuRowSource source;
    const Kernels *kernels;
    Coefficients mcu_row;
    struct {
        uint8_t *samples;
        ptrdiff_t stride;
        int width, height;
    } planes[MAX_COMPONENTS];
    uint8_t *is_cached; /* By MCU row. */
    Scratch memory;
} SampleCache;

/* Only the frame's header and quantisation tables are used. False if memory runs out. */
bool jfif_sample_cache_start(SampleCache *cache, const FrameData *frame, McuRowSource source,
                             const Kernels *kernels);
void jfif_sample_cache_free(SampleCache *cache);

/* Returns the top left of a rectangle of component c, and sets the stride. One that passes an edge
 * is made in `spare`, which has its size, by repeating the samples at the edge. */
const uint8_t *jfif_cached_samples(SampleCache *cache, int c, Rectangle area, uint8_t *spare,
                                   ptrdiff_t *stride);
