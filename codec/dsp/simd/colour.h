/* SPDX-License-Identifier: MIT */
/* The fused colour conversions. Where chroma is half as wide as luma, one vector of chroma serves a
 * vector of even pixels and one of odd pixels. Those are interleaved only after narrowing to bytes.
 */
#pragma once

#include "dsp/simd/row_walk.h"

static ALWAYS_INLINE void find_colours(I16 colours[3], I16 luma, I16 first, I16 second,
                                       const ToRgb *how)
{
    I16 green = scale(first, how->green[0]) + scale(second, how->green[1]);
    colours[0] = luma + scale(first, how->outer[0]);
    colours[1] = add_rounded(luma, green);
    colours[2] = luma + scale(second, how->outer[1]);
}

static ALWAYS_INLINE void store_colours(uint8_t *pixels, PixelLayout layout, I16 halves[2][3],
                                        I16 (*join)(I16, I16))
{
    I16 planes[4] = {splat(-1), splat(-1), splat(-1), splat(-1)};
    UNROLL
    for (int c = 0; c < 3; c++)
        planes[layout.first_colour + c] = join(halves[0][c], halves[1][c]);
    store_pixels(pixels, planes, layout.size);
}

static ALWAYS_INLINE void to_rgb_in(PixelLayout layout, uint8_t *pixels,
                                    const uint8_t *const rows[3], ToRgb how, int count)
{
    const uint8_t *luma = rows[0], *first = rows[1], *second = rows[2];
    FOR_EACH_VECTOR (x, count) {
        I16 halves[2][3];
        UNROLL
        for (ptrdiff_t half = 0; half < 2; half++) {
            ptrdiff_t at = x + half * VECTOR_WORDS;
            find_colours(halves[half], load_widened(luma + at),
                         (load_widened(first + at) - 128) * (1 << COLOUR_BITS),
                         (load_widened(second + at) - 128) * (1 << COLOUR_BITS), &how);
        }
        store_colours(pixels + x * layout.size, layout, halves, narrow);
    }
}

static void to_rgb(uint8_t *pixels, const uint8_t *const rows[3], const ToRgb *how, int count)
{
    USE_PLAIN_IF_SHORT(count, colour.to_rgb(pixels, rows, how, count));
    FOR_LAYOUT(how->layout, to_rgb_in, pixels, rows, *how, count);
}

static ALWAYS_INLINE void double_to_rgb_in(PixelLayout layout, uint8_t *pixels, const uint8_t *luma,
                                           const int16_t *const sums[2], ToRgb how, int count)
{
    const int16_t *const rows[2] = {sums[0], sums[1]};
    FOR_EACH_VECTOR (x, count) {
        I16 lumas[2], even[2], odd[2], halves[2][3];
        split_and_shift(load(luma + x), 0, &lumas[0], &lumas[1]);
        UNROLL
        for (int c = 0; c < 2; c++) {
            /* x is even, so it is also the offset of its sums in bytes. */
            const int16_t *sum = (const void *)((const char *)rows[c] + x);
            I16 near = load(sum) * 3 - (128 << COLOUR_BITS);
            even[c] = near + load(sum - 1);
            odd[c] = near + load(sum + 1);
        }
        find_colours(halves[0], lumas[0], even[0], even[1], &how);
        find_colours(halves[1], lumas[1], odd[0], odd[1], &how);
        store_colours(pixels + x * layout.size, layout, halves, pack_alternately);
    }
}

static void double_to_rgb(uint8_t *pixels, const uint8_t *luma, const int16_t *const sums[2],
                          const ToRgb *how, int count)
{
    USE_PLAIN_IF_SHORT(count, colour.double_to_rgb(pixels, luma, sums, how, count));
    ptrdiff_t x = count & ~1;
    FOR_LAYOUT(how->layout, double_to_rgb_in, pixels, luma, sums, *how, count & ~1);
    if (x < count)
        jfif_kernels_c.colour.double_to_rgb(pixels + x * how->layout.size, luma + x,
                                            (const int16_t *[]){sums[0] + x / 2, sums[1] + x / 2},
                                            how, 1);
}

static ALWAYS_INLINE I16 weigh_colours(const I16 colours[3], const FromRgb *how, int output,
                                       int shift)
{
    const int16_t *weights = how->weights[output];
    I16 sum = scale(colours[0], weights[0]) + scale(colours[1], weights[1]) +
              scale(colours[2], weights[2]);
    return add_saturated(sum, splat(how->offsets[output])) >> shift;
}

