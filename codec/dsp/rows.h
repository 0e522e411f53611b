/* SPDX-License-Identifier: MIT */
/* The kernels for rows of samples: filters, colour conversion and turning. */
#pragma once

#include "base/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A sample of more than 8 bits, at any address. */
typedef uint16_t WideSample __attribute__((aligned(1), may_alias));

static ALWAYS_INLINE int get_sample(const uint8_t *row, ptrdiff_t x, bool wide)
{
    return wide ? ((const WideSample *)row)[x] : row[x];
}

static ALWAYS_INLINE void set_sample(uint8_t *row, ptrdiff_t x, bool wide, int value)
{
    if (wide)
        ((WideSample *)row)[x] = (uint16_t)value;
    else
        row[x] = (uint8_t)value;
}

/* One output channel as a weighted sum of three inputs, each less 128. */
typedef struct {
    int16_t weights[3];
    int16_t offset; /* Includes 1/2, for rounding. */
} Mix;

enum { MIX_WEIGHT_BITS = 13, MIX_OFFSET_BITS = 6 };

/* The same for samples of any depth, with nothing subtracted. */
typedef struct {
    int outputs;
    float terms[3][4]; /* For each output, three weights and an offset. */
    unsigned inputs;   /* A bit for each row that is read. */
    bool from_wide;
    int peak; /* Of the output, which is wide if this is over 255. */
} DeepMix;

/* Adding this float rounds a value, and leaves it in the low bits of the sum. */
#define ROUNDING_FLOAT 0x1.8p23F
enum { ROUNDING_BITS = 0x4b400000 };

/* Resampling has two steps: two rows are blended into 16-bit sums, and those are filtered along
 * the row. In each step the weights add up to FILTER_UNIT. */
enum { FILTER_UNIT = 8, FILTER_SHIFT = 6 };

/* Output x weighs inputs from x - 1 on when the width is kept, from 2x - 1 on when it is halved,
 * and from x / 2 - 1 on, with the taps of x's parity, when it is doubled. */
typedef struct {
    int16_t taps[2][3];
} RowFilter;

/* Output x is a weighted sum of the inputs from x / period x advance on, with the taps of phase x %
 * period. One of `period` and `advance` is 1, and the other is 1, 2 or 4. */
typedef struct {
    int period, advance;
    int taps[4][5];
} AnyFilter;

static inline int any_filter_taps(int advance)
{
    return advance == 4 ? 5 : 3;
}

/* Halves round up at even positions and down at odd ones, so that the mean does not drift. */
static inline int filter_bias(int x)
{
    return (1 << (FILTER_SHIFT - 1)) - (x & 1);
}

/* Makes the kernels for pixels of so many samples, from a tier's split() and merge(). */
#define DEFINE_SPLIT_AND_MERGE(samples)                                                            \
    static void split##samples(uint8_t *const *rows, const uint8_t *pixels, int count)             \
    {                                                                                              \
        split(rows, pixels, count, samples);                                                       \
    }                                                                                              \
    static void merge##samples(uint8_t *pixels, const uint8_t *const *rows, int count)             \
    {                                                                                              \
        merge(pixels, rows, count, samples);                                                       \
    }

enum { COLOUR_BITS = 5 };

/* Pixels of three colours, with or without a fourth byte. */
typedef struct {
    int size;
    int first_colour; /* 1 if the fourth byte comes first. */
} PixelLayout;

/* Calls an inline function with the layout as a constant. */
#define FOR_LAYOUT(layout, function, ...)                                                          \
    ((layout).size == 3      ? function((PixelLayout){3, 0}, __VA_ARGS__)                          \
     : (layout).first_colour ? function((PixelLayout){4, 1}, __VA_ARGS__)                          \
                             : function((PixelLayout){4, 0}, __VA_ARGS__))

/* From full-range YCbCr. The first row of chroma is for the first colour in memory, red or blue,
 * and the second for the last. */
typedef struct {
    PixelLayout layout;
    int16_t outer[2]; /* In units of 2^-10. */
    int16_t green[2]; /* In units of 2^-15. */
} ToRgb;

/* For Y, Cb and Cr, from the colours in the order that memory has them. */
typedef struct {
    PixelLayout layout;
    int16_t weights[3][3]; /* In units of 2^-15. */
    int16_t offsets[3]; /* They include 1/2, for rounding. Chroma's are for a sum of four pixels. */
} FromRgb;

/* Makes two rows of luma and the 4:2:0 chroma between them. Luma's rows may be the same one. */
typedef void (*HalveRows)(uint8_t *const luma[2], uint8_t *const chroma[2],
                          const uint8_t *const pixels[2], const FromRgb *how, int count);

/* A change of matrix. The new luma includes a little of the old chroma, upsampled to its position.
 */
typedef struct {
    int16_t luma;      /* In units of 2^-14. */
    int16_t chroma[2]; /* In units of 2^-17. */
    /* The weight of the previous sum at even x, and of the next at odd x, in units of 2^-15. */
    int16_t neighbour[2];
    int16_t offset; /* Includes 1/2, for rounding. */
} LumaChange;

