/* Packing, colour conversion and resampling of 8-bit rows, VECTOR_BYTES pixels at a time.
 *
 * The last vector of a row overlaps the one before it, so nothing beyond the row is touched. Rows
 * shorter than a vector go to the plain kernels. */
#pragma once

#include "dsp/simd/vector.h"

static ALWAYS_INLINE ptrdiff_t next_vector(ptrdiff_t x, ptrdiff_t count)
{
    ptrdiff_t last = count - VECTOR_BYTES;
    return x < last && x + VECTOR_BYTES > last ? last : x + VECTOR_BYTES;
}

#define USE_PLAIN_IF_SHORT(count, call)                                                            \
    do {                                                                                           \
        if ((count) < VECTOR_BYTES) {                                                              \
            jfif_kernels_c.call;                                                                   \
            return;                                                                                \
        }                                                                                          \
    } while (0)

static ALWAYS_INLINE I16 narrow(I16 first, I16 second)
{
    return gather_halves(pack_to_bytes(first, second));
}

/* Deals the bytes of `count` vectors into two halves. Once splits pairs; twice splits fours. */
static ALWAYS_INLINE void deal(I16 *vectors, int count)
{
    I16 dealt[4];
    UNROLL
    for (ptrdiff_t i = 0; i < count / 2; i++) {
        U16 first = (U16)vectors[2 * i], second = (U16)vectors[2 * i + 1];
        dealt[i] = narrow((I16)(first & 0xff), (I16)(second & 0xff));
        dealt[count / 2 + i] = narrow((I16)(first >> 8), (I16)(second >> 8));
    }
    UNROLL
    for (int i = 0; i < count; i++)
        vectors[i] = dealt[i];
}

/* The reverse of deal(). */
static ALWAYS_INLINE void riffle(I16 *vectors, int count)
{
    I16 riffled[4];
    UNROLL
    for (ptrdiff_t i = 0; i < count / 2; i++) {
        I16 even = spread_halves(vectors[i]), odd = spread_halves(vectors[count / 2 + i]);
        riffled[2 * i] = zip_low8(even, odd);
        riffled[2 * i + 1] = zip_high8(even, odd);
    }
    UNROLL
    for (int i = 0; i < count; i++)
        vectors[i] = riffled[i];
}

/* Each slice of three vectors holds 16 pixels, packed or as three rows. This swaps the two forms.
 */
static ALWAYS_INLINE void permute_triples(I16 vectors[3], bool to_rows)
{
    I16 out[3] = {0};
    UNROLL
    for (int pair = 0; pair < 9; pair++) {
        int to = pair / 3, from = pair % 3;
        U8 control = {0};
        UNROLL
        for (int i = 0; i < VECTOR_BYTES; i++) {
            int index = 16 * to + i % 16;
            int source = to_rows ? index % 16 * 3 + to : index % 3 * 16 + index / 3;
            control[i] = source / 16 == from ? (uint8_t)(source % 16) : 0xff;
        }
        out[to] |= shuffle8(vectors[from], (I16)control);
    }
    UNROLL
    for (int i = 0; i < 3; i++)
        vectors[i] = out[i];
}

static ALWAYS_INLINE void split(uint8_t *const *rows, const uint8_t *pixels, int count, int samples)
{
    USE_PLAIN_IF_SHORT(count, split[samples](rows, pixels, count));
    for (ptrdiff_t x = 0; x < count; x = next_vector(x, count)) {
        const uint8_t *from = pixels + x * samples;
        I16 vectors[4];
        UNROLL
        for (ptrdiff_t i = 0; i < samples; i++)
            vectors[i] =
                samples == 3 ? load_slices(from + 16 * i, 48) : load(from + i * VECTOR_BYTES);
        if (samples == 3)
            permute_triples(vectors, true);
        else
            deal(vectors, samples);
        if (samples == 4)
            deal(vectors, samples);
        UNROLL
        for (int i = 0; i < samples; i++)
            store(rows[i] + x, vectors[i]);
    }
}

static ALWAYS_INLINE void merge(uint8_t *pixels, const uint8_t *const *rows, int count, int samples)
{
    USE_PLAIN_IF_SHORT(count, merge[samples](pixels, rows, count));
    for (ptrdiff_t x = 0; x < count; x = next_vector(x, count)) {
        uint8_t *to = pixels + x * samples;
        I16 vectors[4];
        UNROLL
        for (int i = 0; i < samples; i++)
            vectors[i] = load(rows[i] + x);
        if (samples == 3)
            permute_triples(vectors, false);
        else
            riffle(vectors, samples);
        if (samples == 4)
            riffle(vectors, samples);
        UNROLL
        for (ptrdiff_t i = 0; i < samples; i++) {
            if (samples == 3)
                store_slices(to + 16 * i, 48, vectors[i]);
            else
                store(to + i * VECTOR_BYTES, vectors[i]);
        }
    }
}

