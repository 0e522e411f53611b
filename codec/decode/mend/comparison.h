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
    const JfifThreads *threads;
    Features now, then; /* The latter as the motion has moved them. */
    int floor;          /* About what noise alone adds to the error of an MCU. */
    bool has_end;
    int end_shift; /* 0 unless it has one. */
} Comparison;

/* The first four fields are set. False if memory runs out or the threads are stopped. */
bool jfif_comparison_start(Comparison *pair, Motion motion, Scratch *memory);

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
    return pair->survey->marks[index] != MARK_BAD && position >= 0 &&
           position < pair->survey->grid.mcus && pair->before->is_known[position];
}

/* From the error in an MCU's steps, and its activity now and then. */
static ALWAYS_INLINE int gain_by_steps(int error, int now, int then, int floor)
{
    return error_cost(max_int(now, then) + (min_int(now, then) >> 1), floor) -
           error_cost(error, floor);
}

/* With restart markers the levels themselves are true, and their error counts too. */
static ALWAYS_INLINE int gain_by_levels(int error, int floor)
{
    return max_int(error_cost(2 * floor, floor) - error_cost(error, floor), -BIT) / 2;
}

/* The bits that the old MCU saves in telling of the new one. For unrelated ones it is about 0. */
static ALWAYS_INLINE int gain_at(const Comparison *pair, int index, int shift)
{
    if (!can_compare(pair, index, shift))
        return 0;
    ptrdiff_t slots = pair->survey->grid.slot_count, position = index + shift;
    int error =
        mcu_distance(pair->now.steps + index * slots, pair->then.steps + position * slots, slots);
    int gain =
        gain_by_steps(error, pair->now.activity[index], pair->then.activity[position], pair->floor);
    if (!pair->survey->restart_interval)
        return gain;
    error =
        mcu_distance(pair->now.levels + index * slots, pair->then.levels + position * slots, slots);
    return gain + gain_by_levels(error, pair->floor);
}

/* The same for each MCU of the survey, and several times faster. */
void jfif_find_gains(int16_t *gains, const Comparison *pair, int shift);

/* Their sum for the MCUs from `first` up to `end`, from a sample if they are many. */
int jfif_gain_over(const Comparison *pair, int first, int end, int shift);

/* Sets the offsets that bring a fragment's levels to the old ones. */
void jfif_find_offsets(const Comparison *pair, Fragment *fragment);

/* Of the error in an MCU's levels, with the shift and the offsets of `fit`. */
int jfif_level_cost(const Comparison *pair, const Fragment *fit, int index);
