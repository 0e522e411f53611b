/* SPDX-License-Identifier: MIT */
/* Chroma downsampling in linear light; plain/colour.h explains it. A vector holds the same pixel of
 * each 2x2 cell. */
#pragma once

#include "dsp/simd/colour.h"
#include "dsp/simd/nibbles.h"

static ALWAYS_INLINE I16 at_most(I16 values, int most)
{
    return values - amount_over((U16)values, (U16)splat(most));
}

static ALWAYS_INLINE I16 shift_for_light(I16 levels[4][3], int c, const I16 lumas[4],
                                         I16 mean_less_luma)
{
    I16 lost = {0}, slopes = {0};
    UNROLL
    for (int i = 0; i < 4; i++) {
        I16 shown = lumas[i] + mean_less_luma;
        shown = at_most(shown & ~(shown >> 15), 255 << COLOUR_BITS);
        I16 slope = levels[i][c] + shown + (2 * LIGHT_OFFSET << COLOUR_BITS);
        lost += multiply_q15(2 * (levels[i][c] - shown), slope);
        slopes += slope >> 2;
    }
    lost = add_saturated(lost, lost);
    I16 reciprocals = look_up_nibbles(slope_reciprocals, at_most(slopes >> 10, 15)) & 0xff;
    I16 shift = multiply_q15(add_saturated(lost, lost), reciprocals << 7);
    return shift + (shift >> 1);
}

static ALWAYS_INLINE I16 weigh_fine_colours(const I16 colours[3], const int16_t weights[3])
{
    return scale(colours[0], weights[0]) + scale(colours[1], weights[1]) +
           scale(colours[2], weights[2]);
}

static ALWAYS_INLINE I16 offset_to_levels(I16 fine, int offset)
{
    return add_saturated(fine, splat(offset)) >> COLOUR_BITS;
}

static ALWAYS_INLINE void halve_in_light_in(PixelLayout layout, uint8_t *const luma[2],
                                            uint8_t *const chroma[2],
                                            const uint8_t *const pixels[2], FromRgb how, int count)
{
    const uint8_t *const in[2] = {pixels[0], pixels[1]};
    uint8_t *const out[4] = {luma[0], luma[1], chroma[0], chroma[1]};
    FOR_EACH_VECTOR (x, count) {
        I16 levels[4][3], lumas[4], means[3], shifts[3];
        UNROLL
        for (int i = 0; i < 4; i += 2) {
            I16 planes[4];
            load_pixels(planes, in[i / 2] + x * layout.size, layout.size);
            UNROLL
            for (int c = 0; c < 3; c++)
                split_and_shift(planes[layout.first_colour + c], COLOUR_BITS, &levels[i][c],
                                &levels[i + 1][c]);
            lumas[i] = weigh_fine_colours(levels[i], how.weights[0]);
            lumas[i + 1] = weigh_fine_colours(levels[i + 1], how.weights[0]);
        }
        /* From limited range, white is 255 x 1.164 levels, and four of those need all 16 bits. */
        I16 mean_luma = (I16)(((U16)lumas[0] + (U16)lumas[1] + (U16)lumas[2] + (U16)lumas[3]) >> 2);
        UNROLL
        for (int c = 0; c < 3; c++) {
            means[c] = (levels[0][c] + levels[1][c] + levels[2][c] + levels[3][c]) >> 2;
            shifts[c] = shift_for_light(levels, c, lumas, means[c] - mean_luma);
            means[c] += shifts[c];
        }
        I16 lift = weigh_fine_colours(shifts, how.weights[0]);
        UNROLL
        for (int i = 0; i < 4; i += 2)
            store(out[i / 2] + x,
                  pack_alternately(offset_to_levels(lumas[i] + lift, how.offsets[0]),
                                   offset_to_levels(lumas[i + 1] + lift, how.offsets[0])));
        I16 both = narrow(
            offset_to_levels(weigh_fine_colours(means, how.weights[1]), how.offsets[1] >> 2),
            offset_to_levels(weigh_fine_colours(means, how.weights[2]), how.offsets[2] >> 2));
        store_half(out[2] + (x >> 1), both, false);
        store_half(out[3] + (x >> 1), both, true);
    }
}

static void halve_in_light(uint8_t *const luma[2], uint8_t *const chroma[2],
                           const uint8_t *const pixels[2], const FromRgb *how, int count)
{
    USE_PLAIN_IF_SHORT(count, colour.halve_in_light(luma, chroma, pixels, how, count));
    FOR_LAYOUT(how->layout, halve_in_light_in, luma, chroma, pixels, *how, count & ~1);
    halve_odd_column(jfif_kernels_c.colour.halve_in_light, luma, chroma, pixels, how, count);
}
