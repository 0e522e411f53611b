/* Parameters of the kernels that make quantised blocks of other quantised blocks. All is in zigzag
 * order. */
#pragma once

#include "dsp/dct.h"

/* What T.81 F.1.2 and F.1.5 let a coder write. A foreign scan can hold more. */
typedef struct {
    int16_t least[BLOCK_SIZE], most;
} BlockRange;

/* The DC goes one lower, and its differences still fit: 1023 - -1024 has 11 bits. */
static inline void set_block_range(BlockRange *range, int precision)
{
    range->most = (int16_t)((4 << precision) - 1);
    for (int k = 0; k < BLOCK_SIZE; k++)
        range->least[k] = (int16_t)(-range->most - (k == 0));
}

/* To turn a block's samples, turn its coefficients: swapping the axes swaps the frequencies, and a
 * mirror negates the odd ones along its axis. */
typedef struct {
    bool swaps;
    int16_t negations[BLOCK_SIZE]; /* -1 or 0, for the output's coefficients. */
    BlockRange range;
} BlockTurn;

/* A magnitude becomes magnitude x ratio + bias, rounded down. */
typedef struct {
    float ratios[BLOCK_SIZE], biases[BLOCK_SIZE];
    BlockRange range;
} StepChange;

/* A value that lies between two new steps goes to the upper from `threshold` of the way on. */
static inline void set_step_change(StepChange *change, const uint16_t *from, const uint16_t *to,
                                   float threshold, int precision)
{
    for (int k = 0; k < BLOCK_SIZE; k++) {
        change->ratios[k] = (float)from[k] / (float)max_int(to[k], 1);
        change->biases[k] = k ? 1 - threshold : 0.5F;
    }
    set_block_range(&change->range, precision);
}
