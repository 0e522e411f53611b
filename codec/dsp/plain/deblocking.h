/* SPDX-License-Identifier: MIT */
/* The plain C kernels for deblocking. */
#pragma once

#include "dsp/plain/blocks.h"

static void add_noise(const NoiseRun *run)
{
    for (ptrdiff_t i = 0; i < run->count; i++) {
        uint8_t samples[8][8];
        int16_t columns[8][8], rows[8][8];
        for (int y = 0; y < 8; y++)
            memcpy(samples[y], run->samples[y] + 8 * i, sizeof samples[y]);
        fdct_block(columns, (const uint8_t *)samples, 8);
        for (int u = 0; u < 8; u++)
            for (int v = 0; v < 8; v++)
                columns[u][v] = multiply_q15(
                    (int16_t)(abs(columns[u][v]) > run->thresholds->of[u][v] ? 0 : columns[u][v]),
                    noise_weight(u, v));
        for (int v = 0; v < 8; v++)
            idct_column(columns, v);
        for (int v = 0; v < 8; v++)
            for (int x = 0; x < 8; x++)
                rows[v][x] = columns[x][v];
        for (int x = 0; x < 8; x++)
            idct_column(rows, x);
        for (int y = 0; y < 8; y++)
            for (int x = 0; x < 8; x++)
                run->sums[y][8 * i + x] = (int16_t)(run->sums[y][8 * i + x] + rows[y][x]);
    }
}

static void remove_noise(uint8_t *restrict out, const uint8_t *samples, const int16_t *sums,
                         int count)
{
    for (int x = 0; x < count; x++)
        out[x] = to_byte(samples[x] - multiply_q15(sums[x], NOISE_SHARE));
}
