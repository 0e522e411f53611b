/* SPDX-License-Identifier: MIT */
/* The kernels for samples of any depth and for rare sampling, which compilers vectorise well. Every
 * tier builds this same text with its own flags. */
#pragma once

#include "dsp/rows.h"

static ALWAYS_INLINE void blend_any_in(int32_t *restrict sums, const uint8_t *restrict upper,
                                       const uint8_t *restrict lower, int weight, int count,
                                       bool wide)
{
    for (ptrdiff_t x = 0; x < count; x++)
        sums[x] = get_sample(upper, x, wide) * FILTER_UNIT +
                  (get_sample(lower, x, wide) - get_sample(upper, x, wide)) * weight;
}

static void weigh_any_rows(int32_t *sums, const uint8_t *upper, const uint8_t *lower,
                           int lower_weight, bool wide, int count)
{
    if (wide)
        blend_any_in(sums, upper, lower, lower_weight, count, true);
    else
        blend_any_in(sums, upper, lower, lower_weight, count, false);
}

static ALWAYS_INLINE void filter_any_in(uint8_t *restrict out, const int32_t *restrict sums,
                                        AnyFilter filter, int count, int period, int advance,
                                        bool wide)
{
    for (int i = 0; i < (count + period - 1) / period; i++) {
        UNROLL
        for (int phase = 0; phase < period; phase++) {
            int x = i * period + phase, sum = filter_bias(period == 1 ? i : phase);
            UNROLL
            for (int tap = 0; tap < any_filter_taps(advance); tap++)
                sum += sums[i * advance + tap] * filter.taps[phase][tap];
            set_sample(out, x, wide, sum >> FILTER_SHIFT);
        }
    }
}

static ALWAYS_INLINE void filter_any_shape(uint8_t *out, const int32_t *sums,
                                           const AnyFilter *filter, int count, bool wide)
{
    if (filter->period == 4)
        filter_any_in(out, sums, *filter, count, 4, 1, wide);
    else if (filter->period == 2)
        filter_any_in(out, sums, *filter, count, 2, 1, wide);
    else if (filter->advance == 4)
        filter_any_in(out, sums, *filter, count, 1, 4, wide);
    else if (filter->advance == 2)
        filter_any_in(out, sums, *filter, count, 1, 2, wide);
    else
        filter_any_in(out, sums, *filter, count, 1, 1, wide);
}

static void filter_any(uint8_t *out, const int32_t *sums, const AnyFilter *filter, bool wide,
                       int count)
{
    if (wide)
        filter_any_shape(out, sums, filter, count, true);
    else
        filter_any_shape(out, sums, filter, count, false);
}

static ALWAYS_INLINE void split_wide_in(uint8_t *const *rows, const uint8_t *pixels, int shift,
                                        int count, int samples)
{
    /* gcc widens a shift to 32 bits, but keeps this product in words. */
    const uint16_t factor = (uint16_t)(0x10000 >> shift);
    uint8_t *out[4];
    memcpy(out, rows, (size_t)samples * sizeof *out);
    INDEPENDENT
    for (ptrdiff_t x = 0; x < count; x++) {
        UNROLL
        for (int i = 0; i < samples; i++)
            set_sample(
                out[i], x, true,
                shift ? (int)((uint32_t)get_sample(pixels, x * samples + i, true) * factor >> 16)
                      : get_sample(pixels, x * samples + i, true));
    }
}

static void split_wide(uint8_t *const *rows, const uint8_t *pixels, int samples, int shift,
                       int count)
{
    if (samples == 1)
        split_wide_in(rows, pixels, shift, count, 1);
    else if (samples == 2)
        split_wide_in(rows, pixels, shift, count, 2);
    else
        split_wide_in(rows, pixels, shift, count, 4);
}

static ALWAYS_INLINE void merge_wide_in(uint8_t *pixels, const uint8_t *const *rows, int shift,
                                        int count, int samples)
{
    const uint8_t *in[4];
    memcpy(in, rows, (size_t)samples * sizeof *in);
    INDEPENDENT
    for (ptrdiff_t x = 0; x < count; x++) {
        UNROLL
        for (int i = 0; i < samples; i++)
            set_sample(pixels, x * samples + i, true, get_sample(in[i], x, true) << (shift & 15));
    }
}

static void merge_wide(uint8_t *pixels, const uint8_t *const *rows, int samples, int shift,
                       int count)
{
    if (samples == 1)
        merge_wide_in(pixels, rows, shift, count, 1);
    else if (samples == 2)
        merge_wide_in(pixels, rows, shift, count, 2);
    else
        merge_wide_in(pixels, rows, shift, count, 4);
}
