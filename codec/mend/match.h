/* SPDX-License-Identifier: MIT */
/* How well the MCUs that arrived match the reference frame at a given shift, by their DCs. */
#pragma once

#include "mend/motion.h"

typedef struct {
    const int16_t *dcs;
    int16_t *gradients;
    int32_t *activity; /* The sum of the magnitudes of an MCU's gradients. */
} Features;

typedef struct {
    const Received *received;
    const TokenImage *image;
    const DcImage *reference;
    const JfifThreads *threads;
    Features now, old; /* `old` is the reference, motion-compensated. */
    int floor;         /* About what noise alone adds to the error of an MCU. */
    int pan;           /* The motion across, in whole MCUs. */
    bool has_end;
    int end_shift; /* The shift that puts the last MCU last, if the scan `has_end`. Otherwise 0. */
} Comparison;

/* It stays in 16 bits, so that twice as many fit in a vector. */
static ALWAYS_INLINE uint16_t difference(int16_t a, int16_t b)
{
    return (uint16_t)((a > b ? a : b) - (a < b ? a : b));
}

static ALWAYS_INLINE int distance(const int16_t *a, const int16_t *b, int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += difference(a[i], b[i]);
    return sum;
}

/* The usual samplings get code without a loop. */
static ALWAYS_INLINE int mcu_distance(const int16_t *a, const int16_t *b, ptrdiff_t slots)
{
    return slots == 4   ? distance(a, b, 4)
           : slots == 6 ? distance(a, b, 6)
           : slots == 3 ? distance(a, b, 3)
                        : distance(a, b, (int)slots);
}

static inline bool can_compare(const Comparison *pair, int index, int shift)
{
    int position = index + shift;
    return pair->received->marks[index] != MARK_BAD && position >= 0 &&
           position < pair->received->grid.mcus && pair->reference->is_known[position];
}

/* The match of an MCU's DC gradient. `now` and `old` are the gradient's magnitudes in the two
 * frames, which give the error to expect by chance. */
static ALWAYS_INLINE int score_by_gradients(int error, int now, int old, int floor)
{
    return error_cost(max_int(now, old) + (min_int(now, old) >> 1), floor) -
           error_cost(error, floor);
}

/* With restart markers the DCs themselves are true, and their error counts too. */
static ALWAYS_INLINE int score_by_dcs(int error, int floor)
{
    return max_int(error_cost(2 * floor, floor) - error_cost(error, floor), -BIT) / 2;
}

/* The match score: the bits that predicting an MCU from the reference would save. It is about 0 for
 * unrelated MCUs. It compares DC gradients from block to block, which a wrong DC offset does not
 * change. */
static ALWAYS_INLINE int score_at(const Comparison *pair, int index, int shift)
{
    if (!can_compare(pair, index, shift))
        return 0;
    ptrdiff_t slots = pair->received->grid.slot_count, position = index + shift;
    int error = mcu_distance(pair->now.gradients + index * slots,
                             pair->old.gradients + position * slots, slots);
    int score = score_by_gradients(error, pair->now.activity[index], pair->old.activity[position],
                                   pair->floor);
    if (!pair->received->restart_interval)
        return score;
    error = mcu_distance(pair->now.dcs + index * slots, pair->old.dcs + position * slots, slots);
    return score + score_by_dcs(error, pair->floor);
}

/* The caller sets the first four fields. False if memory runs out or the threads are stopped. */
bool jfif_comparison_start(Comparison *pair, Motion motion, Scratch *memory);

/* score_at() for every received MCU, vectorised. */
void jfif_find_scores(int16_t *scores, const Comparison *pair, int shift);

/* The sum of the scores from `first` up to `end`, estimated from a sample if they are many. */
int jfif_score_over(const Comparison *pair, int first, int end, int shift);

/* Sets the offsets that bring a fragment's DCs to the old ones. */
void jfif_find_offsets(const Comparison *pair, Fragment *fragment);

/* The cost of the error in an MCU's DCs, with the shift and the offsets of `fit`. */
int jfif_dc_cost(const Comparison *pair, const Fragment *fit, int index);
