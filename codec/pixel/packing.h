/* SPDX-License-Identifier: MIT */
/* Between rows of single channels and the packed rows of NV12, YUY2 and RGB. */
#pragma once

#include "dsp/kernels.h"
#include "pixel/raster.h"

typedef struct {
    const Kernels *kernels;
    const Raster *raster;
    /* Rows one sample longer than the raster is wide. */
    uint8_t *spare;
    const uint8_t *fourth; /* For the fourth sample of a pixel: all ones, or K. */
} Packer;

static inline bool is_planar(const Raster *raster, int c)
{
    return raster->channels[c].memory.step == 1;
}

static inline bool starts_plane(const Raster *raster, int c)
{
    return c == 0 || is_planar(raster, c - 1);
}

static inline PixelLayout layout_of(const Raster *rgb)
{
    return (PixelLayout){rgb->channels[0].memory.step, rgb->channels[1].memory.offset - 1};
}

/* Green is in the middle, as in every common format. */
static inline bool is_packed_rgb(const Raster *raster)
{
    const Channel *channels = raster->channels;
    int outer = channels[0].memory.offset - channels[2].memory.offset;
    return raster->model == JFIF_MODEL_RGB && !is_planar(raster, 0) &&
           (outer == 2 || outer == -2) &&
           2 * channels[1].memory.offset == channels[0].memory.offset + channels[2].memory.offset;
}

static inline bool is_blue_first(const Raster *rgb)
{
    return rgb->channels[2].memory.offset < rgb->channels[0].memory.offset;
}

/* Fills rows[c] for each packed channel, as far as pixel `right`. */
void jfif_unpack_row(const Packer *packer, int y, int right, uint8_t *const rows[3]);

/* Writes pixels from `left`, a multiple of 8, up to `right`. The rows start at that pixel. */
void jfif_pack_row(const Packer *packer, int y, int left, int right, const uint8_t *const rows[3]);
