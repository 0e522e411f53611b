/* The transforms and quantisation in plain C: the definition of what every tier computes. */
#pragma once

#include "dsp/kernels.h"

#include <stdlib.h>

static ALWAYS_INLINE void idct_pass(int *out, ptrdiff_t step, const int in[8], int samples,
                                    int bias)
{
    const IdctBasisRow *basis = idct_basis(samples);
    for (ptrdiff_t x = 0; x < (samples + 1) / 2; x++) {
        int even = bias, odd = 0;
        for (int u = 0; u < 8; u += 2) {
            even += basis[x][u] * in[u];
            odd += basis[x][u + 1] * in[u + 1];
        }
        out[x * step] = even + odd;
        out[(samples - 1 - x) * step] = even - odd;
    }
}

static void idct_block(const IdctRun *run, const int16_t *block, uint8_t *samples)
{
    int columns[8][8], values[8];
    for (int v = 0; v < 8; v++) {
        UNROLL
        for (int u = 0; u < 8; u++)
            values[u] = (int16_t)(block[idct_index(u, v)] * run->quant[idct_index(u, v)]);
        idct_pass(&columns[0][0] + v, 8, values, run->width, IDCT_ROW_BIAS);
    }
    for (int x = 0; x < run->width; x++) {
        for (int v = 0; v < 8; v++)
            columns[x][v] = clamp_int(columns[x][v] >> IDCT_ROW_SHIFT, INT16_MIN, INT16_MAX);
        idct_pass(values, 1, columns[x], run->height, IDCT_COLUMN_BIAS);
        for (int y = 0; y < run->height; y++)
            samples[y * run->stride + x] =
                (uint8_t)clamp_int(values[y] >> IDCT_COLUMN_SHIFT, 0, 255);
    }
}

static void idct(const IdctRun *run)
{
    for (ptrdiff_t i = 0; i < run->count; i++) {
        int16_t *block = run->blocks + i * run->block_stride;
        idct_block(run, block, run->samples + i * run->width);
        memset(block, 0, BLOCK_SIZE * sizeof *block);
    }
}

static inline int scale_q15(int value, int weight)
{
    return (value * weight + (1 << 14)) >> 15;
}

static ALWAYS_INLINE void fdct_pass(int *values, ptrdiff_t step)
{
    int sums[4], differences[4];
    for (int x = 0; x < 4; x++) {
        sums[x] = values[x * step] + values[(7 - x) * step];
        differences[x] = values[x * step] - values[(7 - x) * step];
    }
    int outer = scale_q15(sums[0] + sums[3], FDCT_C4),
        inner = scale_q15(sums[1] + sums[2], FDCT_C4);
    int outer_slope = sums[0] - sums[3], inner_slope = sums[1] - sums[2];
    values[0] = outer + inner;
    values[4 * step] = outer - inner;
    values[2 * step] = scale_q15(outer_slope, FDCT_C2) + scale_q15(inner_slope, FDCT_C6);
    values[6 * step] = scale_q15(outer_slope, FDCT_C6) - scale_q15(inner_slope, FDCT_C2);
    for (int u = 0; u < 4; u++) {
        int sum = 0;
        for (int x = 0; x < 4; x++)
            sum += scale_q15(differences[x], fdct_odd_basis[u][x]);
        values[(2 * u + 1) * step] = sum;
    }
}

static void fdct(int16_t *blocks, const uint8_t *samples, ptrdiff_t stride, int count)
{
    for (; count > 0; count--, blocks += BLOCK_SIZE, samples += 8) {
        int values[BLOCK_SIZE];
        for (int i = 0; i < BLOCK_SIZE; i++)
            values[i] = (samples[i / 8 * stride + i % 8] - 128) * (1 << FDCT_FRACTION_BITS);
        for (ptrdiff_t x = 0; x < 8; x++)
            fdct_pass(values + x, 8);
        for (ptrdiff_t v = 0; v < 8; v++)
            fdct_pass(values + 8 * v, 1);
        for (int k = 0; k < BLOCK_SIZE; k++)
            blocks[k] = (int16_t)values[zigzag_to_row_order[k]];
    }
}

static void quantise(int16_t *out, const int16_t *in, const Quantiser *quantiser, int count)
{
    for (; count > 0; count--, in += BLOCK_SIZE, out += BLOCK_SIZE) {
        for (int k = 0; k < BLOCK_SIZE; k++) {
            uint32_t biased = (uint16_t)(abs(in[k]) + quantiser->bias[k]);
            int steps = (int)(biased * quantiser->reciprocal[k] >> (16 + FDCT_FRACTION_BITS));
            steps = abs(in[k]) < quantiser->threshold[k] ? 0 : steps;
            out[k] = (int16_t)(in[k] < 0 ? -steps : steps);
        }
    }
}

static uint64_t mask_above(const int16_t *block, int threshold)
{
    uint64_t mask = 0;
    for (int k = 0; k < BLOCK_SIZE; k++)
        mask |= (uint64_t)(abs(block[k]) > threshold) << k;
    return mask;
}

static void unzigzag(int16_t *out, int16_t *in, int count)
{
    for (; count > 0; count--, in += BLOCK_SIZE, out += BLOCK_SIZE) {
        UNROLL
        for (int k = 0; k < BLOCK_SIZE; k++)
            out[zigzag_to_idct_index(k)] = in[k];
        memset(in, 0, BLOCK_SIZE * sizeof *in);
    }
}
