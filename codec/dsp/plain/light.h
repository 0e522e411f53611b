/* Halving chroma without losing light, in plain C.
 *
 * A decoder adds each pixel's own luma to the cell's mean colour, so every colour comes out with
 * luma's contrast in place of its own. But contrast adds light. Between pure red and black, reds of
 * 255 and 0 become 166 and 89, which have the same mean and half the light. So each colour is
 * shifted by its mean error, weighted by how steeply light grows at each pixel. */
#pragma once

#include "dsp/plain/colour.h"

/* For one colour of a cell. All is in levels with COLOUR_BITS of fraction. */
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
