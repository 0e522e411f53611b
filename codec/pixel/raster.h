/* SPDX-License-Identifier: MIT */
/* Samples in memory, described alike for the caller's images and for a picture's components, so
 * that one converter serves both directions. */
#pragma once

#include "base/compiler.h"
#include "base/integers.h"
#include "base/memory.h"
#include "dsp/rows.h"
#include "jfif/image.h"

enum { MAX_CHANNELS = 4 };

/* Along one axis, each sample covers `pixels` / `samples` pixels. */
typedef struct {
    int size; /* In samples. */
    int pixels, samples;
    bool cosited;     /* It lies on the first of those pixels, and not in their middle. */
    bool is_mirrored; /* If cosited, it lies on the last instead. */
} Axis;

typedef struct {
    JfifChannel memory;
    int ring_rows; /* If not 0, only so many rows exist, and row y is at y modulo that. */
    Axis x, y;
} Channel;

typedef struct {
    JfifModel model;
    int depth;
    JfifColour colour;
    int channel_count;
    Channel channels[MAX_CHANNELS];
    int shift;        /* As in JfifImage. */
    bool keeps_black; /* Its RGB is the first three inks, and its fourth sample is K. */
    const JfifTransform *transform; /* These two are as in JfifImage. */
    const JfifImage *gain_map;
} Raster;

typedef struct {
    int left, top, right, bottom;
} Rectangle;

Raster jfif_raster_of_image(const JfifImage *image);

static inline Rectangle overlap_of(Rectangle a, Rectangle b)
{
    return (Rectangle){max_int(a.left, b.left), max_int(a.top, b.top), min_int(a.right, b.right),
                       min_int(a.bottom, b.bottom)};
}

static inline bool is_empty(Rectangle area)
{
    return area.left >= area.right || area.top >= area.bottom;
}

/* Finds room in `memory` for the `ring_rows` of every channel. */
bool jfif_raster_reserve_rings(Raster *raster, Scratch *memory);

/* Every other row of a raster, from row 0 or 1. */
Raster jfif_raster_field(const Raster *raster, int parity);

/* Changes the axes so that the same samples describe a picture so many times smaller. */
void jfif_raster_shrink(Raster *raster, int factor);

static inline bool has_luma(JfifModel model)
{
    return model == JFIF_MODEL_GREY || model == JFIF_MODEL_YCBCR;
}

static inline size_t sample_size(int depth)
{
    return depth > 8 ? 2 : 1;
}

static inline uint8_t *channel_row(const Channel *channel, int y)
{
    int rows = channel->ring_rows; /* Nearly always 0 or a power of two, which need no division. */
    return channel->memory.plane +
           (rows & (rows - 1) ? y % rows : y & (rows - 1)) * channel->memory.stride;
}
