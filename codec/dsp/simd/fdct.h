/* The forward DCT and quantisation. For the transform, each slice of eight vectors holds a block,
 * a row to a vector. Sums stay within 16 bits throughout. */
#pragma once

#include "dsp/simd/vector.h"

static ALWAYS_INLINE I16 scale(I16 values, int weight)
{
    return multiply_q15(values, splat(weight));
}

static ALWAYS_INLINE void fdct_pass(I16 values[8])
{
    I16 sums[4], differences[4];
    UNROLL
    for (int x = 0; x < 4; x++) {
        sums[x] = values[x] + values[7 - x];
        differences[x] = values[x] - values[7 - x];
    }
    I16 outer = scale(sums[0] + sums[3], FDCT_C4), inner = scale(sums[1] + sums[2], FDCT_C4);
    I16 outer_slope = sums[0] - sums[3], inner_slope = sums[1] - sums[2];
    values[0] = outer + inner;
    values[4] = outer - inner;
    values[2] = scale(outer_slope, FDCT_C2) + scale(inner_slope, FDCT_C6);
    values[6] = scale(outer_slope, FDCT_C6) - scale(inner_slope, FDCT_C2);
    UNROLL
    for (int u = 0; u < 4; u++) {
        values[2 * u + 1] = splat(0);
        UNROLL
        for (int x = 0; x < 4; x++)
            values[2 * u + 1] += scale(differences[x], fdct_odd_basis[u][x]);
    }
}

/* Three perfect shuffles of eight vectors transpose them. */
static ALWAYS_INLINE void transpose(I16 rows[8])
{
    UNROLL
    for (int round = 0; round < 3; round++) {
        I16 zipped[8];
        UNROLL
        for (ptrdiff_t i = 0; i < 4; i++) {
            zipped[2 * i] = zip_low16(rows[i], rows[i + 4]);
            zipped[2 * i + 1] = zip_high16(rows[i], rows[i + 4]);
        }
        UNROLL
        for (int i = 0; i < 8; i++)
            rows[i] = zipped[i];
    }
}

static ALWAYS_INLINE int column_order_of_zigzag(int k)
{
    return zigzag_to_row_order[k] % 8 * 8 + zigzag_to_row_order[k] / 8;
}

static void fdct(int16_t *blocks, const uint8_t *samples, ptrdiff_t stride, int count)
{
    if (count < SLICES) {
        jfif_kernels_c.fdct(blocks, samples, stride, count);
        return;
    }
    for (int next = 0; next < count; next += SLICES) {
        ptrdiff_t first = min_int(next, count - SLICES);
        I16 rows[8];
        UNROLL
        for (ptrdiff_t y = 0; y < 8; y++) {
            prefetch_below(samples + y * stride + 8 * first, stride);
            rows[y] =
                (load_widened(samples + y * stride + 8 * first) - 128) * (1 << FDCT_FRACTION_BITS);
        }
        fdct_pass(rows);
        transpose(rows);
        fdct_pass(rows);
        store_reordered(blocks + first * BLOCK_SIZE, rows, column_order_of_zigzag);
    }
}

static void quantise(int16_t *out, const int16_t *in, const Quantiser *quantiser, int count)
{
    for (; count > 0; count--, in += BLOCK_SIZE, out += BLOCK_SIZE) {
        UNROLL
        for (int k = 0; k < BLOCK_SIZE; k += VECTOR_WORDS) {
            I16 values = load(in + k), negative = values >> 15, size = magnitude(values);
            U16 product = multiply_high((U16)size + (U16)load(quantiser->bias + k),
                                        (U16)load(quantiser->reciprocal + k));
            I16 steps = (I16)(product >> FDCT_FRACTION_BITS) &
                        ~((size - load(quantiser->threshold + k)) >> 15);
            store(out + k, (steps ^ negative) - negative);
        }
    }
}

static void use_fdct_kernels(Kernels *kernels)
{
    kernels->fdct = fdct;
    kernels->quantise = quantise;
}
