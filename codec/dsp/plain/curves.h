/* SPDX-License-Identifier: MIT */
/* The plain kernels of the colour stage, and the mix of deep samples. */
#pragma once

#include "dsp/kernels.h"
#include "dsp/plain/arithmetic.h"

static void split_signals(int16_t *const rows[4], const uint8_t *pixels, int channels, int count)
{
    for (int c = 0; c < channels; c++)
        for (ptrdiff_t x = 0; x < count; x++)
            rows[c][x] = (int16_t)(pixels[4 * x + c] * 0x101 >> 1);
}

static void merge_signals(uint8_t *pixels, const int16_t *const rows[3], PixelLayout layout,
                          int count)
{
    memset(pixels, 0xff, (size_t)count * (size_t)layout.size);
    for (int c = 0; c < 3; c++)
        for (ptrdiff_t x = 0; x < count; x++)
            pixels[x * layout.size + layout.first_colour + c] =
                to_byte(multiply_q15(rows[c][x], 255));
}

static ALWAYS_INLINE int16_t follow_curve(const Curve *curve, int signal)
{
    int segment = signal >> SEGMENT_BITS;
    int16_t terms[3], t = (int16_t)(signal << (SIGNAL_BITS - SEGMENT_BITS) & SIGNAL_PEAK);
    for (int i = 0; i < 3; i++)
        terms[i] = (int16_t)(curve->terms[i][0][segment] | curve->terms[i][1][segment] << 8);
    int rise = multiply_q15(t, (int16_t)(terms[1] + multiply_q15(t, terms[2])));
    return (int16_t)clamp_int(terms[0] + rise, 0, SIGNAL_PEAK);
}

static ALWAYS_INLINE float light_of(const LightCurve *curve, int signal)
{
    float root = follow_curve(&curve->root, signal);
    return root * root * curve->scale + curve->offset;
}

static ALWAYS_INLINE int32_t bits_of(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static ALWAYS_INLINE int key_of(float light)
{
    return clamp_int((bits_of(light + LIGHT_TOE) >> KEY_SHIFT) - KEY_BASE, 0, SIGNAL_PEAK);
}

static ALWAYS_INLINE float weigh_light(float *const rows[3], int x, const float weights[3])
{
    return rows[0][x] * weights[0] + rows[1][x] * weights[1] + rows[2][x] * weights[2];
}

static void to_light(float *out, const int16_t *signals, const LightCurve *curve, int count)
{
    for (int x = 0; x < count; x++)
        out[light_index(x)] = light_of(curve, signals[x] & SIGNAL_PEAK);
}

static void from_light(int16_t *signals, const float *light, const Curve *curve, int count)
{
    for (int x = 0; x < count; x++)
        signals[x] = follow_curve(curve, key_of(light[light_index(x)]));
}

static void mix_light(float *const rows[3], const LightMix *how, int count)
{
    for (int x = 0; x < count; x++) {
        float mixed[3];
        for (int c = 0; c < 3; c++)
            mixed[c] = weigh_light(rows, x, how->weights[c]);
        for (int c = 0; c < 3; c++)
            rows[c][x] = mixed[c];
    }
}

static void scale_light(float *const rows[3], const LightGain *how, int count)
{
    for (int x = 0; x < count; x++) {
        int largest = max_int(max_int(key_of(rows[0][x]), key_of(rows[1][x])), key_of(rows[2][x]));
        int key = how->by_largest ? 2 * max_int(largest - MIDDLE_KEY, 0)
                                  : key_of(weigh_light(rows, x, how->weights));
        float gain = light_of(&how->curve, key);
        for (int c = 0; c < 3; c++)
            rows[c][x] *= gain;
    }
}

static void boost_light(float *light, const float *gains, const float offsets[2], int count)
{
    for (int x = 0; x < count; x++)
        light[x] = (light[x] + offsets[0]) * gains[x] + offsets[1];
}

static void mix_deep(uint8_t *const *out, const DeepMix *how, const uint8_t *const in[3], int count)
{
    for (int o = 0; o < how->outputs; o++) {
        for (int x = 0; x < count; x++) {
            float sum = how->terms[o][3];
            for (int c = 0; c < 3; c++)
                if (how->inputs >> c & 1)
                    sum += (float)get_sample(in[c], x, how->from_wide) * how->terms[o][c];
            set_sample(out[o], x, how->peak > 255,
                       clamp_int(bits_of(sum + ROUNDING_FLOAT) - ROUNDING_BITS, 0, how->peak));
        }
    }
}
