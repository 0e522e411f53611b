/* SPDX-License-Identifier: MIT */
/* The colour stage's kernels. A signal is a colour as it is stored, in a word
 * from 0 to SIGNAL_PEAK. Light is linear, in a float. */
#pragma once

#include "dsp/rows.h"

enum {
    SIGNAL_BITS = 15,
    SIGNAL_PEAK = (1 << SIGNAL_BITS) - 1,
    CURVE_SEGMENTS = 16,
    SEGMENT_BITS = 11,
    LIGHT_BATCH = 64, /* These kernels take counts that are multiples of it. */
};

/* The index of a pixel in a row of light. Within a batch the order is 0-3, 8-11 ... 4-7, 12-15 ...,
 * so that vectors of any width widen and narrow without a shuffle across granules. */
static inline ptrdiff_t light_index(ptrdiff_t x)
{
    return (x & -LIGHT_BATCH) + (x & (LIGHT_BATCH - 8)) / 2 + (x & 3) + (x & 4) * (LIGHT_BATCH / 8);
}

/* A parabola for each sixteenth of the signal: a + t (b + t c), for t from 0 to 1. The terms' low
 * and high bytes are in separate tables, so that a byte shuffle can look them up. */
typedef struct {
    uint8_t terms[3][2][CURVE_SEGMENTS];
} Curve;

/* Light is root x root x scale + offset. The curve gives the square root, since 16 bits are too few
 * for dark linear light, and the root of a gamma curve is nearly straight. */
typedef struct {
    Curve root;
    float scale, offset;
} LightCurve;

/* A curve of light is steepest near 0, so its input is a logarithmic key, with a segment for each
 * stop. The key is the low four exponent bits and the top mantissa bits of the float light +
 * LIGHT_TOE. The key of 0 is 0, that of 1/2 is 15 x 2048, and from 1 on it is SIGNAL_PEAK. */
#define LIGHT_TOE 0x1p-16F
enum {
    KEY_SHIFT = 23 - SEGMENT_BITS,
    KEY_BASE = (127 - CURVE_SEGMENTS) << SEGMENT_BITS,
    MIDDLE_KEY = 1 << (SIGNAL_BITS - 1)
};

/* One factor for all three channels of a pixel, which keeps its hue. With `by_largest` the curve
 * spans only the top eight stops, with two segments for each. */
typedef struct {
    bool by_largest; /* The curve's input is max(R, G, B), and not the weighted sum. */
    float weights[3];
    LightCurve curve;
} LightGain;

typedef struct {
    float weights[3][3];
} LightMix;

enum { NODE_BITS = 10, RGB_GRID_BITS = 5, INK_GRID_BITS = 4 };

/* A grid of 2^RGB_GRID_BITS + 1 nodes each way, or for four inks 2^INK_GRID_BITS + 1. The first
 * channel changes fastest. A node holds three signals of NODE_BITS, the first lowest. */
typedef struct {
    int channels;
    const uint32_t *nodes;
} ColourTable;

typedef struct {
    /* All but merge_signals() take multiples of LIGHT_BATCH. split_signals()
     * takes 3 or 4 channels from pixels of four bytes. */
    void (*split_signals)(int16_t *const rows[4], const uint8_t *pixels, int channels, int count);
    void (*merge_signals)(uint8_t *pixels, const int16_t *const rows[3], PixelLayout layout,
                          int count);
    void (*to_light)(float *out, const int16_t *signals, const LightCurve *curve, int count);
    void (*from_light)(int16_t *signals, const float *light, const Curve *curve, int count);
    /* These work in place. */
    void (*mix_light)(float *const rows[3], const LightMix *how, int count);
    void (*scale_light)(float *const rows[3], const LightGain *how, int count);
    /* (light + offsets[0]) x gain + offsets[1] */
    void (*boost_light)(float *light, const float *gains, const float offsets[2], int count);
    void (*interpolate)(int16_t *const rows[4], const ColourTable *table, int count);
} LightKernels;
