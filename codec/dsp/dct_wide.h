/* Plain transforms for samples too wide for the kernels: 12 bits, and the differences between the
 * frames of a hierarchy. Samples have no level shift. Blocks and tables are in zigzag order. */
#pragma once

#include "dsp/dct.h"

/* Returns false for a flat block, which needs no transform. */
bool jfif_idct_wide(const int16_t *block, const uint16_t *quant, int width, int height,
                    int32_t samples[BLOCK_SIZE]);

/* Works in place. Its result has fractional bits, and is only for jfif_quantise_wide(). */
void jfif_fdct_wide(int32_t block[BLOCK_SIZE]);
void jfif_quantise_wide(int16_t *out, const int32_t block[BLOCK_SIZE], const uint16_t *quant);