typedef struct {
    int16_t taps[3];       /* Those of a RowFilter that keeps the width. */
    int16_t weights[2][2]; /* In units of 2^-14. */
    int16_t offsets[2];
} ChromaChange;

enum { ROW_TURN_SLACK = 16 };

/* Copies a rectangle of elements. One step across the input is `x_step` bytes in the output, and
 * one step down is `y_step`. For a quarter turn to the right, they are the output's stride and
 * -size. */
typedef struct {
    const uint8_t *in; /* Each row must be readable for ROW_TURN_SLACK bytes beyond its end. */
    ptrdiff_t stride;
    uint8_t *out; /* Where the first element goes. */
    ptrdiff_t x_step, y_step;
    int width, height;
    int size; /* Of an element in bytes: 1, 2, 3, 4 or 8. */
} RowTurn;

typedef struct {
    /* [n] splits pixels of n = 2, 3 or 4 samples into n rows, or merges them. */
    void (*split[5])(uint8_t *const *rows, const uint8_t *pixels, int count);
    void (*merge[5])(uint8_t *pixels, const uint8_t *const *rows, int count);
    /* The same for pairs of pixels in 4:2:2, such as Y0 Cb Y1 Cr. Luma is byte 0 or 1. */
    void (*split_pairs)(uint8_t *const rows[3], const uint8_t *pixels, int luma_offset, int pairs);
    void (*merge_pairs)(uint8_t *pixels, const uint8_t *const rows[3], int luma_offset, int pairs);
    /* For wide samples. Pixels have 1, 2 or 4, with `shift` zero bits below each. With 1 they may
     * work in place. */
    void (*split_wide)(uint8_t *const *rows, const uint8_t *pixels, int samples, int shift,
                       int count);
    void (*merge_wide)(uint8_t *pixels, const uint8_t *const *rows, int samples, int shift,
                       int count);
    /* The OR of (each 64-bit word XOR the pattern). The size is a multiple of 4, and a final 32
     * bits are compared with the pattern's low half. */
    uint64_t (*differing_bits)(const uint8_t *bytes, size_t size, uint64_t pattern);
    /* Blends pixels of four bytes over a pixel. Their alpha is byte 0 or 3. */
    void (*flatten)(uint8_t *out, const uint8_t *pixels, const uint8_t background[4],
                    int alpha_offset, int count);
    void (*turn)(const RowTurn *how);
} PackingKernels;

typedef struct {
    /* The mean of two rows; and the same for two channels, interleaved. Both round as the filters
     * do. */
    void (*mean)(uint8_t *out, const uint8_t *upper, const uint8_t *lower, int count);
    void (*merge_means)(uint8_t *pixels, const uint8_t *const upper[2],
                        const uint8_t *const lower[2], int count);
    /* Filters down, into sums that one of the next three filters across. */
    void (*weigh_rows)(int16_t *sums, const uint8_t *upper, const uint8_t *lower, int lower_weight,
                       int count);
    /* `count` is the number of outputs. The sums must be readable for two values beyond each end.
     */
    void (*filter_keep)(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count);
    void (*filter_halve)(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count);
    void (*filter_double)(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count);
    /* The same two steps for samples of any depth. filter_any() writes whole periods. */
    void (*weigh_any_rows)(int32_t *sums, const uint8_t *upper, const uint8_t *lower,
                           int lower_weight, bool wide, int count);
    void (*filter_any)(uint8_t *out, const int32_t *sums, const AnyFilter *filter, bool wide,
                       int count);
} ResamplingKernels;

typedef struct {
    /* Makes 1 to 3 rows out of three. */
    void (*mix)(uint8_t *const *out, const Mix *mixes, int outputs, const uint8_t *const *in,
                int count);
    void (*mix_deep)(uint8_t *const *out, const DeepMix *how, const uint8_t *const in[3],
                     int count);
    /* a x b / 255, rounded: applies the K of CMYK. */
    void (*multiply)(uint8_t *out, const uint8_t *a, const uint8_t *b, int count);
    void (*to_rgb)(uint8_t *pixels, const uint8_t *const rows[3], const ToRgb *how, int count);
    /* Also upsamples chroma, which is centred between each two pixels. */
    void (*double_to_rgb)(uint8_t *pixels, const uint8_t *luma, const int16_t *const sums[2],
                          const ToRgb *how, int count);
    HalveRows halve_from_rgb;
    HalveRows halve_in_light; /* Averages chroma in linear light. */
    /* The sums are half as wide as luma. */
    void (*change_luma)(uint8_t *out, const uint8_t *luma, const int16_t *const sums[2],
                        const LumaChange *how, int count);
    void (*change_chroma)(uint8_t *const out[2], const int16_t *const sums[2],
                          const ChromaChange *how, int count);
} ColourKernels;
