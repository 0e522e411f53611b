/* SPDX-License-Identifier: MIT */
/* Removes the blocks and the ringing that quantising gave one component.
 *
 * The samples are transformed again on three grids that lie between the picture's blocks. There,
 * what quantising added shows as small coefficients, and real detail as large ones. The result is
 * the mean of the samples and of three versions without those small coefficients. After Nosratinia,
 * "Enhancement of JPEG-compressed images by re-application of JPEG", 2001.
 *
 * Each grid has one row of blocks across the seam between two of the picture's rows of blocks. For
 * the seam at row 16, those hold rows 10 to 17, 12 to 19, and 14 to 21. Rows 10 to 17 then have all
 * of their noise, and are written. */
#pragma once

#include "dsp/kernels.h"
#include "pixel/raster.h"

/* A sample depends on the blocks that lie within this many samples of it. */
enum { DEBLOCKING_REACH = 6 };

/* The steps are in zigzag order. */
void jfif_find_noise_thresholds(NoiseThresholds *thresholds, const uint16_t *steps);

typedef struct {
    Channel input; /* A ring, for the caller to fill. */
    Channel sums;  /* Of noise. */
    Scratch memory;
} Deblocker;

/* The input is like the output, and comes up to `rows_at_once` rows at a time. */
bool jfif_deblocker_start(Deblocker *deblocker, const Channel *output, int rows_at_once);

/* Takes the input's next whole blocks. It writes each row once all in its reach have come, so the
 * last ones wait for the next call. Samples are right only if their reach lies within what was
 * given, or beyond the component's edge. */
void jfif_deblock(const Deblocker *deblocker, const Channel *output, Rectangle area,
                  const NoiseThresholds *thresholds, const Kernels *kernels);
