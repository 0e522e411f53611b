/* SPDX-License-Identifier: MIT */
/* The kernels behind effort=balanced and effort=best. Blocks are FDCT_SPECTRUM. */
#pragma once

#include "dsp/dct.h"

/* In sRGB, the linear light of level v is close to (v + LIGHT_OFFSET) ^ LIGHT_POWER. */
enum { LIGHT_OFFSET = 14 };
#define LIGHT_POWER 2.4F

/* For halve_in_light(): 255 x 120 / s, for a sum of slopes s in the middle of each 128 levels. The
 * least sum is 112. Times 3 / 2^16, that is (LIGHT_POWER - 1) / s. */
static const uint8_t slope_reciprocals[16] = {255, 159, 96, 68, 53, 43, 37, 32,
                                              28,  25,  23, 21, 19, 18, 16, 15};

/* T.871 clause 7 */
#define CR_TO_RED 1.402F
#define CB_TO_BLUE 1.772F
#define CB_FROM_GREEN 0.344F
#define CR_FROM_GREEN 0.714F

/* Factors from a block's DC to its mean level, and from its sum of squares to its variance. */
#define DC_TO_LEVEL (1.0F / (8 << FDCT_FRACTION_BITS))
#define SQUARES_TO_VARIANCE (DC_TO_LEVEL * DC_TO_LEVEL)

/* A block's rate-distortion lambda is relative to the frame's usual one, with this many fractional
 * bits. */
enum { LAMBDA_BITS = 11 };

/* Rounds with a dead zone. All is in zigzag order, and in the spectrum's units. A bit's price puts
 * off rounding up, and most of all from 0 to 1, which adds a whole symbol:
 *
 *   delay = lambda x delays >> 16
 *   steps = 0 if magnitude < half_step + min(delay, 3 x half_step), and otherwise
 *           (magnitude + half_step - min(delay, half_step / 2)) x reciprocal >> 20 */
typedef struct {
    uint16_t half_step[BLOCK_SIZE], reciprocal[BLOCK_SIZE], delays[BLOCK_SIZE];
} Quantiser;

/* Pairs of chroma blocks before and after quantisation, and the luma that they cover. */
typedef struct {
    const int16_t *guide; /* That luma, downsampled to chroma's size. */
    const int16_t *exact[2], *quantised[2];
    const float *steps[2];
    int count;
} ChromaRun;

/* Sums of squares over the AC coefficients. */
typedef struct {
    float lost[3]; /* What quantising chroma takes from red, green and blue. */
    float of_guide;
} LostSquares;

typedef struct {
    /* May work in place. Each block has its own lambda, of at most 2^15. */
    void (*quantise)(int16_t *out, const int16_t *in, const Quantiser *quantiser,
                     const uint16_t *lambdas, int count);
    /* For each block, the sum of (value x factor)^2. For the DCT of 8-bit samples it is at most
     * 2^28. */
    void (*sum_squares)(int32_t *sums, const int16_t *blocks, const uint16_t *factors, int count);
    void (*find_lost_squares)(LostSquares *out, const ChromaRun *run);
} PerceptualKernels;
