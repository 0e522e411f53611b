/* SPDX-License-Identifier: MIT */
/* The kernels of the colour stage, and the mix of deep samples. A step takes two vectors of words,
 * since their segments make one vector of bytes, and so four of floats. */
#pragma once

#include "dsp/simd/colour.h"

enum { VECTOR_FLOATS = VECTOR_BYTES / 4 };

typedef struct {
    I16 terms[3][2];
    float scale, offset;
} CurveTables;

static ALWAYS_INLINE F32 splat_float(float value)
{
    return value - (F32){0};
}

#define times(values, factor) multiply_floats(values, splat_float(factor))
#define plus(values, term) add_floats(values, splat_float(term))

/* The words are unsigned. With the exponent of 2^23, a float's mantissa is an integer. */
static ALWAYS_INLINE void words_to_floats(F32 floats[2], I16 words)
{
    floats[0] = plus((F32)zip_low16(words, splat(0x4b00)), -0x1p23F);
    floats[1] = plus((F32)zip_high16(words, splat(0x4b00)), -0x1p23F);
}

static ALWAYS_INLINE CurveTables load_curve(const Curve *curve, float factor, float offset)
{
    CurveTables tables = {.scale = factor, .offset = offset};
    UNROLL
    for (int i = 0; i < 6; i++)
        tables.terms[i / 2][i % 2] = load_granules(curve->terms[i / 2][i % 2], 0);
    return tables;
}

static ALWAYS_INLINE void follow_curve(I16 signals[2], const CurveTables *curve)
{
    I16 segments = pack_to_bytes(signals[0] >> SEGMENT_BITS, signals[1] >> SEGMENT_BITS);
    I16 terms[2][3];
    UNROLL
    for (int i = 0; i < 3; i++) {
        I16 low = shuffle8(curve->terms[i][0], segments),
            high = shuffle8(curve->terms[i][1], segments);
        terms[0][i] = zip_low8(low, high);
        terms[1][i] = zip_high8(low, high);
    }
    UNROLL
    for (int i = 0; i < 2; i++) {
        I16 t = (I16)((U16)signals[i] << (SIGNAL_BITS - SEGMENT_BITS)) & SIGNAL_PEAK;
        I16 slope = (I16)((U16)terms[i][1] + (U16)multiply_q15(t, terms[i][2]));
        signals[i] = larger(add_saturated(terms[i][0], multiply_q15(t, slope)), splat(0));
    }
}

static ALWAYS_INLINE void light_of(F32 light[4], I16 signals[2], const CurveTables *curve)
{
    follow_curve(signals, curve);
    words_to_floats(light, signals[0]);
    words_to_floats(light + 2, signals[1]);
    UNROLL
    for (int i = 0; i < 4; i++)
        light[i] = plus(times(multiply_floats(light[i], light[i]), curve->scale), curve->offset);
}

static ALWAYS_INLINE I16 keys_of(F32 first, F32 second)
{
    I16 keys = pack_to_words(((I32)plus(first, LIGHT_TOE) >> KEY_SHIFT) - KEY_BASE,
                             ((I32)plus(second, LIGHT_TOE) >> KEY_SHIFT) - KEY_BASE);
    return larger(keys, splat(0));
}

static ALWAYS_INLINE I16 keys_at(const float *light)
{
    return keys_of((F32)load(light), (F32)load(light + VECTOR_FLOATS));
}

static ALWAYS_INLINE I16 keys_of_largest(float *const rows[3], ptrdiff_t x)
{
    I16 keys = larger(larger(keys_at(rows[0] + x), keys_at(rows[1] + x)), keys_at(rows[2] + x));
    return 2 * amount_over((U16)keys, (U16)splat(MIDDLE_KEY));
}

static ALWAYS_INLINE F32 weigh_light(float *const rows[3], ptrdiff_t x, const float weights[3])
{
    F32 sum = add_floats(times((F32)load(rows[0] + x), weights[0]),
                         times((F32)load(rows[1] + x), weights[1]));
    return add_floats(sum, times((F32)load(rows[2] + x), weights[2]));
}

