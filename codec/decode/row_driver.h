/* SPDX-License-Identifier: MIT */
/* The driver for every frame that the lane driver does not take: progressive, lossless, arithmetic,
 * or of several scans. All of its scans advance together, an MCU row at a time, so a whole frame of
 * coefficients is never held.
 *
 * A scan can be read only from its start, and a refinement only after the scans before it. So
 * threads form a pipeline. Each stage has some neighbouring scans, and the last also runs the sink.
 * Batches of a few MCU rows pass from one stage to the next. With three stages:
 *
 *   round     0   1   2   3
 *   stage 0   A   B   C   D
 *   stage 1       A   B   C
 *   stage 2           A   B
 *
 * Within a round no two stages share a batch, so they run at once. Batch D reuses A's memory. */
#pragma once

#include "decode/decoding.h"
#include "entropy/lanes/token_rows.h"

enum { MAX_STAGES = 8, MAX_BATCH_MCU_ROWS = 4 };

typedef struct {
    /* Takes the MCU rows in order, and must leave what the scans wrote zeroed. */
    void (*take)(void *context, const Coefficients *mcu_row);
    void *context;
    int mcu_row_count; /* From the top. The rest are not read. */
    unsigned skips_ac; /* As in Reading. */
} RowSink;

typedef struct {
    FrameReader reader;
    int first_scan, end_scan;
    DamageMap damage;
    int first_damaged_mcu_row;
    bool has_failed;
} Stage;

/* It must start out zeroed. */
typedef struct {
    Stage stages[MAX_STAGES];
    Coefficients mcu_rows[MAX_STAGES * MAX_BATCH_MCU_ROWS]; /* A ring. */
    Scratch token_rows[MAX_COMPONENTS]; /* By scan. If they are used, they read all the scans. */
    bool uses_lanes;
    RowSink sink;
    int stage_count, batch_mcu_rows, round;
} RowDriver;

/* The most stages that the picture can have on this many threads. */
int jfif_count_stages(const Picture *picture, int threads);

/* False if memory runs out or the decoding may not go on. */
bool jfif_read_rows(RowDriver *driver, const Decoding *decoding, const FrameData *source,
                    RowSink sink);
void jfif_row_driver_free(RowDriver *driver);
