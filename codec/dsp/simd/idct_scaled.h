/* SPDX-License-Identifier: MIT */
/* The inverse DCT to fewer than 8 x 8 samples, with a block in each granule.
 *
 * In IDCT order, a vector holds a pair of horizontal frequencies for four rows. The row pass leaves
 * a vector for each x, whose four 32-bit words are pairs of vertical frequencies. Transposing those
 * words gives the column pass its input in the same form. */
#pragma once

#include "dsp/simd/idct.h"

/* The contribution of the even or the odd frequencies to a sample. */
static ALWAYS_INLINE I32 weigh_pairs(const I16 pairs[4], const uint8_t frequencies[8],
                                     const BasisRow weights, int parity)
{
    I32 sum = {0};
    UNROLL
    for (ptrdiff_t p = 0; p < 4; p++) {
        int first = weights[frequencies[2 * p]], second = weights[frequencies[2 * p + 1]];
        if (frequencies[2 * p] % 2 == parity && (first || second))
            sum += multiply_add(pairs[p], splat_pair(first, second));
    }
    return sum;
}

static ALWAYS_INLINE void scaled_pass(I32 out[8], const I16 pairs[4], const uint8_t frequencies[8],
                                      int samples, int bias, int shift)
{
    const BasisRow *basis = scaled_basis(samples);
    UNROLL
    for (int x = 0; x < (samples + 1) / 2; x++) {
        I32 even = weigh_pairs(pairs, frequencies, basis[x], 0) + bias;
        I32 odd = weigh_pairs(pairs, frequencies, basis[x], 1);
        out[x] = (even + odd) >> shift;
        out[samples - 1 - x] = (even - odd) >> shift;
    }
}

/* Stores two rows, of `width` samples from each granule. */
static ALWAYS_INLINE void store_row_pair(uint8_t *samples, ptrdiff_t stride, const I16 rows[2],
                                         int width, int height)
{
    I16 ordered = gather_halves(pack_to_bytes(rows[0], rows[1]));
    UNROLL
    for (ptrdiff_t y = 0; y < min_int(height, 2); y++) {
        if (width == 8) {
            store_half(samples + y * stride, ordered, y);
            continue;
        }
        const uint8_t *row = (const uint8_t *)&ordered + y * VECTOR_WORDS;
        UNROLL
        for (ptrdiff_t granule = 0; granule < GRANULES; granule++)
            memcpy(samples + y * stride + granule * width, row + granule * 8, (size_t)width);
    }
}

static ALWAYS_INLINE void transform_scaled(I16 rows[8], const I16 in[8], int width, int height)
{
    I16 pairs[4], columns[8] = {0};
    I32 sums[2][8] = {0};
    UNROLL
    for (ptrdiff_t half = 0; half < 2; half++)
        scaled_pass(sums[half], in + 4 * half, idct_horizontal, width, SCALED_ROW_BIAS,
                    SCALED_ROW_SHIFT);
    UNROLL
    for (int x = 0; x < width; x++)
        columns[x] = pack_to_words(sums[0][x], sums[1][x]);
    UNROLL
    for (ptrdiff_t half = 0; half < (width + 3) / 4; half++) {
        transpose_pairs(pairs, columns + 4 * half);
        scaled_pass(sums[half], pairs, idct_vertical, height, SCALED_COLUMN_BIAS,
                    SCALED_COLUMN_SHIFT);
    }
    UNROLL
    for (int y = 0; y < height; y++)
        rows[y] = pack_to_words(sums[0][y], sums[width > 4][y]);
}

static ALWAYS_INLINE void idct_sized(const IdctRun *given, int width, int height)
{
    const IdctRun run = *given;
    for (ptrdiff_t i = 0; i < run.count; i += GRANULES) {
        int16_t *blocks = run.blocks + i * run.block_stride;
        I16 in[8], rows[8] = {0};
        load_half_blocks(in, blocks, run.block_stride);
        load_half_blocks(in + 4, blocks + HALF_BLOCK, run.block_stride);
        UNROLL
        for (ptrdiff_t v = 0; v < 8; v++)
            in[v] = dequantise(in[v], load_granules(run.quant + 8 * v, 0));
        if (width * height > 1 &&
            any_set(without_dc(in[0]) | in[1] | in[2] | in[3] | in[4] | in[5] | in[6] | in[7])) {
            transform_scaled(rows, in, width, height);
        } else {
            UNROLL
            for (int y = 0; y < height; y++)
                rows[y] = scale(shuffle8(in[0], splat(0x0100)), 1 << 12) + 128;
        }
        UNROLL
        for (int y = 0; y < height; y += 2)
            store_row_pair(run.samples + y * run.stride + i * width, run.stride, rows + y, width,
                           height);
        clear_blocks(blocks, run.block_stride, BLOCK_SIZE);
    }
}

/* Sizes that sampling factors of 1 and 2 lead to have their own code. */
static void scale_whole_vectors(const IdctRun *run)
{
#define IDCT_CASE(width, height)                                                                   \
    case (width)*16 + (height):                                                                    \
        idct_sized(run, width, height);                                                            \
        break
    switch (run->width * 16 + run->height) {
        IDCT_CASE(8, 4);
        IDCT_CASE(4, 8);
        IDCT_CASE(4, 4);
        IDCT_CASE(4, 2);
        IDCT_CASE(2, 4);
        IDCT_CASE(2, 2);
        IDCT_CASE(2, 1);
        IDCT_CASE(1, 2);
        IDCT_CASE(1, 1);
    default:
        jfif_kernels_c.dct.idct_scaled(run);
    }
#undef IDCT_CASE
}

static void idct_scaled(const IdctRun *run)
{
    in_whole_vectors(scale_whole_vectors, run);
}
