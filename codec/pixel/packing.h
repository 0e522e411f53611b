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

/* Fills rows[c] for each packed channel, as far as pixel `right`. */
void jfif_unpack_row(const Packer *packer, int y, int right, uint8_t *const rows[3]);

/* For a raster with a shift, whose luma is planar but cannot be used as it lies. */
void jfif_unshift_luma(const Raster *raster, int y, int right, uint8_t *row);
void jfif_shift_luma(const Raster *raster, uint8_t *row, int count);

/* Writes pixels from `left`, a multiple of 8, up to `right`. The rows start at that pixel. */
void jfif_pack_row(const Packer *packer, int y, int left, int right, const uint8_t *const rows[3]);
