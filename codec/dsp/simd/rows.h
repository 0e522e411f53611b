/* SPDX-License-Identifier: MIT */
/* Packing, mixing and resampling of 8-bit rows. */
#pragma once

#include "dsp/simd/row_walk.h"

static ALWAYS_INLINE void split(uint8_t *const *given, const uint8_t *pixels, int count,
                                int samples)
{
    USE_PLAIN_IF_SHORT(count, packing.split[samples](given, pixels, count));
    uint8_t *rows[4];
    memcpy(rows, given, (size_t)samples * sizeof *rows);
    FOR_EACH_VECTOR (x, count) {
        I16 vectors[4];
        load_pixels(vectors, pixels + x * samples, samples);
        UNROLL
        for (int i = 0; i < samples; i++)
            store(rows[i] + x, vectors[i]);
    }
}

static ALWAYS_INLINE void merge(uint8_t *pixels, const uint8_t *const *given, int count,
                                int samples)
{
    USE_PLAIN_IF_SHORT(count, packing.merge[samples](pixels, given, count));
    const uint8_t *rows[4];
    memcpy(rows, given, (size_t)samples * sizeof *rows);
    FOR_EACH_VECTOR (x, count) {
        I16 vectors[4];
        UNROLL
        for (int i = 0; i < samples; i++)
            vectors[i] = load(rows[i] + x);
        store_pixels(pixels + x * samples, vectors, samples);
    }
}

DEFINE_SPLIT_AND_MERGE(2)
DEFINE_SPLIT_AND_MERGE(3)
DEFINE_SPLIT_AND_MERGE(4)

static ALWAYS_INLINE void split_pairs_at(int luma_offset, uint8_t *const rows[3],
                                         const uint8_t *pixels, int pairs)
{
    uint8_t *luma = rows[0], *first = rows[1], *second = rows[2];
    FOR_EACH_VECTOR (x, pairs) {
        I16 planes[4];
        load_pixels(planes, pixels + 4 * x, 4);
        store_pixels(luma + 2 * x, (I16[4]){planes[luma_offset], planes[luma_offset + 2]}, 2);
        store(first + x, planes[1 - luma_offset]);
        store(second + x, planes[3 - luma_offset]);
    }
}

static void split_pairs(uint8_t *const rows[3], const uint8_t *pixels, int luma_offset, int pairs)
{
    USE_PLAIN_IF_SHORT(pairs, packing.split_pairs(rows, pixels, luma_offset, pairs));
    if (luma_offset)
        split_pairs_at(1, rows, pixels, pairs);
    else
        split_pairs_at(0, rows, pixels, pairs);
}

static ALWAYS_INLINE void merge_pairs_at(int luma_offset, uint8_t *pixels,
                                         const uint8_t *const rows[3], int pairs)
{
    const uint8_t *luma = rows[0], *first = rows[1], *second = rows[2];
    FOR_EACH_VECTOR (x, pairs) {
        I16 lumas[4], planes[4];
        load_pixels(lumas, luma + 2 * x, 2);
        planes[luma_offset] = lumas[0];
        planes[luma_offset + 2] = lumas[1];
        planes[1 - luma_offset] = load(first + x);
        planes[3 - luma_offset] = load(second + x);
        store_pixels(pixels + 4 * x, planes, 4);
    }
}

static void merge_pairs(uint8_t *pixels, const uint8_t *const rows[3], int luma_offset, int pairs)
{
    USE_PLAIN_IF_SHORT(pairs, packing.merge_pairs(pixels, rows, luma_offset, pairs));
    if (luma_offset)
        merge_pairs_at(1, pixels, rows, pairs);
    else
        merge_pairs_at(0, pixels, rows, pairs);
}

/* The average instruction rounds up. At odd x, 1 is taken off again where the sum was odd. */
static ALWAYS_INLINE I16 means_from(const uint8_t *upper, const uint8_t *lower, ptrdiff_t x)
{
    I16 a = load(upper + x), b = load(lower + x);
    return (I16)((U8)mean_of_bytes(a, b) - (U8)((a ^ b) & splat(x & 1 ? 0x0001 : 0x0100)));
}

