/* SPDX-License-Identifier: MIT */
/* The inverse DCT on x86, with a block in each granule.
 *
 * In IDCT order, a vector holds a pair of horizontal frequencies for four rows, so a multiply-add
 * works on four rows at once. That leaves a vector for each x. Joining those in twos and
 * transposing gives the rows. */
#pragma once

#include "dsp/simd/idct.h"

static ALWAYS_INLINE U32 weigh_pair(const I16 pairs[4], int pair, int top, int x)
{
    I16 weights = {0};
    UNROLL
    for (int i = 0; i < VECTOR_WORDS; i++)
        weights[i] = (int16_t)idct_weight(idct_horizontal[2 * pair + i % 2],
                                          idct_vertical[top + i % 8 / 2], x);
    return (U32)multiply_add(pairs[pair], weights);
}

/* Transforms four rows, from row `top` on. */
static ALWAYS_INLINE void idct_rows(I16 rows[8], const I16 pairs[4], int top)
{
    U32 bias = {0}, sums[8];
    UNROLL
    for (int i = 0; i < VECTOR_WORDS / 2; i++)
        bias[i] = (uint32_t)idct_row_bias(top + i % 4);
    UNROLL
    for (int x = 0; x < 4; x++) {
        /* The even weights repeat with other signs, which saves half of their products. */
        int mirror = min_int(x, 3 - x);
        U32 flat = weigh_pair(pairs, 0, top, mirror) + bias,
            bowed = weigh_pair(pairs, 1, top, mirror);
        U32 even = mirror == x ? flat + bowed : flat - bowed;
        U32 odd = weigh_pair(pairs, 2, top, x) + weigh_pair(pairs, 3, top, x);
        sums[x] = even + odd;
        sums[7 - x] = even - odd;
    }
    I16 columns[4], transposed[4];
    UNROLL
    for (ptrdiff_t i = 0; i < 4; i++)
        columns[i] = blend_words((I16)(sums[2 * i] >> IDCT_ROW_SHIFT),
                                 (I16)(sums[2 * i + 1] << (16 - IDCT_ROW_SHIFT)));
    transpose_pairs(transposed, columns);
    UNROLL
    for (int i = 0; i < 4; i++)
        rows[idct_vertical[top + i]] = transposed[i];
}

/* Loads half of each block, and zeroes it in memory. */
static ALWAYS_INLINE void take_half(I16 pairs[4], const IdctRun *run, int16_t *blocks, int first)
{
    load_half_blocks(pairs, blocks + first, run->block_stride);
    clear_blocks(blocks + first, run->block_stride, HALF_BLOCK);
    UNROLL
    for (ptrdiff_t p = 0; p < 4; p++)
        pairs[p] = dequantise(pairs[p], load_granules(run->quant + first + 8 * p, 0));
}

/* Sparse blocks have nothing in their lower halves. */
static ALWAYS_INLINE Shape shape_of(const int16_t *blocks, ptrdiff_t block_stride)
{
    I16 any[BLOCK_VECTORS] = {0}, upper = splat(-1), lower = {0};
    UNROLL
    for (ptrdiff_t i = 0; i < (ptrdiff_t)GRANULES * BLOCK_VECTORS; i++)
        any[i % BLOCK_VECTORS] |=
            load(blocks + i / BLOCK_VECTORS * block_stride + i % BLOCK_VECTORS * VECTOR_WORDS);
    upper[0] = 0;
    upper &= any[0];
    UNROLL
    for (int i = 1; i < BLOCK_VECTORS; i++)
        *(i < BLOCK_VECTORS / 2 ? &upper : &lower) |= any[i];
    return (Shape)(any_set(upper | lower) + any_set(lower));
}

static ALWAYS_INLINE void store_rows(uint8_t *samples, ptrdiff_t stride, const I16 rows[8],
                                     const Scaling *scaling)
{
    I16 gain = scaling->is_limited ? scaling->gain : splat(full_range.gain);
    UNROLL
    for (ptrdiff_t y = 0; y < 8; y += 2) {
        I16 bytes =
            pack_to_signed_bytes(multiply_q15(rows[y], gain), multiply_q15(rows[y + 1], gain));
        bytes = gather_halves(offset_levels(bytes, scaling));
        store_half(samples + y * stride, bytes, false);
        store_half(samples + (y + 1) * stride, bytes, true);
    }
}

static ALWAYS_INLINE void transform(const IdctRun *run, int16_t *blocks, uint8_t *samples,
                                    Shape shape, const Scaling *scaling)
{
    I16 pairs[4], rows[8];
    take_half(pairs, run, blocks, 0);
    if (shape == FLAT) {
        UNROLL
        for (int y = 0; y < 8; y++)
            rows[y] = flat_row(pairs[0]);
    } else {
        idct_rows(rows, pairs, 0);
        if (shape == DENSE) {
            take_half(pairs, run, blocks, HALF_BLOCK);
            idct_rows(rows, pairs, 4);
        }
        idct_columns(rows, shape == DENSE ? 8 : 4);
    }
    store_rows(samples, run->stride, rows, scaling);
}

static void idct_whole_vectors(const IdctRun *run)
{
    transform_run(run, shape_of, transform);
}

static void idct(const IdctRun *run)
{
    in_whole_vectors(idct_whole_vectors, run);
}
