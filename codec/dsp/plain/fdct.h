/* The forward DCT and quantisation in plain C: the definition of what every tier computes. */
#pragma once

#include "dsp/kernels.h"
#include "dsp/plain/arithmetic.h"

#include <stdlib.h>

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

/* Leaves coefficient (u, v) in columns[u][v], still lacking its gain. */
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
