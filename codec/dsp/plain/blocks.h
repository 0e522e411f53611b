/* SPDX-License-Identifier: MIT */
/* The plain C kernels for blocks: the two transforms, and turning. */
#pragma once

#include "dsp/kernels.h"
#include "dsp/plain/arithmetic.h"
#include "dsp/recoding_loops.h"

#include <stdlib.h>

static ALWAYS_INLINE void idct_row(int16_t out[8], const int16_t block[BLOCK_SIZE], int v)
{
    UNROLL
    for (int x = 0; x < 4; x++) {
        uint32_t even = (uint32_t)idct_row_bias(v), odd = 0;
        UNROLL
        for (int u = 0; u < 8; u += 2) {
            even += (uint32_t)(block[idct_index(u, v)] * idct_weight(u, v, x));
            odd += (uint32_t)(block[idct_index(u + 1, v)] * idct_weight(u + 1, v, x));
        }
        out[x] = (int16_t)((even + odd) >> IDCT_ROW_SHIFT);
        out[7 - x] = (int16_t)((even - odd) >> IDCT_ROW_SHIFT);
    }
}

static ALWAYS_INLINE uint8_t idct_sample(int value, LevelScale range)
{
    int level = (value * range.gain + (1 << 14)) >> 15;
    return (uint8_t)(clamp_int(level, range.least, range.most) + range.centre);
}

static ALWAYS_INLINE void idct_column(int16_t rows[8][8], int x)
{
    int sum04 = rows[0][x] + rows[4][x], difference04 = rows[0][x] - rows[4][x];
    int along26 = rows[2][x] + multiply_q15(rows[6][x], TAN_2);
    int across26 = multiply_q15(rows[2][x], TAN_2) - rows[6][x];
    int along17 = rows[1][x] + multiply_q15(rows[7][x], TAN_1);
    int across17 = multiply_q15(rows[1][x], TAN_1) - rows[7][x];
    int along35 = rows[3][x] + multiply_q15(rows[5][x], TAN_3);
    int across35 = rows[5][x] - multiply_q15(rows[3][x], TAN_3);
    int along = along17 - along35, across = across17 - across35;
    int even[4] = {sum04 + along26, difference04 + across26, difference04 - across26,
                   sum04 - along26};
    int odd[4] = {along17 + along35, multiply_q15((int16_t)(along + across), COS_4),
                  multiply_q15((int16_t)(along - across), COS_4), across17 + across35};
    UNROLL
    for (int y = 0; y < 4; y++) {
        rows[y][x] = to_word((int16_t)even[y] + (int16_t)odd[y]);
        rows[7 - y][x] = to_word((int16_t)even[y] - (int16_t)odd[y]);
    }
}

static ALWAYS_INLINE bool has_any(const int16_t *values, int count)
{
    int16_t any = 0;
    for (int i = 0; i < count; i++)
        any |= values[i];
    return any;
}

/* Leaves the block zeroed. */
static ALWAYS_INLINE void dequantise(int16_t *out, int16_t *block, const uint16_t *quant)
{
    for (int i = 0; i < BLOCK_SIZE; i++)
        out[i] = (int16_t)(block[i] * quant[i]);
    memset(block, 0, BLOCK_SIZE * sizeof *block);
}

static ALWAYS_INLINE void idct_to(const IdctRun *run, LevelScale range)
{
    for (ptrdiff_t i = 0, stride = run->stride; i < run->count; i++) {
        int16_t block[BLOCK_SIZE], rows[8][8] = {0};
        dequantise(block, run->blocks + i * run->block_stride, run->quant);
        uint8_t *samples = run->samples + 8 * i;
        bool has_lower_half = has_any(block + HALF_BLOCK, HALF_BLOCK);
        UNROLL
        for (int v = 0; v < 8; v++)
            if (v < 4 || has_lower_half)
                idct_row(rows[v], block, v);
        for (int x = 0; x < 8; x++)
            idct_column(rows, x);
        for (ptrdiff_t y = 0; y < 8; y++)
            for (int x = 0; x < 8; x++)
                samples[y * stride + x] = idct_sample(rows[y][x], range);
    }
}

static void idct(const IdctRun *run)
{
    if (run->limited)
        idct_to(run, *run->limited);
    else
        idct_to(run, full_range);
}

