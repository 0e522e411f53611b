/* Turns tokens into output: scatters them into a batch of blocks, undoes DC prediction, and hands
 * the batch to a strip writer. It can stop at any token and go on in the next window. */
#pragma once

#include "decode/reconstruct/strip_writer.h"
#include "entropy/lanes/token_window.h"

enum { BATCH_COLUMNS = 64 }; /* Of blocks, in the widest component. */
enum { BATCH_ROW_SIZE = (BATCH_COLUMNS + 1) * BLOCK_SIZE };

_Static_assert(MAX_MACHINE_SLOTS *BATCH_ROW_SIZE <= UINT16_MAX,
               "an offset must reach a whole batch");

/* A batch has a row for each row of blocks in the MCU, and every row moves on by the same amount
 * from one MCU to the next, so that a single pointer serves all components. Fixed for a frame. */
typedef struct {
    uint16_t offsets[PLACE_COUNT]; /* Of a token's coefficient, from its MCU. */
    uint16_t steps[PLACE_COUNT];   /* To the next MCU, if the token ends one. */
    struct {
        int offset, part;
    } slots[MAX_MACHINE_SLOTS];
    int slot_count;
    const Scan *scan;
    int mcu_step, batch_mcus, columns;
} BatchLayout;

/* Between frames its blocks are all zero and `fill` is 0, so that a token need only be stored. */
typedef struct {
    _Alignas(64) int16_t blocks[MAX_MACHINE_SLOTS * BATCH_ROW_SIZE];
    StripWriter writer;
    const BatchLayout *layout;
    int mcu;        /* The first of the batch. */
    ptrdiff_t fill; /* Where in the batch the MCU that is being scattered lies. */
    int16_t predictors[MAX_COMPONENTS];
} Band;

/* Whether a batch can hold this scan's MCUs. */
bool jfif_batch_suits(const Frame *frame, const Scan *scan);
/* The layout must start out zeroed. */
void jfif_batch_layout_init(BatchLayout *layout, const Frame *frame, const Scan *scan);

/* Goes on until MCU `end`, the start of a row, or until the window has no more tokens or the
 * threads are stopped. */
void jfif_run_band(Band *band, const TokenWindow *window, TokenPosition position, int end);
