/* SPDX-License-Identifier: MIT */
/* The kernels of dsp/dct.h that compilers vectorise well. Every tier builds this same text
 * with its own flags. */
#pragma once

#include "dsp/dct.h"

/* The signs and clipping of turn_blocks(), without the transpose. May work in place. */
static ALWAYS_INLINE void mirror_block(int16_t *out, const int16_t *in, const BlockTurn *turn)
{
    const int16_t most = turn->range.most;
    INDEPENDENT
    for (int k = 0; k < BLOCK_SIZE; k++) {
        int16_t value = in[k] < most ? in[k] : most;
        value = value > turn->range.least[k] ? value : turn->range.least[k];
        out[k] = (int16_t)((value ^ turn->negations[k]) - turn->negations[k]);
    }
}

static void change_steps(int16_t *blocks, const StepChange *change, int count)
{
    const int most = change->range.most;
    for (; count > 0; count--, blocks += BLOCK_SIZE) {
        INDEPENDENT
        for (int k = 0; k < BLOCK_SIZE; k++) {
            float value = blocks[k];
            int steps =
                (int)(value * change->ratios[k] + __builtin_copysignf(change->biases[k], value));
            blocks[k] = (int16_t)clamp_int(steps, change->range.least[k], most);
        }
    }
}
