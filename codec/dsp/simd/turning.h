/* SPDX-License-Identifier: MIT */
/* Turning blocks. To swap their axes, each granule of eight vectors holds a block. */
#pragma once

#include "dsp/recoding_loops.h"
#include "dsp/simd/vector.h"

static void turn_blocks(int16_t *out, const int16_t *in, ptrdiff_t in_stride, const BlockTurn *turn,
                        int count)
{
    if (turn->swaps && count < GRANULES) {
        jfif_kernels_c.blocks.turn_blocks(out, in, in_stride, turn, count);
        return;
    }
    /* The last vector overlaps the one before it. */
    for (int next = 0; turn->swaps && next < count; next += GRANULES) {
        ptrdiff_t first = min_int(next, count - GRANULES);
        I16 rows[8];
        load_half_blocks(rows, in + first * in_stride, in_stride);
        load_half_blocks(rows + 4, in + first * in_stride + HALF_BLOCK, in_stride);
        store_reordered(out + first * BLOCK_SIZE, rows, swapped_zigzag);
    }
    const int16_t *from = turn->swaps ? out : in;
    ptrdiff_t stride = turn->swaps ? BLOCK_SIZE : in_stride;
    for (ptrdiff_t i = 0; i < count; i++)
        mirror_block(out + i * BLOCK_SIZE, from + i * stride, turn);
}
