/* SPDX-License-Identifier: MIT */
/* Reads a scan by the lanes, and gives it an MCU row at a time, as a ScanReader does. It is for the
 * scans that cannot be cut into slices: lossless ones, and those of one component among several. */
#pragma once

#include "entropy/lanes/scatter.h"
#include "entropy/lanes/token_window.h"

enum { DIFFERENCE_RUN = 512 }; /* In MCUs. */

/* It must start out zeroed. */
typedef struct {
    TokenReader reader;
    const Scan *scan;
    Target targets[POSITION_COUNT];
    int target_kind; /* What the targets were made for. */
    TokenPosition next;
    int row, column; /* Of the run of MCUs that is being scattered. */
    ptrdiff_t fill;
    int16_t predictor;
    /* By slot. A lossless difference has two cells, since it may come as two tokens. */
    _Alignas(64) int16_t cells[MAX_MACHINE_SLOTS][2 * DIFFERENCE_RUN];
} TokenRows;

bool jfif_token_rows_suit(const Frame *frame, const CodedScan *scan);

bool jfif_token_rows_start(TokenRows *rows, const ScanSource *source, const CodedScan *scan,
                           LossListener listener, const JfifThreads *threads);

/* Fills the scan's part of the MCU rows that are held, which must be the next ones, and zero. False
 * if the window's tokens run out first. Then run its groups, advance, and call this again. */
bool jfif_token_rows_read(TokenRows *rows, const Coefficients *coefficients);
void jfif_token_rows_advance(TokenRows *rows);
