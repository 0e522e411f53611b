/* Parameters of the kernels that work on rows of 8-bit samples. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* One output channel as a weighted sum of three inputs, each taken about 128. */
typedef struct {
    int16_t weights[3];
    int16_t offset; /* Includes the half that rounds the result. */
} Mix;

enum { MIX_WEIGHT_BITS = 13, MIX_OFFSET_BITS = 6 };

/* Resampling has two steps: two rows are blended into 16-bit sums, and those are filtered along
 * the row. In each step the weights add up to FILTER_UNIT. */
enum { FILTER_UNIT = 8, FILTER_SHIFT = 6 };

/* Output x weighs inputs from x - 1 on when the width is kept, from 2x - 1 on when it is halved,
 * and from x / 2 - 1 on, with the taps of x's parity, when it is doubled. */
typedef struct {
    int16_t taps[2][3];
} RowFilter;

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
