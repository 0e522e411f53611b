/* Turning blocks in plain C. */
#pragma once

#include "dsp/recoding_loops.h"

static void turn_blocks(int16_t *out, const int16_t *in, ptrdiff_t in_stride, const BlockTurn *turn,
                        int count)
{
    for (ptrdiff_t i = 0; i < count; i++, out += BLOCK_SIZE) {
        const int16_t *block = in + i * in_stride;
        if (turn->swaps) {
            UNROLL
            for (int k = 0; k < BLOCK_SIZE; k++)
                out[k] = block[swapped_zigzag(k)];
        }
        mirror_block(out, turn->swaps ? out : block, turn);
    }
}
