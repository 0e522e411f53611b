/* Keeps the light that lost detail takes with it.
 *
 * Light grows faster than the level, so a block with contrast gives more than a flat one of the
 * same mean: levels of 50 and 150 look, from afar, like 112. Quantisation changes the contrast of
 * each of red, green and blue, and so shifts a block's brightness and colour. To second order, a
 * colour of mean m that loses variance v is made good by a lift of
 *
 *   (LIGHT_POWER - 1) x v / (2 x (m + LIGHT_OFFSET)).
 *
 * That goes into the DC coefficients, where it costs no bits. */
#pragma once

#include "dsp/kernels.h"

enum { MAX_LIT_BLOCKS = 64 };

/* Gives the lift in levels that each block of the run needs, for Y, Cb and Cr. */
void jfif_lifts_for_chroma(float lifts[3][MAX_LIT_BLOCKS], const ChromaRun *run,
                           const Kernels *kernels);

/* Adds to luma's. `squares` are of the spectrum, and `kept` of the whole numbers that replace it.
 */
void jfif_add_lifts_for_luma(float *restrict lifts, const float *means, const int32_t *squares,
                             const int32_t *kept, int count);
