/* The parameters of the colour stage's kernels. A signal is a colour as it is stored, in a word
 * from 0 to SIGNAL_PEAK. Light is linear, in a float. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SIGNAL_BITS = 15,
    SIGNAL_PEAK = (1 << SIGNAL_BITS) - 1,
    CURVE_SEGMENTS = 16,
    SEGMENT_BITS = 11,
    LIGHT_BATCH = 64, /* These kernels take counts that are multiples of it. */
};

/* Where a pixel's light is. In each batch the first four of every eight come first, since vectors
 * of any width then widen and narrow without a shuffle across granules: 0-3, 8-11 ... 4-7, 12-15
 * ... */
static inline ptrdiff_t light_place(ptrdiff_t x)
{
    return (x & -LIGHT_BATCH) + (x & (LIGHT_BATCH - 8)) / 2 + (x & 3) + (x & 4) * (LIGHT_BATCH / 8);
}

/* A parabola for each sixteenth of the signal: a + t (b + t c), for t from 0 to 1. The bytes of the
 * three terms lie apart, so that a shuffle can look them up. */
typedef struct {
    uint8_t terms[3][2][CURVE_SEGMENTS];
} Curve;

/* Light is root x root x scale + offset. A word could not hold dark light itself, and the root of
 * a gamma curve is nearly straight. */
typedef struct {
    Curve root;
    float scale, offset;
} LightCurve;

/* A curve of light is steepest near 0, so it takes a key, with a segment for each stop: the bits of
 * the float light + LIGHT_TOE, from the fourth of its exponent down. The key of 0 is 0, that of 1/2
 * is 15 x 2048, and from 1 on it is SIGNAL_PEAK. */
#define LIGHT_TOE 0x1p-16F
enum {
    KEY_SHIFT = 23 - SEGMENT_BITS,
    KEY_BASE = (127 - CURVE_SEGMENTS) << SEGMENT_BITS,
    MIDDLE_KEY = 1 << (SIGNAL_BITS - 1)
};

/* A factor for all three colours of a pixel, which keeps its hue. By the largest, the curve spans
 * only the top eight stops, with two segments for each. */
typedef struct {
    bool by_largest; /* The curve takes the largest colour's key, and not the weighted sum's. */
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