static void split_signals(int16_t *const given[4], const uint8_t *pixels, int channels, int count)
{
    int16_t *const rows[4] = {given[0], given[1], given[2], given[3]};
    for (ptrdiff_t x = 0; x < count; x += VECTOR_BYTES) {
        I16 planes[4];
        load_pixels(planes, pixels + 4 * x, 4);
        UNROLL
        for (int c = 0; c < 4; c++) {
            if (c == 3 && channels == 3)
                break;
            I16 bytes = spread_halves(planes[c]);
            store(rows[c] + x, (I16)((U16)zip_low8(bytes, bytes) >> 1));
            store(rows[c] + x + VECTOR_WORDS, (I16)((U16)zip_high8(bytes, bytes) >> 1));
        }
    }
}

static ALWAYS_INLINE void merge_signals_in(PixelLayout layout, uint8_t *pixels,
                                           const int16_t *const given[3], int count)
{
    const int16_t *const rows[3] = {given[0], given[1], given[2]};
    FOR_EACH_VECTOR (x, count) {
        I16 halves[2][3];
        UNROLL
        for (ptrdiff_t i = 0; i < 6; i++)
            halves[i % 2][i / 2] = scale(load(rows[i / 2] + x + i % 2 * VECTOR_WORDS), 255);
        store_colours(pixels + x * layout.size, layout, halves, narrow);
    }
}

static void merge_signals(uint8_t *pixels, const int16_t *const rows[3], PixelLayout layout,
                          int count)
{
    USE_PLAIN_IF_SHORT(count, light.merge_signals(pixels, rows, layout, count));
    FOR_LAYOUT(layout, merge_signals_in, pixels, rows, count);
}

/* Runs over the steps of each batch. A step's signals start at x, and its light at `at`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): they are names. */
#define FOR_EACH_STEP(x, at, count)                                                                \
    for (ptrdiff_t batch_ = 0; batch_ < (count); batch_ += LIGHT_BATCH)                            \
        for (ptrdiff_t x = batch_, at = batch_; x < batch_ + LIGHT_BATCH;                          \
             x += VECTOR_BYTES, at += VECTOR_WORDS)
/* NOLINTEND(bugprone-macro-parentheses) */

enum { HALF_BATCH = LIGHT_BATCH / 2 };

static void to_light(float *out, const int16_t *signals, const LightCurve *curve, int count)
{
    const CurveTables tables = load_curve(&curve->root, curve->scale, curve->offset);
    FOR_EACH_STEP (x, at, count) {
        I16 words[2] = {load(signals + x) & SIGNAL_PEAK,
                        load(signals + x + VECTOR_WORDS) & SIGNAL_PEAK};
        F32 light[4];
        light_of(light, words, &tables);
        UNROLL
        for (ptrdiff_t i = 0; i < 4; i++)
            store(out + at + i / 2 * VECTOR_FLOATS + i % 2 * HALF_BATCH, (I16)light[i]);
    }
}

static void from_light(int16_t *signals, const float *light, const Curve *curve, int count)
{
    const CurveTables tables = load_curve(curve, 0, 0);
    FOR_EACH_STEP (x, at, count) {
        const float *first = light + at, *second = first + VECTOR_FLOATS;
        I16 words[2] = {keys_of((F32)load(first), (F32)load(first + HALF_BATCH)),
                        keys_of((F32)load(second), (F32)load(second + HALF_BATCH))};
        follow_curve(words, &tables);
        store(signals + x, words[0]);
        store(signals + x + VECTOR_WORDS, words[1]);
    }
}

static void mix_light(float *const given[3], const LightMix *given_how, int count)
{
    const LightMix how = *given_how;
    float *const rows[3] = {given[0], given[1], given[2]};
    for (ptrdiff_t x = 0; x < count; x += VECTOR_FLOATS) {
        F32 mixed[3];
        UNROLL
        for (int c = 0; c < 3; c++)
            mixed[c] = weigh_light(rows, x, how.weights[c]);
        UNROLL
        for (int c = 0; c < 3; c++)
            store(rows[c] + x, (I16)mixed[c]);
    }
}

