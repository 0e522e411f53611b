/* Parameters of the kernels that resample chroma and map colours in one pass. They take chroma
 * as the sums that blend() leaves, and work in levels with five fractional bits. */
#pragma once

#include "dsp/rows.h"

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
    int16_t offsets[3];    /* With the half that rounds. Chroma's are for a sum of four pixels. */
} FromRgb;

/* Makes two rows of luma and the 4:2:0 chroma between them. Luma's rows may be the same one. */
typedef void (*HalveRows)(uint8_t *const luma[2], uint8_t *const chroma[2],
                          const uint8_t *const pixels[2], const FromRgb *how, int count);

/* From one kind of YCbCr to another, luma takes a little of the chroma at its own position. */
typedef struct {
    int16_t luma;         /* In units of 2^-14. */
    int16_t chroma[2];    /* In units of 2^-17. */
    int16_t neighbour[2]; /* The share of the sum before at even x, and after at odd x, in 2^-15. */
    int16_t offset;       /* With the half that rounds. */
} LumaChange;

typedef struct {
    int16_t taps[3];       /* Those of a RowFilter that keeps the width. */
    int16_t weights[2][2]; /* In units of 2^-14. */
    int16_t offsets[2];
} ChromaChange;
