/* SPDX-License-Identifier: MIT */
/* Turns and crops a frame by moving its blocks. The new frame must start at a corner of an MCU, so
 * a crop moves outwards to one, and a picture that ends inside an MCU is first trimmed or shifted.
 *
 * Take 40 pixels across in 4:2:0, mirrored. A shift by 8 makes them end at 48, with the third MCU.
 * Luma moves by one block, and its new blocks 0 to 4 are the shifted 5 to 1. Chroma moves by half a
 * block, and so has to be coded again. */
#pragma once

#include "dsp/kernels.h"
#include "entropy/coefficients.h"
#include "jfif/recoder.h"
#include "pixel/raster.h"

typedef struct {
    JfifTurn turn;        /* Without any mirror whose trim would leave nothing. */
    bool moves;           /* It turns or crops at all. */
    int left, top;        /* Where the new frame starts in the old, once that is turned. */
    int shift_x, shift_y; /* Pixels by which the old frame first moves right and down. */
    Frame source;         /* The old frame, enlarged by that shift. */
    /* By component and axis of the turned frame: the old block that becomes the first new one. */
    struct {
        int x, y;
    } firsts[MAX_COMPONENTS];
    BlockTurn block_turn;
} Rearrangement;

/* Changes `frame` to the new frame, which has the components of `old` that are kept. If it is one
 * of two `fields`, the crop counts the rows of both. Fails if the crop leaves nothing, or if strict
 * edges cannot be met. */
JfifStatus jfif_plan_rearrangement(Rearrangement *plan, Frame *frame, const Frame *old,
                                   const JfifRecoderSettings *settings, int fields,
                                   JfifMessage *message);

static inline bool is_shifted(const Rearrangement *plan)
{
    return plan->shift_x || plan->shift_y;
}

/* Whether the shift is not by whole blocks of this component. */
static inline bool leaves_grid(const Rearrangement *plan, int c)
{
    const Frame *frame = &plan->source;
    return plan->shift_x * frame->components[c].h % (8 * frame->max_h) ||
           plan->shift_y * frame->components[c].v % (8 * frame->max_v);
}

void jfif_turn_table(QuantTable *table, const Rearrangement *plan);

/* The source MCUs that a span of the new frame comes from: a row or a column, at most one MCU
 * longer than the span. */
Rectangle jfif_old_mcus(const Rearrangement *plan, const Frame *planned, McuSpan span);

/* Makes one row of an area's blocks, within the range that a coder takes. */
void jfif_rearrange_row(const Rearrangement *plan, const Coefficients *from, const Coefficients *to,
                        int c, BlockArea area, int row, const Kernels *kernels);
