/* SPDX-License-Identifier: MIT */
/* Moves a channel from one grid of samples to another, by area averaging.
 *
 * An output sample is the mean of the input, taken as flat tiles, over a box centred on it. The box
 * is as wide as the larger of an input and an output sample. That gives a triangle filter when
 * enlarging or re-siting, and a plain mean when reducing. */
#pragma once

#include "dsp/kernels.h"
#include "pixel/raster.h"

/* Output i takes `count` inputs from i / period x advance + first on, by phase i % period. */
typedef struct {
    int period, advance;
    int input_size;
    int tile, box; /* Widths of an input sample and of the box, in some common unit. */
    struct {
        int first, count;
        int first_weight, last_weight; /* The taps between them each weigh `tile`. */
    } phases[4];
} Filter;

typedef struct {
    Filter x, y;
    bool is_identity, is_wide;
    bool only_halves_height; /* Takes the mean of each two rows of 8 bits. */
    const Kernels *kernels;
    /* For 8-bit samples, where the kernels can do it; otherwise NULL. */
    void (*filter_row)(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count);
    RowFilter row_filter;
    AnyFilter any_filter; /* For more depths and shapes; a period of 0 where it cannot do it. */
    int first_tap;
    int lower_weights[4]; /* For the kernels, by phase. */
} Resampler;

/* Gives row y of the input. The last two rows that it gave must stay valid. */
typedef struct {
    const uint8_t *(*get)(void *context, int channel, int y);
    void *context;
    int channel;
} RowSource;

static inline size_t resampling_room(int input_width)
{
    return ((size_t)input_width + 64) * sizeof(uint32_t);
}

void jfif_resampler_init(Resampler *resampler, const Channel *from, const Channel *to, int depth,
                         const Kernels *kernels);

/* The first and last input that output i depends on. */
void jfif_filter_reach(const Filter *filter, int i, int *first, int *last);

/* The first step of a resampler that has a `filter_row`, for outputs `left` (even) up to `right` of
 * row y. Returns the sums for the first of them, which lie in half of resampling_room(). */
const int16_t *jfif_blend_rows(const Resampler *resampler, int16_t *room, const RowSource *source,
                               int y, int left, int right);

/* The two rows that such a resampler blends, which may be the same one. */
void jfif_get_row_pair(const Resampler *resampler, const RowSource *source, int y,
                       const uint8_t **upper, const uint8_t **lower);

/* Returns a row in which outputs `left` (even) up to `right` of row y are valid: `out`, or the
 * source's own. `sums` is resampling_room() bytes to work in. */
const uint8_t *jfif_resample_row(const Resampler *resampler, void *sums, const RowSource *source,
                                 int y, int left, int right, uint8_t *out);