static void scale_light(float *const given[3], const LightGain *how, int count)
{
    const CurveTables tables = load_curve(&how->curve.root, how->curve.scale, how->curve.offset);
    float *const rows[3] = {given[0], given[1], given[2]};
    for (ptrdiff_t x = 0; x < count; x += VECTOR_BYTES) {
        I16 keys[2];
        F32 gains[4];
        UNROLL
        for (ptrdiff_t i = 0; i < 2; i++) {
            ptrdiff_t at = x + i * VECTOR_WORDS;
            keys[i] = how->by_largest
                          ? keys_of_largest(rows, at)
                          : keys_of(weigh_light(rows, at, how->weights),
                                    weigh_light(rows, at + VECTOR_FLOATS, how->weights));
        }
        light_of(gains, keys, &tables);
        UNROLL
        for (ptrdiff_t i = 0; i < 12; i++) {
            float *light = rows[i / 4] + x + i % 4 * VECTOR_FLOATS;
            store(light, (I16)multiply_floats((F32)load(light), gains[i % 4]));
        }
    }
}

static void boost_light(float *light, const float *gains, const float offsets[2], int count)
{
    const float before = offsets[0], after = offsets[1];
    for (ptrdiff_t x = 0; x < count; x += VECTOR_FLOATS)
        store(light + x,
              (I16)plus(multiply_floats(plus((F32)load(light + x), before), (F32)load(gains + x)),
                        after));
}

static ALWAYS_INLINE void mix_deep_words(I16 words[3], const uint8_t *const rows[3], ptrdiff_t x,
                                         const DeepMix *how, int outputs)
{
    F32 sums[3][2];
    UNROLL
    for (int i = 0; i < 2 * outputs; i++)
        sums[i / 2][i % 2] = splat_float(how->terms[i / 2][3]);
    UNROLL
    for (int c = 0; c < 3; c++) {
        F32 samples[2];
        if (!(how->inputs >> c & 1))
            continue;
        words_to_floats(samples,
                        how->from_wide ? load(rows[c] + 2 * x) : load_widened(rows[c] + x));
        UNROLL
        for (int i = 0; i < 2 * outputs; i++)
            sums[i / 2][i % 2] =
                add_floats(sums[i / 2][i % 2], times(samples[i % 2], how->terms[i / 2][c]));
    }
    UNROLL
    for (int o = 0; o < outputs; o++) {
        /* The pack saturates as signed, so 2^15 is subtracted before it and added after. */
        U16 whole =
            (U16)pack_to_words((I32)plus(sums[o][0], ROUNDING_FLOAT) - (ROUNDING_BITS + 0x8000),
                               (I32)plus(sums[o][1], ROUNDING_FLOAT) - (ROUNDING_BITS + 0x8000)) ^
            0x8000;
        words[o] = (I16)(whole - (U16)amount_over(whole, (U16)splat(how->peak)));
    }
}

static ALWAYS_INLINE void mix_deep_outputs(uint8_t *const *out, DeepMix how, int outputs,
                                           const uint8_t *const in[3], int count)
{
    const uint8_t *const rows[3] = {in[0], in[1], in[2]};
    FOR_EACH_VECTOR (x, count) {
        I16 first[3], second[3];
        mix_deep_words(first, rows, x, &how, outputs);
        mix_deep_words(second, rows, x + VECTOR_WORDS, &how, outputs);
        UNROLL
        for (int o = 0; o < outputs; o++) {
            if (how.peak > 255) {
                store(out[o] + 2 * x, first[o]);
                store(out[o] + 2 * x + VECTOR_BYTES, second[o]);
            } else {
                store(out[o] + x, narrow(first[o], second[o]));
            }
        }
    }
}

static void mix_deep(uint8_t *const *out, const DeepMix *how, const uint8_t *const in[3], int count)
{
    USE_PLAIN_IF_SHORT(count, colour.mix_deep(out, how, in, count));
    if (how->outputs == 1)
        mix_deep_outputs(out, *how, 1, in, count);
    else if (how->outputs == 2)
        mix_deep_outputs(out, *how, 2, in, count);
    else
        mix_deep_outputs(out, *how, 3, in, count);
}