static ALWAYS_INLINE void halve_from_rgb_in(PixelLayout layout, uint8_t *const luma[2],
                                            uint8_t *const chroma[2],
                                            const uint8_t *const pixels[2], FromRgb how, int count)
{
    const uint8_t *const in[2] = {pixels[0], pixels[1]};
    uint8_t *const out[4] = {luma[0], luma[1], chroma[0], chroma[1]};
    FOR_EACH_VECTOR (x, count) {
        I16 totals[3] = {0};
        UNROLL
        for (int y = 0; y < 2; y++) {
            I16 planes[4], even[3], odd[3];
            load_pixels(planes, in[y] + x * layout.size, layout.size);
            UNROLL
            for (int c = 0; c < 3; c++) {
                split_and_shift(planes[layout.first_colour + c], COLOUR_BITS, &even[c], &odd[c]);
                totals[c] += even[c] + odd[c];
            }
            store(out[y] + x, pack_alternately(weigh_colours(even, &how, 0, COLOUR_BITS),
                                               weigh_colours(odd, &how, 0, COLOUR_BITS)));
        }
        I16 both = narrow(weigh_colours(totals, &how, 1, COLOUR_BITS + 2),
                          weigh_colours(totals, &how, 2, COLOUR_BITS + 2));
        store_half(out[2] + (x >> 1), both, false);
        store_half(out[3] + (x >> 1), both, true);
    }
}

static inline void halve_odd_column(HalveRows halve, uint8_t *const luma[2],
                                    uint8_t *const chroma[2], const uint8_t *const pixels[2],
                                    const FromRgb *how, int count)
{
    ptrdiff_t x = count & ~1, at = x * how->layout.size;
    if (x < count)
        halve((uint8_t *[]){luma[0] + x, luma[1] + x},
              (uint8_t *[]){chroma[0] + x / 2, chroma[1] + x / 2},
              (const uint8_t *[]){pixels[0] + at, pixels[1] + at}, how, 1);
}

static void halve_from_rgb(uint8_t *const luma[2], uint8_t *const chroma[2],
                           const uint8_t *const pixels[2], const FromRgb *how, int count)
{
    USE_PLAIN_IF_SHORT(count, colour.halve_from_rgb(luma, chroma, pixels, how, count));
    FOR_LAYOUT(how->layout, halve_from_rgb_in, luma, chroma, pixels, *how, count & ~1);
    halve_odd_column(jfif_kernels_c.colour.halve_from_rgb, luma, chroma, pixels, how, count);
}

static void change_luma(uint8_t *out, const uint8_t *luma, const int16_t *const sums[2],
                        const LumaChange *given, int count)
{
    USE_PLAIN_IF_SHORT(count, colour.change_luma(out, luma, sums, given, count));
    const LumaChange how = *given;
    const int16_t *first = sums[0], *second = sums[1];
    ptrdiff_t paired = count & ~1;
    FOR_EACH_VECTOR (x, paired) {
        /* Chroma at the previous, this and the next sum; and at even and odd pixels. */
        I16 shades[3], halves[2];
        UNROLL
        for (int i = 0; i < 3; i++)
            shades[i] = scale(load(first + (x >> 1) + i - 1), how.chroma[0]) +
                        scale(load(second + (x >> 1) + i - 1), how.chroma[1]);
        split_and_shift(load(luma + x), COLOUR_BITS + 1, &halves[0], &halves[1]);
        UNROLL
        for (ptrdiff_t i = 0; i < 2; i++)
            halves[i] = (scale(halves[i], how.luma) + (shades[1] + how.offset) +
                         scale(shades[2 * i] - shades[1], how.neighbour[i])) >>
                        COLOUR_BITS;
        store(out + x, pack_alternately(halves[0], halves[1]));
    }
    if (paired < count)
        jfif_kernels_c.colour.change_luma(
            out + paired, luma + paired,
            (const int16_t *[]){first + paired / 2, second + paired / 2}, given, 1);
}

static void change_chroma(uint8_t *const out[2], const int16_t *const sums[2],
                          const ChromaChange *given, int count)
{
    USE_PLAIN_IF_SHORT(count, colour.change_chroma(out, sums, given, count));
    const ChromaChange how = *given;
    const int16_t *const in[2] = {sums[0], sums[1]};
    uint8_t *const rows[2] = {out[0], out[1]};
    FOR_EACH_VECTOR (x, count) {
        I16 halves[2][2];
        UNROLL
        for (ptrdiff_t half = 0; half < 2; half++) {
            I16 first = weigh_taps(in[0] + x + half * VECTOR_WORDS, how.taps),
                second = weigh_taps(in[1] + x + half * VECTOR_WORDS, how.taps);
            UNROLL
            for (int c = 0; c < 2; c++)
                halves[c][half] = (scale(first, how.weights[c][0]) +
                                   scale(second, how.weights[c][1]) + how.offsets[c]) >>
                                  COLOUR_BITS;
        }
        UNROLL
        for (int c = 0; c < 2; c++)
            store(rows[c] + x, narrow(halves[c][0], halves[c][1]));
    }
}

static void use_colour_kernels(Kernels *kernels)
{
    kernels->colour.to_rgb = to_rgb;
    kernels->colour.double_to_rgb = double_to_rgb;
    kernels->colour.halve_from_rgb = halve_from_rgb;
    kernels->colour.change_luma = change_luma;
    kernels->colour.change_chroma = change_chroma;
}
