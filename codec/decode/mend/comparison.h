/* How well a survey's MCUs match those of the frame before, at any shift. The first evidence is the
 * steps of DC from block to block, which a lost offset does not change. */
#pragma once

#include "decode/mend/evidence.h"
#include "decode/mend/motion.h"

typedef struct {
    const int16_t *levels;
    int16_t *steps;
    int32_t *activity; /* The sum of an MCU's steps, without signs. */
} Features;

typedef struct {
    const Survey *survey;
    const Canvas *canvas, *before;
    Features now, then; /* The latter as the motion has moved them. */
    int floor;          /* About what noise alone adds to the error of an MCU. */
    bool has_end;
    int end_shift;   /* 0 unless it has one. */
    uint32_t *spare; /* A word for each MCU of the survey, for the caller. */
} Comparison;

/* The first three fields are set. False if memory runs out. */
bool jfif_comparison_start(Comparison *pair, Motion motion, Scratch *memory);

static ALWAYS_INLINE int distance(const int16_t *a, const int16_t *b, int count)
{
    int sum = 0;
    /* Each difference stays in 16 bits, so that twice as many fit in a vector. */
    for (int i = 0; i < count; i++)
        sum += (uint16_t)((a[i] > b[i] ? a[i] : b[i]) - (a[i] < b[i] ? a[i] : b[i]));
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
    return pair->survey->marks[index] != MARK_BAD && position >= 0 &&
           position < pair->survey->grid.mcus && pair->before->is_known[position];
}

/* The bits that the old MCU saves in telling of the new one. For unrelated ones it is about 0. */
static ALWAYS_INLINE int gain_at(const Comparison *pair, int index, int shift)
{
    if (!can_compare(pair, index, shift))
        return 0;
    ptrdiff_t slots = pair->survey->grid.slot_count, position = index + shift;
    int error =
        mcu_distance(pair->now.steps + index * slots, pair->then.steps + position * slots, slots);
    int now = pair->now.activity[index], then = pair->then.activity[position];
    int by_chance = max_int(now, then) + min_int(now, then) / 2;
    int gain = error_cost(by_chance, pair->floor) - error_cost(error, pair->floor);
    if (!pair->survey->restart_interval)
        return gain;
    /* Here the levels themselves are true. */
    error =
        mcu_distance(pair->now.levels + index * slots, pair->then.levels + position * slots, slots);
    return gain + max_int(error_cost(2 * pair->floor, pair->floor) - error_cost(error, pair->floor),
                          -BIT) /
                      2;
}

/* The same for the MCUs from `first` up to `end`, from a sample if they are many. */
int jfif_gain_over(const Comparison *pair, int first, int end, int shift);

/* Sets the offsets that bring a fragment's levels to the old ones. */
void jfif_find_offsets(const Comparison *pair, Fragment *fragment);

/* Of the error in an MCU's levels, with the shift and the offsets of `fit`. */
int jfif_level_cost(const Comparison *pair, const Fragment *fit, int index);
