/* Data units held by component, and the MCUs that a scan makes of them (T.81 A.2). */
#pragma once

#include "dsp/dct.h"
#include "dsp/mcu_run.h"
#include "syntax/frame.h"

/* Some whole MCU rows of a frame: blocks in zigzag order, or lossless differences. */
typedef struct {
    int16_t *planes[MAX_COMPONENTS];
    ptrdiff_t strides[MAX_COMPONENTS]; /* From one row of units to the next. */
    int first_mcu_row;
} Units;

static inline int unit_size(const Frame *frame)
{
    return frame->process == PROCESS_LOSSLESS ? 1 : BLOCK_SIZE;
}

/* `row` counts from the top of the frame. */
static inline int16_t *unit_row(const Units *units, const Frame *frame, int c, int row)
{
    return units->planes[c] +
           (row - units->first_mcu_row * frame->components[c].v) * units->strides[c];
}

/* Makes room for so many MCUs across and down. The contents are left as they were. */
bool jfif_units_reserve(Units *units, Scratch *memory, const Frame *frame, int columns, int rows);
void jfif_units_clear(const Units *units, const Frame *frame, int rows);
bool jfif_units_are_clear(const Units *units, const Frame *frame, int rows);

/* Points the run's slots at the scan's MCU in this column and row. */
void jfif_aim_run(McuRun *run, const Units *units, const Frame *frame, const Scan *scan, int column,
                  int row);
