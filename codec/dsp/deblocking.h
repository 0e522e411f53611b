/* SPDX-License-Identifier: MIT */
/* The kernels for deblocking. pixel/deblocker.h says how they are used. */
#pragma once

#include "dsp/dct.h"

/* By (u, v): the largest coefficient that counts as noise, before fdct_gain(). */
typedef struct {
    int16_t of[8][8];
} NoiseThresholds;

/* Takes a coefficient from the forward DCT to the inverse, which both omit fdct_gain(). It is in
 * units of 2^-15. The DC is never noise. */
static ALWAYS_INLINE int16_t noise_weight(int u, int v)
{
    return (int16_t)(u || v ? (fdct_gain(u, v) * fdct_gain(u, v) + (1 << 14)) >> 15 : 0);
}

enum { NOISE_BATCH = 4 }; /* In blocks. */

/* Sums of noise have IDCT_FRACTION_BITS, and a quarter of each is removed. In units of 2^-15. */
enum { NOISE_SHARE = 1 << (15 - IDCT_FRACTION_BITS - 2) };

/* Blocks that lie side by side. */
typedef struct {
    const uint8_t *samples[8];
    int16_t *sums[8];
    int count; /* A multiple of NOISE_BATCH. */
    const NoiseThresholds *thresholds;
} NoiseRun;

typedef struct {
    /* Adds to the sums what the blocks' small coefficients make of each sample. */
    void (*add_noise)(const NoiseRun *run);
    void (*remove_noise)(uint8_t *out, const uint8_t *samples, const int16_t *sums, int count);
} DeblockingKernels;
