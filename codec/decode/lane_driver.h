/* SPDX-License-Identifier: MIT */
/* The driver for the common case: one interleaved sequential Huffman scan. While one window of the
 * scan is turned from tokens into rows of output, the next is turned into tokens. */
#pragma once

#include "decode/row_writer.h"
#include "entropy/lanes/scatter.h"
#include "entropy/lanes/token_window.h"

enum { BATCH_COLUMNS = 64 }; /* Of blocks, in the widest component. */
enum { BATCH_ROW_SIZE = (BATCH_COLUMNS + 1) * BLOCK_SIZE };

_Static_assert(MAX_MACHINE_SLOTS *BATCH_ROW_SIZE <= UINT16_MAX,
               "an offset must reach a whole batch");

/* A batch has a row for each row of blocks in the MCU, and every row moves on by the same amount
 * from one MCU to the next, so that a single pointer serves all components. Fixed for a frame. */
typedef struct {
    Target targets[POSITION_COUNT];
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
    RowWriter writer;
    const BatchLayout *layout; /* NULL until the slice is used in a frame. */
    int mcu;                   /* The first of the batch. */
    ptrdiff_t fill;            /* Where in the batch the MCU that is being scattered lies. */
    int16_t predictors[MAX_COMPONENTS];
} Slice;

enum { SLICES_PER_THREAD = 6, MAX_ROW_SLICES = SLICES_PER_THREAD * JFIF_MAX_THREADS };

typedef struct {
    TokenWindow *window;
    BatchLayout layout;
    RowPlan plan;
    Scratch slice_memory[MAX_ROW_SLICES];
    int slice_rows[MAX_ROW_SLICES]; /* Where each slice of the window starts. */
    int slice_count;
    atomic_bool is_out_of_memory;
} LaneDriver;

bool jfif_lane_driver_suits(const Picture *picture);
/* To pixels. False if memory runs out or the decoding may not go on. */
bool jfif_decode_with_lanes(LaneDriver *driver, TokenReader *reader, const Decoding *decoding);
void jfif_lane_driver_free(LaneDriver *driver);
