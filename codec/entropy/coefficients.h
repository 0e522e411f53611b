/* SPDX-License-Identifier: MIT */
/* A frame's quantised coefficients. Scan readers fill them and scan writers take them, and neither
 * knows of pixels.
 *
 * They are held by component, as rows of data units (T.81 A.2). A data unit is a block in zigzag
 * order or, in the lossless process, one difference or sample. There is room for whole MCUs: a
 * 20x10 frame in 4:2:0 has 2x1 of them, so 4x2 luma blocks and 2x1 of each chroma. */
#pragma once

#include "dsp/dct.h"
#include "dsp/symbols.h"
#include "syntax/frame.h"

typedef struct {
    Frame frame;                      /* Any process and sampling, and up to four components. */
    QuantTable quant[MAX_COMPONENTS]; /* By component. The lossless process has none. */
    /* The MCUs that are held: all of them, or a few that move over the frame and stay in cache. */
    int left, top, columns, rows;
    int16_t *planes[MAX_COMPONENTS];
    ptrdiff_t strides[MAX_COMPONENTS]; /* From one row of units to the next. */
    Scratch memory;
} Coefficients;

/* Neighbouring MCUs of one row. */
typedef struct {
    int row, column, count;
} McuSpan;

/* Makes room for so many MCUs, at the frame's top left. The contents are left as they were. */
bool jfif_coefficients_reserve(Coefficients *coefficients, const Frame *frame, int columns,
                               int rows);
void jfif_coefficients_free(Coefficients *coefficients);

/* Zeroes `count` of the MCU rows that are held, from `first` on. */
void jfif_coefficients_clear(const Coefficients *coefficients, int first, int count);

/* Copies the rows of MCUs that both hold. Both have the frame's full width. */
void jfif_coefficients_copy(const Coefficients *to, const Coefficients *from);
bool jfif_coefficients_are_clear(const Coefficients *coefficients);

/* Points the run's slots at the scan's MCU in this column and row. */
void jfif_aim_run(McuRun *run, const Coefficients *coefficients, const Scan *scan, int column,
                  int row);

static inline bool reserve_whole_frame(Coefficients *coefficients, const Frame *frame)
{
    return jfif_coefficients_reserve(coefficients, frame, mcus_across(frame), mcus_down(frame));
}

static inline McuSpan whole_row(const Frame *frame, int row)
{
    return (McuSpan){row, 0, mcus_across(frame)};
}

typedef struct {
    int left, top, right, bottom;
} BlockArea;

/* The span's blocks of component c, without the padding blocks. */
static inline BlockArea sampled_blocks(const Frame *frame, int c, McuSpan span)
{
    int h = frame->components[c].h, v = frame->components[c].v;
    return (BlockArea){
        span.column * h, span.row * v,
        min_int((span.column + span.count) * h, div_ceil(component_width(frame, c), 8)),
        min_int((span.row + 1) * v, div_ceil(component_height(frame, c), 8))};
}

/* The scan's MCUs that are held. In a scan of one component, each data unit is an MCU (T.81 A.2.2).
 */
static inline BlockArea scan_mcus_held(const Coefficients *coefficients, const Scan *scan)
{
    const Frame *frame = &coefficients->frame;
    Component each = scan->part_count > 1 ? (Component){.h = 1, .v = 1}
                                          : frame->components[scan->parts[0].component];
    return (BlockArea){
        coefficients->left * each.h, coefficients->top * each.v,
        min_int((coefficients->left + coefficients->columns) * each.h, scan_columns(frame, scan)),
        min_int((coefficients->top + coefficients->rows) * each.v, scan_rows(frame, scan))};
}

/* The first of component c's rows of units that are held, and the end of those that have samples.
 */
static inline int first_unit_row(const Coefficients *coefficients, int c)
{
    return coefficients->top * coefficients->frame.components[c].v;
}

static inline int end_unit_row(const Coefficients *coefficients, int c)
{
    const Frame *frame = &coefficients->frame;
    return min_int((coefficients->top + coefficients->rows) * frame->components[c].v,
                   div_ceil(component_height(frame, c), unit_side(frame)));
}

static inline int unit_size(const Frame *frame)
{
    return frame->process == PROCESS_LOSSLESS ? 1 : BLOCK_SIZE;
}

/* The column and row are in units of component c, from the frame's top left. */
static inline int16_t *unit_in(const Coefficients *coefficients, int c, int column, int row)
{
    const Component *component = &coefficients->frame.components[c];
    return coefficients->planes[c] +
           (row - coefficients->top * component->v) * coefficients->strides[c] +
           (ptrdiff_t)(column - coefficients->left * component->h) *
               unit_size(&coefficients->frame);
}
