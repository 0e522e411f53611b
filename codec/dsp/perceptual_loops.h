/* SPDX-License-Identifier: MIT */
/* The kernels of dsp/perceptual.h. Compilers vectorise these loops well, so every tier builds this
 * same text with its own flags. No sum of floats is reordered, so all agree. */
#pragma once

#include "dsp/dct.h"
#include "dsp/perceptual.h"

static ALWAYS_INLINE uint16_t upper_half(uint16_t a, uint16_t b)
{
    return (uint16_t)((uint32_t)a * b >> 16);
}

static ALWAYS_INLINE int16_t lesser(int16_t a, int16_t b)
{
    return a < b ? a : b;
}

static void quantise(int16_t *out, const int16_t *in, const Quantiser *quantiser,
                     const uint16_t *lambdas, int count)
{
    for (int i = 0; i < count; i++, in += BLOCK_SIZE, out += BLOCK_SIZE) {
        uint16_t lambda = lambdas[i];
        INDEPENDENT
        for (int k = 0; k < BLOCK_SIZE; k++) {
            int16_t sign = (int16_t)(in[k] >> 15), size = (int16_t)((in[k] ^ sign) - sign),
                    half = (int16_t)quantiser->half_step[k];
            int16_t delay =
                lesser((int16_t)upper_half(lambda, quantiser->delays[k]), (int16_t)(3 * half));
            uint16_t biased = (uint16_t)(size + half - lesser(delay, (int16_t)(half >> 1)));
            int16_t steps =
                (int16_t)(upper_half(biased, quantiser->reciprocal[k]) >> FDCT_FRACTION_BITS);
            int16_t is_zeroed = (int16_t)((int16_t)(size - half - delay) >> 15);
            out[k] = (int16_t)(((steps & ~is_zeroed) ^ sign) - sign);
        }
    }
}

static void sum_squares(int32_t *restrict sums, const int16_t *blocks, const uint16_t *factors,
                        int count)
{
    for (int i = 0; i < count; i++, blocks += BLOCK_SIZE) {
        int32_t sum = 0;
        for (int k = 0; k < BLOCK_SIZE; k++) {
            int16_t value = (int16_t)(blocks[k] * factors[k]);
            sum += value * value;
        }
        sums[i] = sum;
    }
}

/* A colour is luma plus some chroma: (y + c)^2 - (y + q)^2 = (c - q) (2y + c + q). */
static void find_lost_squares(LostSquares *restrict out, const ChromaRun *run)
{
    for (ptrdiff_t i = 0; i < run->count; i++) {
        const int16_t *guide = run->guide + i * BLOCK_SIZE;
        const int16_t *cb = run->exact[0] + i * BLOCK_SIZE, *cr = run->exact[1] + i * BLOCK_SIZE;
        const int16_t *cb_steps = run->quantised[0] + i * BLOCK_SIZE,
                      *cr_steps = run->quantised[1] + i * BLOCK_SIZE;
        float terms[4][BLOCK_SIZE];
        for (int k = 0; k < BLOCK_SIZE; k++) {
            float y = guide[k], b = cb_steps[k] * run->steps[0][k],
                  r = cr_steps[k] * run->steps[1][k];
            float b_error = cb[k] - b, r_error = cr[k] - r, b_sum = cb[k] + b, r_sum = cr[k] + r;
            float is_ac = k > 0;
            terms[0][k] = is_ac * CR_TO_RED * r_error * (2 * y + CR_TO_RED * r_sum);
            terms[1][k] = is_ac * (CB_FROM_GREEN * b_error + CR_FROM_GREEN * r_error) *
                          (CB_FROM_GREEN * b_sum + CR_FROM_GREEN * r_sum - 2 * y);
            terms[2][k] = is_ac * CB_TO_BLUE * b_error * (2 * y + CB_TO_BLUE * b_sum);
            terms[3][k] = is_ac * y * y;
        }
        UNROLL
        for (int width = BLOCK_SIZE / 2; width > 0; width /= 2)
            for (int t = 0; t < 4; t++)
                for (int k = 0; k < width; k++)
                    terms[t][k] += terms[t][k + width];
        out[i] = (LostSquares){{terms[0][0], terms[1][0], terms[2][0]}, terms[3][0]};
    }
}
