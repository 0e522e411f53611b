/* Packing, colour conversion and resampling of 8-bit rows in plain C. */
#pragma once

#include "dsp/kernels.h"

static ALWAYS_INLINE void split(uint8_t *const *rows, const uint8_t *pixels, int count, int samples)
{
    for (int c = 0; c < samples; c++)
        for (int x = 0; x < count; x++)
            rows[c][x] = pixels[x * samples + c];
}

static ALWAYS_INLINE void merge(uint8_t *pixels, const uint8_t *const *rows, int count, int samples)
{
    for (int c = 0; c < samples; c++)
        for (int x = 0; x < count; x++)
            pixels[x * samples + c] = rows[c][x];
}

DEFINE_SPLIT_AND_MERGE(2)
DEFINE_SPLIT_AND_MERGE(3)
DEFINE_SPLIT_AND_MERGE(4)

static void mix(uint8_t *const *out, const Mix *mixes, int outputs, const uint8_t *const *in,
                int count)
{
    enum { SHIFT = MIX_WEIGHT_BITS - MIX_OFFSET_BITS };
    for (int o = 0; o < outputs; o++) {
        Mix weighing = mixes[o];
        for (int x = 0; x < count; x++) {
            int sum = 0;
            for (int c = 0; c < 3; c++)
                sum += ((in[c][x] - 128) * weighing.weights[c] + (1 << (SHIFT - 1))) >> SHIFT;
            out[o][x] = (uint8_t)clamp_int((sum + weighing.offset) >> MIX_OFFSET_BITS, 0, 255);
        }
    }
}

static void multiply(uint8_t *out, const uint8_t *a, const uint8_t *b, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = (uint8_t)((a[x] * b[x] + 127) / 255);
}

static void blend(int16_t *sums, const uint8_t *upper, const uint8_t *lower, int lower_weight,
                  int count)
{
    for (int x = 0; x < count; x++)
        sums[x] = (int16_t)(upper[x] * (FILTER_UNIT - lower_weight) + lower[x] * lower_weight);
}

static inline uint8_t filter_sample(const int16_t *centre, const int16_t taps[3], int x)
{
    int sum = centre[-1] * taps[0] + centre[0] * taps[1] + centre[1] * taps[2];
    return (uint8_t)((sum + filter_bias(x)) >> FILTER_SHIFT);
}

static void filter_keep(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = filter_sample(sums + x, filter->taps[0], x);
}

static void filter_halve(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = filter_sample(sums + 2 * (ptrdiff_t)x, filter->taps[0], x);
}

static void filter_double(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = filter_sample(sums + x / 2, filter->taps[x % 2], x);
}
