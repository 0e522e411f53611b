/* SPDX-License-Identifier: MIT */
/* The fused colour conversions in plain C. */
#pragma once

#include "dsp/kernels.h"
#include "dsp/plain/arithmetic.h"

/* Chroma is centred on 0, with COLOUR_BITS of fraction. The products for red and blue are rounded
 * to whole levels. Green's two are added first, and rounded once. */
static ALWAYS_INLINE void put_pixel(uint8_t *pixel, int luma, int16_t first, int16_t second,
                                    ToRgb how)
{
    int16_t green =
        (int16_t)(multiply_q15(first, how.green[0]) + multiply_q15(second, how.green[1]));
    uint8_t *colours = pixel + how.layout.first_colour;
    if (how.layout.size == 4)
        pixel[how.layout.first_colour ? 0 : 3] = 0xff;
    colours[0] = to_byte(luma + multiply_q15(first, how.outer[0]));
    colours[1] = to_byte(luma + multiply_q15(green, 1 << (15 - COLOUR_BITS)));
    colours[2] = to_byte(luma + multiply_q15(second, how.outer[1]));
}

static ALWAYS_INLINE void to_rgb_in(PixelLayout layout, uint8_t *restrict pixels,
                                    const uint8_t *const rows[3], ToRgb how, int count)
{
    const uint8_t *luma = rows[0], *first = rows[1], *second = rows[2];
    how.layout = layout;
    for (ptrdiff_t x = 0; x < count; x++)
        put_pixel(pixels + x * layout.size, luma[x],
                  (int16_t)((first[x] - 128) * (1 << COLOUR_BITS)),
                  (int16_t)((second[x] - 128) * (1 << COLOUR_BITS)), how);
}

static void to_rgb(uint8_t *pixels, const uint8_t *const rows[3], const ToRgb *how, int count)
{
    FOR_LAYOUT(how->layout, to_rgb_in, pixels, rows, *how, count);
}

static ALWAYS_INLINE int16_t doubled_chroma(const int16_t *sum, int side)
{
    return (int16_t)(3 * sum[0] + sum[side] - (128 << COLOUR_BITS));
}

static ALWAYS_INLINE void double_to_rgb_in(PixelLayout layout, uint8_t *restrict pixels,
                                           const uint8_t *luma, const int16_t *const sums[2],
                                           ToRgb how, int count)
{
    const int16_t *first = sums[0], *second = sums[1];
    how.layout = layout;
    ptrdiff_t x = 0;
    for (; x < count / 2; x++) {
        put_pixel(pixels + 2 * x * layout.size, luma[2 * x], doubled_chroma(first + x, -1),
                  doubled_chroma(second + x, -1), how);
        put_pixel(pixels + (2 * x + 1) * layout.size, luma[2 * x + 1], doubled_chroma(first + x, 1),
                  doubled_chroma(second + x, 1), how);
    }
    if (count % 2)
        put_pixel(pixels + 2 * x * layout.size, luma[2 * x], doubled_chroma(first + x, -1),
                  doubled_chroma(second + x, -1), how);
}

static void double_to_rgb(uint8_t *pixels, const uint8_t *luma, const int16_t *const sums[2],
                          const ToRgb *how, int count)
{
    FOR_LAYOUT(how->layout, double_to_rgb_in, pixels, luma, sums, *how, count);
}

static ALWAYS_INLINE int weigh_colours(const int colours[3], const int16_t weights[3], int sum)
{
    UNROLL
    for (int c = 0; c < 3; c++)
        sum += multiply_q15((int16_t)(colours[c] << COLOUR_BITS), weights[c]);
    return sum;
}

static ALWAYS_INLINE void halve_from_rgb_in(PixelLayout layout, uint8_t *const luma[2],
                                            uint8_t *const chroma[2],
                                            const uint8_t *const pixels[2], FromRgb how, int count)
{
    const uint8_t *const in[2] = {pixels[0] + layout.first_colour, pixels[1] + layout.first_colour};
    uint8_t *const out[4] = {luma[0], luma[1], chroma[0], chroma[1]};
    for (int left = 0; left < count; left += 2) {
        int totals[3] = {0};
        UNROLL
        for (int i = 0; i < 4; i++) {
            ptrdiff_t x = min_int(left + i % 2, count - 1);
            const uint8_t *pixel = in[i / 2] + x * layout.size;
            int colours[3] = {pixel[0], pixel[1], pixel[2]};
            out[i / 2][x] =
                to_byte(weigh_colours(colours, how.weights[0], how.offsets[0]) >> COLOUR_BITS);
            for (int c = 0; c < 3; c++)
                totals[c] += colours[c];
        }
        for (int c = 1; c < 3; c++)
            out[1 + c][left / 2] =
                to_byte(weigh_colours(totals, how.weights[c], how.offsets[c]) >> (COLOUR_BITS + 2));
    }
}

