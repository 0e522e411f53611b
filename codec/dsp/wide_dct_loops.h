/* SPDX-License-Identifier: MIT */
/* The transforms for samples too wide for words: 12 bits, and the differences between the frames of
 * a hierarchy. They are plain matrices in floats. Every tier builds this same text with its own
 * flags, and adds in the same order. */
#pragma once

#include "dsp/dct.h"
#include "dsp/rows.h"

#include <string.h>

typedef float FloatRow __attribute__((vector_size(8 * sizeof(float)), aligned(sizeof(float))));

enum { WIDE_BATCH = 32 }; /* In blocks. */

/* sqrt(2) C(u) cos((2x + 1) u pi / 16). The weights of the DC are 1, so a flat block is exact. */
static ALWAYS_INLINE float wide_weight(int u, int x)
{
    static const float quarter_wave[9] = {1.41421356F, 1.38703985F, 1.30656296F,
                                          1.17587560F, 1,           0.78569496F,
                                          0.54119610F, 0.27589938F, 0};
    int angle = u ? (2 * x + 1) * u % 32 : 4;
    angle = angle > 16 ? 32 - angle : angle;
    return angle > 8 ? -quarter_wave[16 - angle] : quarter_wave[angle];
}

/* By frequency, the weights for each of so many samples, which are means of the 8. */
static ALWAYS_INLINE void wide_basis(FloatRow basis[8], int samples)
{
    UNROLL
    for (int i = 0; i < BLOCK_SIZE; i++)
        basis[i / 8][i % 8] = wide_weight(i / 8, i % 8);
    for (ptrdiff_t count = 4; count >= samples; count /= 2)
        for (int u = 0; u < 8; u++)
            for (ptrdiff_t x = 0; x < count; x++)
                basis[u][x] = (basis[u][2 * x] + basis[u][2 * x + 1]) / 2;
}

static ALWAYS_INLINE void inverse_rows(float rows[8][8 * WIDE_BATCH], ptrdiff_t x,
                                       const int16_t *block, const float *steps,
                                       const FloatRow basis[8])
{
    float values[BLOCK_SIZE];
    KEEP_ROLLED
    for (int i = 0; i < BLOCK_SIZE; i++)
        values[i] = (float)block[i] * steps[i];
    IN_MEMORY(values);
    UNROLL
    for (int v = 0; v < 8; v++) {
        FloatRow sum = basis[0] * values[IDCT_INDEX(0, v)];
        UNROLL
        for (int u = 1; u < 8; u++)
            sum += basis[u] * values[IDCT_INDEX(u, v)];
        memcpy(&rows[v][x], &sum, sizeof sum);
    }
}

static void idct_wide(const IdctRun *run, int centre)
{
    const int lift = centre ? centre : 1 << 15, drop = lift - centre, width = run->width;
    const float bias = (float)lift + 0.5F, peak = (float)(2 * lift - 1);
    FloatRow across[8], down[8];
    float steps[BLOCK_SIZE], rows[8][8 * WIDE_BATCH];
    wide_basis(across, width);
    wide_basis(down, run->height);
    for (int i = 0; i < BLOCK_SIZE; i++)
        steps[i] = (float)run->quant[i] / 8;
    for (ptrdiff_t first = 0; first < run->count; first += WIDE_BATCH) {
        ptrdiff_t count = min_int(WIDE_BATCH, run->count - (int)first);
        for (ptrdiff_t b = 0; b < count; b++) {
            int16_t *block = run->blocks + (first + b) * run->block_stride;
            inverse_rows(rows, b * width, block, steps, across);
            memset(block, 0, BLOCK_SIZE * sizeof *block);
        }
        for (int y = 0; y < run->height; y++) {
            uint8_t *restrict out = run->samples + y * run->stride + 2 * first * width;
            INDEPENDENT
            for (ptrdiff_t x = 0; x < count * width; x++) {
                float sum = rows[0][x];
                UNROLL
                for (int v = 1; v < 8; v++)
                    sum += rows[v][x] * down[v][y];
                sum += bias;
                sum = sum > 0 ? sum : 0;
                set_sample(out, x, true, (int)(sum < peak ? sum : peak) - drop);
            }
        }
    }
}

static ALWAYS_INLINE void forward_rows(int16_t *block, float rows[8][8 * WIDE_BATCH], ptrdiff_t x,
                                       const float *reciprocals, const FloatRow by_sample[8])
{
    float values[BLOCK_SIZE];
    int16_t rounded[BLOCK_SIZE];
    UNROLL
    for (ptrdiff_t v = 0; v < 8; v++) {
        FloatRow sum = by_sample[0] * rows[v][x];
        UNROLL
        for (int i = 1; i < 8; i++)
            sum += by_sample[i] * rows[v][x + i];
        memcpy(values + 8 * v, &sum, sizeof sum);
    }
    KEEP_ROLLED
    for (int i = 0; i < BLOCK_SIZE; i++)
        rounded[i] =
            (int16_t)(int)(values[i] * reciprocals[i] + __builtin_copysignf(0.5F, values[i]));
    UNROLL
    for (int k = 0; k < BLOCK_SIZE; k++)
        block[k] = rounded[zigzag_to_row_order[k]];
}

static void fdct_wide(int16_t *blocks, const int16_t *levels, ptrdiff_t stride,
                      const uint16_t *steps, int count)
{
    FloatRow by_sample[8];
    float reciprocals[BLOCK_SIZE], rows[8][8 * WIDE_BATCH];
    UNROLL
    for (int i = 0; i < BLOCK_SIZE; i++)
        by_sample[i / 8][i % 8] = wide_weight(i % 8, i / 8);
    for (int k = 0; k < BLOCK_SIZE; k++)
        reciprocals[zigzag_to_row_order[k]] = 0.125F / (float)steps[k];
    for (ptrdiff_t first = 0; first < count;
         first += WIDE_BATCH, levels += (ptrdiff_t)8 * WIDE_BATCH) {
        ptrdiff_t batch = min_int(WIDE_BATCH, count - (int)first);
        INDEPENDENT
        for (ptrdiff_t x = 0; x < 8 * batch; x++) {
            /* Even frequencies weigh two mirrored rows alike, and odd ones with opposite signs. */
            float folded[2][4];
            UNROLL
            for (ptrdiff_t y = 0; y < 4; y++) {
                folded[0][y] =
                    (float)(int16_t)(levels[y * stride + x] + levels[(7 - y) * stride + x]);
                folded[1][y] =
                    (float)(int16_t)(levels[y * stride + x] - levels[(7 - y) * stride + x]);
            }
            UNROLL
            for (int v = 0; v < 8; v++) {
                const float *half = folded[v % 2];
                rows[v][x] = half[0] * wide_weight(v, 0) + half[1] * wide_weight(v, 1) +
                             half[2] * wide_weight(v, 2) + half[3] * wide_weight(v, 3);
            }
        }
        for (ptrdiff_t b = 0; b < batch; b++)
            forward_rows(blocks + (first + b) * BLOCK_SIZE, rows, 8 * b, reciprocals, by_sample);
    }
}
