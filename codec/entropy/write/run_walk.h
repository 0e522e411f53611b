/* Steps through a scan in runs that each lie within a row and a restart interval. */
#pragma once

#include "entropy/write/scan_writer.h"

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
