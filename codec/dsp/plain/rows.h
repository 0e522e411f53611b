/* SPDX-License-Identifier: MIT */
/* The plain C kernels that pack, filter and turn rows of samples. */
#pragma once

#include "dsp/kernels.h"
#include "dsp/plain/arithmetic.h"

/* These kernels copy their arguments into locals. A byte store may alias anything, so the compiler
 * would otherwise reload them for every sample. */

static ALWAYS_INLINE void split(uint8_t *const *given, const uint8_t *pixels, int count,
                                int samples)
{
    uint8_t *rows[4];
    memcpy(rows, given, (size_t)samples * sizeof *rows);
    for (ptrdiff_t x = 0; x < count; x++)
        for (int c = 0; c < samples; c++)
            rows[c][x] = pixels[x * samples + c];
}

static ALWAYS_INLINE void merge(uint8_t *pixels, const uint8_t *const *given, int count,
                                int samples)
{
    const uint8_t *rows[4];
    memcpy(rows, given, (size_t)samples * sizeof *rows);
    for (ptrdiff_t x = 0; x < count; x++)
        for (int c = 0; c < samples; c++)
            pixels[x * samples + c] = rows[c][x];
}

DEFINE_SPLIT_AND_MERGE(2)
DEFINE_SPLIT_AND_MERGE(3)
DEFINE_SPLIT_AND_MERGE(4)

static void split_pairs(uint8_t *const rows[3], const uint8_t *pixels, int luma_offset, int pairs)
{
    uint8_t *luma = rows[0], *first = rows[1], *second = rows[2];
    for (ptrdiff_t x = 0; x < pairs; x++) {
        luma[2 * x] = pixels[4 * x + luma_offset];
        luma[2 * x + 1] = pixels[4 * x + luma_offset + 2];
        first[x] = pixels[4 * x + 1 - luma_offset];
        second[x] = pixels[4 * x + 3 - luma_offset];
    }
}

static void merge_pairs(uint8_t *pixels, const uint8_t *const rows[3], int luma_offset, int pairs)
{
    const uint8_t *luma = rows[0], *first = rows[1], *second = rows[2];
    for (ptrdiff_t x = 0; x < pairs; x++) {
        pixels[4 * x + luma_offset] = luma[2 * x];
        pixels[4 * x + luma_offset + 2] = luma[2 * x + 1];
        pixels[4 * x + 1 - luma_offset] = first[x];
        pixels[4 * x + 3 - luma_offset] = second[x];
    }
}

static ALWAYS_INLINE uint8_t mean_at(const uint8_t *upper, const uint8_t *lower, int x)
{
    return (uint8_t)((upper[x] + lower[x] + 1 - (x & 1)) >> 1);
}

static void mean(uint8_t *out, const uint8_t *upper, const uint8_t *lower, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = mean_at(upper, lower, x);
}

static void merge_means(uint8_t *pixels, const uint8_t *const upper[2],
                        const uint8_t *const lower[2], int count)
{
    const uint8_t *const rows[2][2] = {{upper[0], lower[0]}, {upper[1], lower[1]}};
    for (int x = 0; x < count; x++)
        for (int c = 0; c < 2; c++)
            pixels[2 * x + c] = mean_at(rows[c][0], rows[c][1], x);
}

static void mix(uint8_t *const *out, const Mix *mixes, int outputs, const uint8_t *const *given,
                int count)
{
    enum { SHIFT = MIX_WEIGHT_BITS - MIX_OFFSET_BITS };
    const uint8_t *const in[3] = {given[0], given[1], given[2]};
    for (int o = 0; o < outputs; o++) {
        Mix weighing = mixes[o];
        uint8_t *row = out[o];
        for (int x = 0; x < count; x++) {
            int sum = 0;
            for (int c = 0; c < 3; c++)
                sum += ((in[c][x] - 128) * weighing.weights[c] + (1 << (SHIFT - 1))) >> SHIFT;
            row[x] = to_byte((sum + weighing.offset) >> MIX_OFFSET_BITS);
        }
    }
}

static void multiply(uint8_t *out, const uint8_t *a, const uint8_t *b, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = (uint8_t)((a[x] * b[x] + 127) / 255);
}

static void weigh_rows(int16_t *sums, const uint8_t *upper, const uint8_t *lower, int lower_weight,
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
    const RowFilter local = *filter;
    for (int x = 0; x < count; x++)
        out[x] = filter_sample(sums + x, local.taps[0], x);
}

static void filter_halve(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    const RowFilter local = *filter;
    for (int x = 0; x < count; x++)
        out[x] = filter_sample(sums + 2 * (ptrdiff_t)x, local.taps[0], x);
}

static void filter_double(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    const RowFilter local = *filter;
    for (int x = 0; x < count; x++)
        out[x] = filter_sample(sums + x / 2, local.taps[x % 2], x);
}

static ALWAYS_INLINE void place_elements(RowTurn how, size_t size)
{
    for (ptrdiff_t y = 0; y < how.height; y++)
        for (ptrdiff_t x = 0; x < how.width; x++)
            memcpy(how.out + y * how.y_step + x * how.x_step,
                   how.in + y * how.stride + x * (ptrdiff_t)size, size);
}

static void turn(const RowTurn *how)
{
    if (how->x_step == how->size)
        for (ptrdiff_t y = 0; y < how->height; y++)
            memcpy(how->out + y * how->y_step, how->in + y * how->stride,
                   (size_t)how->width * (size_t)how->size);
    else if (how->size == 1)
        place_elements(*how, 1);
    else if (how->size == 2)
        place_elements(*how, 2);
    else if (how->size == 3)
        place_elements(*how, 3);
    else if (how->size == 4)
        place_elements(*how, 4);
    else
        place_elements(*how, 8);
}