static void mean(uint8_t *out, const uint8_t *upper, const uint8_t *lower, int count)
{
    USE_PLAIN_IF_SHORT(count, resampling.mean(out, upper, lower, count));
    FOR_EACH_VECTOR (x, count)
        store(out + x, means_from(upper, lower, x));
}

static void merge_means(uint8_t *pixels, const uint8_t *const upper[2],
                        const uint8_t *const lower[2], int count)
{
    USE_PLAIN_IF_SHORT(count, resampling.merge_means(pixels, upper, lower, count));
    const uint8_t *const rows[2][2] = {{upper[0], lower[0]}, {upper[1], lower[1]}};
    FOR_EACH_VECTOR (x, count)
        store_pixels(
            pixels + 2 * x,
            (I16[4]){means_from(rows[0][0], rows[0][1], x), means_from(rows[1][0], rows[1][1], x)},
            2);
}

static ALWAYS_INLINE I16 mix_words(const I16 in[3], const I16 terms[4])
{
    U16 sum = (U16)multiply_q15(in[0], terms[0]) + (U16)multiply_q15(in[1], terms[1]) +
              (U16)multiply_q15(in[2], terms[2]);
    return add_saturated((I16)sum, terms[3]) >> MIX_OFFSET_BITS;
}

static ALWAYS_INLINE void mix_outputs(uint8_t *const *out, const Mix *mixes, int outputs,
                                      const uint8_t *const *in, int count)
{
    I16 terms[3][4];
    UNROLL
    for (int i = 0; i < 4 * outputs; i++)
        terms[i / 4][i % 4] = splat(i % 4 < 3 ? mixes[i / 4].weights[i % 4] : mixes[i / 4].offset);
    FOR_EACH_VECTOR (x, count) {
        I16 low[3], high[3]; /* 256 x (sample - 128) */
        UNROLL
        for (int c = 0; c < 3; c++) {
            I16 centred = load(in[c] + x) ^ splat(0x8080);
            low[c] = zip_low8(splat(0), centred);
            high[c] = zip_high8(splat(0), centred);
        }
        UNROLL
        for (int o = 0; o < outputs; o++)
            store(out[o] + x, pack_to_bytes(mix_words(low, terms[o]), mix_words(high, terms[o])));
    }
}

/* A change of range alone, with a third of the arithmetic. */
static void mix_one_input(uint8_t *out, const uint8_t *in, int weight, int offset, int count)
{
    FOR_EACH_VECTOR (x, count) {
        I16 centred = load(in + x) ^ splat(0x8080);
        I16 low = add_saturated(scale(zip_low8(splat(0), centred), weight), splat(offset)),
            high = add_saturated(scale(zip_high8(splat(0), centred), weight), splat(offset));
        store(out + x, pack_to_bytes(low >> MIX_OFFSET_BITS, high >> MIX_OFFSET_BITS));
    }
}

/* The only input that the mix reads, or -1. */
static int sole_input(const Mix *how)
{
    const int16_t *weights = how->weights;
    return !(weights[1] | weights[2])                 ? 0
           : weights[0] || (weights[1] && weights[2]) ? -1
           : weights[1]                               ? 1
                                                      : 2;
}

static void mix(uint8_t *const *out, const Mix *mixes, int outputs, const uint8_t *const *in,
                int count)
{
    USE_PLAIN_IF_SHORT(count, colour.mix(out, mixes, outputs, in, count));
    for (int c; outputs > 0 && (c = sole_input(mixes)) >= 0; outputs--, mixes++, out++)
        mix_one_input(*out, in[c], mixes->weights[c], mixes->offset, count);
    if (outputs == 1)
        mix_outputs(out, mixes, 1, in, count);
    else if (outputs == 2)
        mix_outputs(out, mixes, 2, in, count);
    else if (outputs == 3)
        mix_outputs(out, mixes, 3, in, count);
}

static ALWAYS_INLINE I16 multiply_words(const uint8_t *a, const uint8_t *b)
{
    U16 product = (U16)load_widened(a) * (U16)load_widened(b) + 128;
    return (I16)((product + (product >> 8)) >> 8);
}

