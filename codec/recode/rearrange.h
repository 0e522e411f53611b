/* Turns and crops a frame by moving its blocks. Only whole MCUs can move, so a partial one at an
 * edge that is mirrored is trimmed first, and a crop starts on the grid.
 *
 * Take 40 x 20 pixels in 4:2:0, mirrored in x, with crop-left=20. The trim leaves 32 across, or 4
 * blocks of luma. The crop moves out to 16, so the new blocks 0 and 1 are the old 1 and 0. */
#pragma once

#include "dsp/kernels.h"
#include "entropy/coefficients.h"
#include "pixel/raster.h"

typedef struct {
    JfifTurn turn; /* Less any mirror along which there is no whole MCU. */
    bool moves;    /* It turns or crops at all. */
    /* By component and axis of the turned frame: the old block that the first new one is. */
    struct {
        int x, y;
    } firsts[MAX_COMPONENTS];
    BlockTurn block_turn;
} Rearrangement;

/* Changes the frame to the new one. A frame that is one of two `fields` has every other row of what
 * the crop counts. Fails if the crop leaves nothing. */
JfifStatus jfif_plan_rearrangement(Rearrangement *plan, Frame *frame, JfifTurn turn, JfifCrop crop,
                                   int fields, JfifMessage *message);

void jfif_turn_table(QuantTable *table, const Rearrangement *plan);

/* The old frame's MCUs that a span of the new one comes from: a row or a column, of at most one
 * more.
 */
Rectangle jfif_old_mcus(const Rearrangement *plan, const Frame *old, const Frame *planned,
                        McuSpan span);

/* Makes one row of an area's blocks, within the range that a coder takes. */
void jfif_rearrange_row(const Rearrangement *plan, const Coefficients *from, const Coefficients *to,
                        int c, BlockArea area, int row, const Kernels *kernels);
