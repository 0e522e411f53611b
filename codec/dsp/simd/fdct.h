/* SPDX-License-Identifier: MIT */
/* The forward DCT and quantisation. For the transform, each granule of eight vectors holds a block,
 * a row to a vector. Sums stay within 16 bits throughout. */
#pragma once

#include "dsp/simd/transpose.h"

static ALWAYS_INLINE void fdct_pass(I16 rows[8])
{
    I16 even[4], odd[4];
    UNROLL
    for (int y = 0; y < 4; y++) {
        even[y] = rows[y] + rows[7 - y];
        odd[y] = rows[y] - rows[7 - y];
    }
    I16 outer = even[0] + even[3], along26 = even[0] - even[3];
    I16 inner = even[1] + even[2], across26 = even[1] - even[2];
    I16 along = scale(odd[1] + odd[2], COS_4), across = scale(odd[1] - odd[2], COS_4);
    I16 along17 = odd[0] + along, along35 = odd[0] - along;
    I16 across17 = odd[3] + across, across35 = odd[3] - across;
    rows[0] = outer + inner;
    rows[4] = outer - inner;
    rows[2] = along26 + scale(across26, TAN_2);
    rows[6] = scale(along26, TAN_2) - across26;
    rows[1] = along17 + scale(across17, TAN_1);
    rows[7] = scale(along17, TAN_1) - across17;
    rows[3] = along35 - scale(across35, TAN_3);
    rows[5] = scale(along35, TAN_3) + across35;
}

/* Takes a vector for each row of samples, and leaves one for each horizontal frequency, not yet
 * multiplied by fdct_gain(). */
static ALWAYS_INLINE void fdct_block(I16 rows[8])
{
    UNROLL
    for (int y = 0; y < 8; y++)
        rows[y] <<= FDCT_SAMPLE_BITS;
    fdct_pass(rows);
    rows[0] -= 8 * 128 << FDCT_SAMPLE_BITS; /* The level shift affects only the DC. */
    transpose(rows);
    fdct_pass(rows);
}

static ALWAYS_INLINE int column_order_of_zigzag(int k)
{
    return zigzag_to_row_order[k] % 8 * 8 + zigzag_to_row_order[k] / 8;
}

static ALWAYS_INLINE I16 gains_of_column(int u)
{
    I16 gains = {0};
    UNROLL
    for (int i = 0; i < VECTOR_WORDS; i++)
        gains[i] = (int16_t)fdct_gain(u, i % 8);
    return gains;
}

/* The last vector overlaps the one before it. */
static ALWAYS_INLINE void fdct_blocks(const FdctRun *given, FdctOutput output)
{
    FdctRun run = *given;
    I16 factors[8];
    UNROLL
    for (int u = 0; u < 8; u++)
        factors[u] = output == FDCT_QUANTISED ? load_granules(run.reciprocals->of[u], 0)
                                              : gains_of_column(u);
    for (int next = 0; next < run.count; next += GRANULES) {
        ptrdiff_t first = GRANULES > 1 ? min_int(next, run.count - GRANULES) : next;
        const uint8_t *samples = run.samples + 8 * first;
        I16 rows[8];
        look_ahead(&run.ahead);
        UNROLL
        for (ptrdiff_t y = 0; y < 8; y++)
            rows[y] = load_widened(samples + y * run.stride);
        fdct_block(rows);
        UNROLL
        for (int u = 0; u < 8; u++)
            rows[u] = output == FDCT_QUANTISED  ? multiply_q19(rows[u], factors[u])
                      : output == FDCT_SPECTRUM ? multiply_q15(rows[u], factors[u])
                                                : rows[u];
        store_reordered(run.blocks + first * BLOCK_SIZE, rows, column_order_of_zigzag);
    }
}

static void fdct(const FdctRun *run)
{
    if (run->count < GRANULES)
        jfif_kernels_c.dct.fdct(run);
    else if (run->output == FDCT_QUANTISED)
        fdct_blocks(run, FDCT_QUANTISED);
    else if (run->output == FDCT_SPECTRUM)
        fdct_blocks(run, FDCT_SPECTRUM);
    else
        fdct_blocks(run, FDCT_UNFINISHED);
}

static void finish_blocks(int16_t *out, const int16_t *in, const Reciprocals *reciprocals,
                          int count)
{
    for (; count > 0; count--, in += BLOCK_SIZE, out += BLOCK_SIZE) {
        UNROLL
        for (int k = 0; k < BLOCK_SIZE; k += VECTOR_WORDS)
            store(out + k, multiply_q19(load(in + k), load(reciprocals->in_zigzag + k)));
    }
}
