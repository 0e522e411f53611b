/* SPDX-License-Identifier: MIT */
/* Codes any kind of scan from a whole frame of coefficients. */
#pragma once

#include "entropy/coefficients.h"
#include "entropy/write/coded_bits.h"
#include "entropy/write/huffman_tables.h"

typedef struct {
    const Coefficients *coefficients;
    const Scan *scan; /* Its table numbers are table classes: 0 or 1. */
    const Kernels *kernels;
    const JfifThreads *threads; /* Once they are stopped, the scan ends early. */
} ScanInput;

/* Counts the symbols of every `row_step`th MCU row, and returns the number of their extra bits. */
uint64_t jfif_count_huffman_scan(const ScanInput *input, int row_step, SymbolCounts *counts);

/* If it `optimises`, it first replaces the tables. False if `memory` runs out. */
bool jfif_write_huffman_scan(const ScanInput *input, bool optimises, ScanTables *tables,
                             Scratch *memory, CodedBits *coded);

/* Uses the default conditioning. False if memory runs out. */
bool jfif_write_arithmetic_scan(const ScanInput *input, Scratch *memory, CodedBits *coded);

typedef struct {
    McuRun run;
    int16_t predictors[MAX_COMPONENTS];
    bool after_restart;
    int row, column, row_step;
} RunWalk;

static inline void start_walk(RunWalk *walk, int row_step)
{
    *walk = (RunWalk){.run.predictors = walk->predictors, .row_step = row_step};
}

static inline bool next_run(RunWalk *walk, const ScanInput *input, int most_mcus)
{
    int columns = scan_columns(&input->coefficients->frame, input->scan),
        interval = input->scan->restart_interval;
    walk->column += walk->run.mcus;
    if (walk->column == columns) {
        walk->column = 0;
        walk->row += walk->row_step;
    }
    if (walk->row >= scan_rows(&input->coefficients->frame, input->scan) ||
        jfif_is_stopped(input->threads))
        return false;
    int64_t mcu = (int64_t)walk->row * columns + walk->column;
    walk->after_restart = interval && mcu && mcu % interval == 0;
    if (walk->after_restart)
        memset(walk->predictors, 0, sizeof walk->predictors);
    walk->run.mcus = min_int(min_int(most_mcus, columns - walk->column),
                             interval ? interval - (int)(mcu % interval) : columns);
    jfif_aim_run(&walk->run, input->coefficients, input->scan, walk->column, walk->row);
    return true;
}