static ALWAYS_INLINE void scaled_pass(int *out, ptrdiff_t step, const int in[8], int samples,
                                      int bias)
{
    const BasisRow *basis = scaled_basis(samples);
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

static void scaled_block(const IdctRun *run, const int16_t *block, uint8_t *samples)
{
    int columns[8][8], values[8];
    for (int v = 0; v < 8; v++) {
        UNROLL
        for (int u = 0; u < 8; u++)
            values[u] = block[idct_index(u, v)];
        scaled_pass(&columns[0][0] + v, 8, values, run->width, SCALED_ROW_BIAS);
    }
    for (int x = 0; x < run->width; x++) {
        for (int v = 0; v < 8; v++)
            columns[x][v] = to_word(columns[x][v] >> SCALED_ROW_SHIFT);
        scaled_pass(values, 1, columns[x], run->height, SCALED_COLUMN_BIAS);
        for (int y = 0; y < run->height; y++)
            samples[y * run->stride + x] = to_byte(values[y] >> SCALED_COLUMN_SHIFT);
    }
}

static void idct_scaled(const IdctRun *run)
{
    for (ptrdiff_t i = 0; i < run->count; i++) {
        int16_t block[BLOCK_SIZE];
        dequantise(block, run->blocks + i * run->block_stride, run->quant);
        scaled_block(run, block, run->samples + i * run->width);
    }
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

/* The steps of idct_column(), backwards. No sum overflows. */
static ALWAYS_INLINE void fdct_column(int16_t rows[8][8], int x)
{
    int16_t even[4], odd[4];
    UNROLL
    for (int y = 0; y < 4; y++) {
        even[y] = (int16_t)(rows[y][x] + rows[7 - y][x]);
        odd[y] = (int16_t)(rows[y][x] - rows[7 - y][x]);
    }
    int16_t outer = (int16_t)(even[0] + even[3]), along26 = (int16_t)(even[0] - even[3]);
    int16_t inner = (int16_t)(even[1] + even[2]), across26 = (int16_t)(even[1] - even[2]);
    int16_t along = multiply_q15((int16_t)(odd[1] + odd[2]), COS_4);
    int16_t across = multiply_q15((int16_t)(odd[1] - odd[2]), COS_4);
    int16_t along17 = (int16_t)(odd[0] + along), along35 = (int16_t)(odd[0] - along);
    int16_t across17 = (int16_t)(odd[3] + across), across35 = (int16_t)(odd[3] - across);
    rows[0][x] = (int16_t)(outer + inner);
    rows[4][x] = (int16_t)(outer - inner);
    rows[2][x] = (int16_t)(along26 + multiply_q15(across26, TAN_2));
    rows[6][x] = (int16_t)(multiply_q15(along26, TAN_2) - across26);
    rows[1][x] = (int16_t)(along17 + multiply_q15(across17, TAN_1));
    rows[7][x] = (int16_t)(multiply_q15(along17, TAN_1) - across17);
    rows[3][x] = (int16_t)(along35 - multiply_q15(across35, TAN_3));
    rows[5][x] = (int16_t)(multiply_q15(along35, TAN_3) + across35);
}

/* Leaves coefficient (u, v) in columns[u][v], not yet multiplied by fdct_gain(). */
static ALWAYS_INLINE void fdct_block(int16_t columns[8][8], const uint8_t *samples,
                                     ptrdiff_t stride)
{
    int16_t rows[8][8];
    for (ptrdiff_t y = 0; y < 8; y++)
        for (int x = 0; x < 8; x++)
            rows[y][x] = (int16_t)((samples[y * stride + x] - 128) * (1 << FDCT_SAMPLE_BITS));
    for (int x = 0; x < 8; x++)
        fdct_column(rows, x);
    for (int v = 0; v < 8; v++)
        for (int x = 0; x < 8; x++)
            columns[x][v] = rows[v][x];
    for (int v = 0; v < 8; v++)
        fdct_column(columns, v);
}

static ALWAYS_INLINE int16_t finish_coefficient(int16_t value, int16_t reciprocal)
{
    return (int16_t)((value * reciprocal + (1 << (RECIPROCAL_BITS - 1))) >> RECIPROCAL_BITS);
}

static void finish_blocks(int16_t *out, const int16_t *in, const Reciprocals *reciprocals,
                          int count)
{
    for (; count > 0; count--, in += BLOCK_SIZE, out += BLOCK_SIZE)
        for (int k = 0; k < BLOCK_SIZE; k++)
            out[k] = finish_coefficient(in[k], reciprocals->in_zigzag[k]);
}

static void fdct(const FdctRun *run)
{
    for (ptrdiff_t i = 0; i < run->count; i++) {
        int16_t columns[8][8];
        fdct_block(columns, run->samples + 8 * i, run->stride);
        for (int u = 0; u < 8 && run->output == FDCT_SPECTRUM; u++)
            for (int v = 0; v < 8; v++)
                columns[u][v] = multiply_q15(columns[u][v], (int16_t)fdct_gain(u, v));
        for (int u = 0; u < 8 && run->output == FDCT_QUANTISED; u++)
            for (int v = 0; v < 8; v++)
                columns[u][v] = finish_coefficient(columns[u][v], run->reciprocals->of[u][v]);
        UNROLL
        for (int k = 0; k < BLOCK_SIZE; k++)
            run->blocks[i * BLOCK_SIZE + k] =
                columns[zigzag_to_row_order[k] % 8][zigzag_to_row_order[k] / 8];
    }
}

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