static void halve_from_rgb(uint8_t *const luma[2], uint8_t *const chroma[2],
                           const uint8_t *const pixels[2], const FromRgb *how, int count)
{
    FOR_LAYOUT(how->layout, halve_from_rgb_in, luma, chroma, pixels, *how, count);
}

static void change_luma(uint8_t *restrict out, const uint8_t *luma, const int16_t *const sums[2],
                        const LumaChange *how, int count)
{
    for (int x = 0; x < count; x++) {
        int16_t shades[2]; /* Chroma at the nearest sum, and at the next nearest. */
        for (int i = 0; i < 2; i++) {
            int at = x / 2 + (x % 2 ? i : -i);
            shades[i] = (int16_t)(multiply_q15(sums[0][at], how->chroma[0]) +
                                  multiply_q15(sums[1][at], how->chroma[1]));
        }
        int shade =
            shades[0] + multiply_q15((int16_t)(shades[1] - shades[0]), how->neighbour[x % 2]);
        int own = multiply_q15((int16_t)(luma[x] << (COLOUR_BITS + 1)), how->luma);
        out[x] = to_byte((own + shade + how->offset) >> COLOUR_BITS);
    }
}

static void change_chroma(uint8_t *const out[2], const int16_t *const sums[2],
                          const ChromaChange *given, int count)
{
    const ChromaChange how = *given;
    const int16_t *const in[2] = {sums[0], sums[1]};
    uint8_t *const rows[2] = {out[0], out[1]};
    for (int x = 0; x < count; x++) {
        int16_t sited[2];
        for (int c = 0; c < 2; c++)
            sited[c] = (int16_t)(in[c][x - 1] * how.taps[0] + in[c][x] * how.taps[1] +
                                 in[c][x + 1] * how.taps[2]);
        for (int c = 0; c < 2; c++)
            rows[c][x] = to_byte((multiply_q15(sited[0], how.weights[c][0]) +
                                  multiply_q15(sited[1], how.weights[c][1]) + how.offsets[c]) >>
                                 COLOUR_BITS);
    }
}

/* For one of R, G and B in a 2x2 cell. All values are levels with COLOUR_BITS of fraction. */
static ALWAYS_INLINE int shift_for_light(const int levels[4], const int lumas[4],
                                         int mean_less_luma)
{
    int lost = 0, slopes = 0;
    for (int i = 0; i < 4; i++) {
        int shown = clamp_int(lumas[i] + mean_less_luma, 0, 255 << COLOUR_BITS);
        int slope = levels[i] + shown + (2 * LIGHT_OFFSET << COLOUR_BITS);
        lost += multiply_q15((int16_t)(2 * (levels[i] - shown)), (int16_t)slope);
        slopes += slope >> 2;
    }
    int shift = multiply_q15((int16_t)clamp_int(4 * lost, INT16_MIN, INT16_MAX),
                             (int16_t)(slope_reciprocals[min_int(slopes >> 10, 15)] << 7));
    return shift + (shift >> 1);
}

static ALWAYS_INLINE int weigh_fine_colours(int first, int second, int third,
                                            const int16_t weights[3])
{
    return multiply_q15((int16_t)first, weights[0]) + multiply_q15((int16_t)second, weights[1]) +
           multiply_q15((int16_t)third, weights[2]);
}

static void halve_in_light(uint8_t *const luma[2], uint8_t *const chroma[2],
                           const uint8_t *const pixels[2], const FromRgb *how, int count)
{
    for (int left = 0; left < count; left += 2) {
        int levels[3][4], lumas[4], means[3] = {0}, shifts[3], all_luma = 0;
        for (int i = 0; i < 4; i++) {
            const uint8_t *pixel = pixels[i / 2] + how->layout.first_colour +
                                   (ptrdiff_t)min_int(left + i % 2, count - 1) * how->layout.size;
            for (int c = 0; c < 3; c++) {
                levels[c][i] = pixel[c] << COLOUR_BITS;
                means[c] += levels[c][i] >> 2;
            }
            lumas[i] =
                weigh_fine_colours(levels[0][i], levels[1][i], levels[2][i], how->weights[0]);
            all_luma += lumas[i];
        }
        for (int c = 0; c < 3; c++) {
            shifts[c] = shift_for_light(levels[c], lumas, means[c] - (all_luma >> 2));
            means[c] += shifts[c];
        }
        int lift = weigh_fine_colours(shifts[0], shifts[1], shifts[2], how->weights[0]);
        for (int i = 0; i < 4; i++)
            luma[i / 2][min_int(left + i % 2, count - 1)] =
                to_byte((lumas[i] + lift + how->offsets[0]) >> COLOUR_BITS);
        for (int c = 1; c < 3; c++)
            chroma[c - 1][left / 2] =
                to_byte((weigh_fine_colours(means[0], means[1], means[2], how->weights[c]) +
                         (how->offsets[c] >> 2)) >>
                        COLOUR_BITS);
    }
}
