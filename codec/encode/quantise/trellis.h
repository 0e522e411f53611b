/* Chooses a block's quantised values for the least error plus the price of their bits. */
#pragma once

#include "dsp/kernels.h"

typedef struct {
    Quantiser nearest;
    float to_steps[BLOCK_SIZE]; /* From a coefficient to its size in steps. */
    float weights[BLOCK_SIZE];  /* Of each squared error, in steps. */
    float bits[12][BLOCK_SIZE]; /* By size and run: ZRLs, code and extra bits. */
    float eob_bits, empty_block_bits;
} Trellis;

/* Prices symbols by the standard Huffman table of that class. */
void jfif_trellis_set_prices(Trellis *trellis, int table_class);

/* May work in place. `thrift` is the error that one bit is worth. */
void jfif_trellis_quantise(const Trellis *trellis, const Kernels *kernels, int16_t *out,
                           const int16_t *block, float thrift);
