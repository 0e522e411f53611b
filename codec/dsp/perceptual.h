/* Parameters of the kernels behind effort=balanced and effort=best. Blocks are FDCT_SPECTRUM. */
#pragma once

#include "dsp/dct.h"

/* The light that a level v gives is nearly (v + LIGHT_OFFSET) ^ LIGHT_POWER, in sRGB. */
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

/* From a spectrum's DC to the mean level, and from a sum of its squares to a variance. */
#define DC_TO_LEVEL (1.0F / (8 << FDCT_FRACTION_BITS))
#define SQUARES_TO_VARIANCE (DC_TO_LEVEL * DC_TO_LEVEL)

/* A block's lambda is how much error it would trade for a bit, over what is usual in its frame. */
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
    const int16_t *guide; /* That luma, shrunk to the same size. */
    const int16_t *exact[2], *quantised[2];
    const float *steps[2];
    int count;
} ChromaRun;

/* Sums of squares over the AC coefficients. */
typedef struct {
    float lost[3]; /* From red, green and blue, by quantising chroma. */
    float of_guide;
} LostSquares;
