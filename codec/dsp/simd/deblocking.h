/* SPDX-License-Identifier: MIT */
/* Deblocking. A block stays in its granule of eight vectors through both transforms. */
#pragma once

#include "dsp/simd/fdct.h"
#include "dsp/simd/idct.h"
#include "dsp/simd/row_walk.h"

_Static_assert(NOISE_BATCH % GRANULES == 0, "a run must be whole vectors");

static ALWAYS_INLINE I16 noise_weights(int u)
{
    I16 weights = {0};
    UNROLL
    for (int i = 0; i < VECTOR_WORDS; i++)
        weights[i] = noise_weight(u, i % 8);
    return weights;
}

static void add_noise(const NoiseRun *given)
{
    NoiseRun run = *given;
    I16 thresholds[8];
    UNROLL
    for (int u = 0; u < 8; u++)
        thresholds[u] = load_granules(run.thresholds->of[u], 0);
    for (ptrdiff_t x = 0; x < (ptrdiff_t)8 * run.count; x += VECTOR_WORDS) {
        I16 rows[8];
        UNROLL
        for (int y = 0; y < 8; y++)
            rows[y] = load_widened(run.samples[y] + x);
        fdct_block(rows);
        UNROLL
        for (int u = 0; u < 8; u++)
            rows[u] =
                multiply_q15(rows[u] & ~(magnitude(rows[u]) > thresholds[u]), noise_weights(u));
        idct_columns(rows, 8);
        transpose(rows);
        idct_columns(rows, 8);
        UNROLL
        for (int y = 0; y < 8; y++)
            store(run.sums[y] + x, (I16)((U16)load(run.sums[y] + x) + (U16)rows[y]));
    }
}

static ALWAYS_INLINE I16 without_noise(const uint8_t *samples, const int16_t *sums)
{
    return load_widened(samples) - scale(load(sums), NOISE_SHARE);
}

static void remove_noise(uint8_t *out, const uint8_t *samples, const int16_t *sums, int count)
{
    USE_PLAIN_IF_SHORT(count, deblocking.remove_noise(out, samples, sums, count));
    FOR_EACH_VECTOR (x, count)
        store(out + x, narrow(without_noise(samples + x, sums + x),
                              without_noise(samples + x + VECTOR_WORDS, sums + x + VECTOR_WORDS)));
}