DEFINE_SPLIT_AND_MERGE(2)
DEFINE_SPLIT_AND_MERGE(3)
DEFINE_SPLIT_AND_MERGE(4)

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
    for (ptrdiff_t x = 0; x < count; x = next_vector(x, count)) {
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

static void mix(uint8_t *const *out, const Mix *mixes, int outputs, const uint8_t *const *in,
                int count)
{
    USE_PLAIN_IF_SHORT(count, mix(out, mixes, outputs, in, count));
    if (outputs == 1)
        mix_outputs(out, mixes, 1, in, count);
    else if (outputs == 2)
        mix_outputs(out, mixes, 2, in, count);
    else
        mix_outputs(out, mixes, 3, in, count);
}

static ALWAYS_INLINE I16 multiply_words(const uint8_t *a, const uint8_t *b)
{
    U16 product = (U16)load_widened(a) * (U16)load_widened(b) + 128;
    return (I16)((product + (product >> 8)) >> 8);
}

static void multiply(uint8_t *out, const uint8_t *a, const uint8_t *b, int count)
{
    USE_PLAIN_IF_SHORT(count, multiply(out, a, b, count));
    for (ptrdiff_t x = 0; x < count; x = next_vector(x, count))
        store(out + x, narrow(multiply_words(a + x, b + x),
                              multiply_words(a + x + VECTOR_WORDS, b + x + VECTOR_WORDS)));
}

static void blend(int16_t *sums, const uint8_t *upper, const uint8_t *lower, int lower_weight,
                  int count)
{
    USE_PLAIN_IF_SHORT(count, blend(sums, upper, lower, lower_weight, count));
    I16 upper_weights = splat(FILTER_UNIT - lower_weight), lower_weights = splat(lower_weight);
    for (ptrdiff_t x = 0; x < count; x = next_vector(x, count)) {
        UNROLL
        for (ptrdiff_t i = x; i < x + VECTOR_BYTES; i += VECTOR_WORDS)
            store(sums + i, load_widened(upper + i) * upper_weights +
                                load_widened(lower + i) * lower_weights);
    }
}

static ALWAYS_INLINE I16 filter_words(const int16_t *centre, const int16_t taps[3], I16 bias)
{
    I16 sum = load(centre - 1) * taps[0] + load(centre) * taps[1] + load(centre + 1) * taps[2];
    return (sum + bias) >> FILTER_SHIFT;
}

static ALWAYS_INLINE I16 bias_from(ptrdiff_t x)
{
    return splat_pair(filter_bias((int)x), filter_bias((int)x + 1));
}

static void filter_keep(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    USE_PLAIN_IF_SHORT(count, filter_keep(out, sums, filter, count));
    const RowFilter local = *filter;
    for (ptrdiff_t x = 0; x < count; x = next_vector(x, count))
        store(out + x, narrow(filter_words(sums + x, local.taps[0], bias_from(x)),
                              filter_words(sums + x + VECTOR_WORDS, local.taps[0], bias_from(x))));
}

static void filter_halve(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count)
{
    USE_PLAIN_IF_SHORT(count, filter_halve(out, sums, filter, count));
    I16 before = splat_pair(0, filter->taps[0][0]);
    I16 within = splat_pair(filter->taps[0][1], filter->taps[0][2]);
    for (ptrdiff_t x = 0; x < count; x = next_vector(x, count)) {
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
    USE_PLAIN_IF_SHORT(count, filter_double(out, sums, filter, count));
    const RowFilter local = *filter;
    ptrdiff_t paired = count & ~1;
    for (ptrdiff_t x = 0; x < paired; x = next_vector(x, paired)) {
        U16 even = (U16)filter_words(sums + x / 2, local.taps[0], splat(filter_bias(0)));
        U16 odd = (U16)filter_words(sums + x / 2, local.taps[1], splat(filter_bias(1)));
        store(out + x, (I16)(even | odd << 8));
    }
    jfif_kernels_c.filter_double(out + paired, sums + paired / 2, filter, count & 1);
}

static void use_row_kernels(Kernels *kernels)
{
    kernels->mix = mix;
    kernels->multiply = multiply;
    kernels->blend = blend;
    kernels->filter_keep = filter_keep;
    kernels->filter_halve = filter_halve;
    kernels->filter_double = filter_double;
    kernels->split[2] = split2;
    kernels->split[3] = split3;
    kernels->split[4] = split4;
    kernels->merge[2] = merge2;
    kernels->merge[3] = merge3;
    kernels->merge[4] = merge4;
}