static void multiply(uint8_t *out, const uint8_t *a, const uint8_t *b, int count)
{
    USE_PLAIN_IF_SHORT(count, colour.multiply(out, a, b, count));
    FOR_EACH_VECTOR (x, count)
        store(out + x, narrow(multiply_words(a + x, b + x),
                              multiply_words(a + x + VECTOR_WORDS, b + x + VECTOR_WORDS)));
}

static void weigh_rows(int16_t *sums, const uint8_t *upper, const uint8_t *lower, int lower_weight,
                       int count)
{
    USE_PLAIN_IF_SHORT(count, resampling.weigh_rows(sums, upper, lower, lower_weight, count));
    FOR_EACH_VECTOR (x, count) {
        I16 halves[2];
        weigh_bytes(halves, load(upper + x), FILTER_UNIT - lower_weight, load(lower + x),
                    lower_weight);
        store(sums + x, halves[0]);
        store(sums + x + VECTOR_WORDS, halves[1]);
    }
}

static ALWAYS_INLINE I16 filter_words(const int16_t *centre, const int16_t taps[3], I16 bias)
{
    return (weigh_taps(centre, taps) + bias) >> FILTER_SHIFT;
}

static ALWAYS_INLINE I16 bias_from(ptrdiff_t x)
{
    return splat_pair(filter_bias((int)x), filter_bias((int)x + 1));
}

static void filter_keep(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    USE_PLAIN_IF_SHORT(count, resampling.filter_keep(out, sums, filter, count));
    const RowFilter local = *filter;
    FOR_EACH_VECTOR (x, count)
        store(out + x, narrow(filter_words(sums + x, local.taps[0], bias_from(x)),
                              filter_words(sums + x + VECTOR_WORDS, local.taps[0], bias_from(x))));
}

static void filter_halve(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    USE_PLAIN_IF_SHORT(count, resampling.filter_halve(out, sums, filter, count));
    I16 before = splat_pair(0, filter->taps[0][0]);
    I16 within = splat_pair(filter->taps[0][1], filter->taps[0][2]);
    FOR_EACH_VECTOR (x, count) {
        I32 quarters[4];
        UNROLL
        for (ptrdiff_t i = 0; i < 4; i++) {
            const int16_t *from = sums + 2 * x + i * VECTOR_WORDS;
            quarters[i] = multiply_add(load(from - 2), before) + multiply_add(load(from), within);
        }
        I16 first = gather_halves(pack_to_words(quarters[0], quarters[1])) + bias_from(x);
        I16 second = gather_halves(pack_to_words(quarters[2], quarters[3])) + bias_from(x);
        store(out + x, narrow(first >> FILTER_SHIFT, second >> FILTER_SHIFT));
    }
}

static void filter_double(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    USE_PLAIN_IF_SHORT(count, resampling.filter_double(out, sums, filter, count));
    const RowFilter local = *filter;
    ptrdiff_t paired = count & ~1;
    FOR_EACH_VECTOR (x, paired) {
        U16 even = (U16)filter_words(sums + x / 2, local.taps[0], splat(filter_bias(0)));
        U16 odd = (U16)filter_words(sums + x / 2, local.taps[1], splat(filter_bias(1)));
        store(out + x, (I16)(even | odd << 8));
    }
    jfif_kernels_c.resampling.filter_double(out + paired, sums + paired / 2, filter, count & 1);
}

static void use_row_kernels(Kernels *kernels)
{
    kernels->packing.split_pairs = split_pairs;
    kernels->packing.merge_pairs = merge_pairs;
    kernels->resampling.mean = mean;
    kernels->resampling.merge_means = merge_means;
    kernels->colour.mix = mix;
    kernels->colour.multiply = multiply;
    kernels->resampling.weigh_rows = weigh_rows;
    kernels->resampling.filter_keep = filter_keep;
    kernels->resampling.filter_halve = filter_halve;
    kernels->resampling.filter_double = filter_double;
    kernels->packing.split[2] = split2;
    kernels->packing.split[3] = split3;
    kernels->packing.split[4] = split4;
    kernels->packing.merge[2] = merge2;
    kernels->packing.merge[3] = merge3;
    kernels->packing.merge[4] = merge4;
}
