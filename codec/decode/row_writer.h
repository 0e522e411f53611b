/* SPDX-License-Identifier: MIT */
/* Takes a frame's samples an MCU row at a time, and writes them to the output in its format. They
 * wait in a small ring until the converter has all the rows that it needs. Deblocking comes before
 * that ring. Where a channel needs neither, the inverse DCT writes straight to the output. */
#pragma once

#include "decode/decoding.h"
#include "pixel/converter.h"
#include "pixel/deblocker.h"
#include "pixel/view.h"

/* How a frame's MCU rows map to the output: the size of each component after scaling, the MCU rows
 * that each output row needs, and the components that can bypass conversion.
 *
 * An output row reaches into every MCU row that its filters read. From 4:2:0 to RGB, an MCU row has
 * 16 rows of luma and 8 of chroma, and each output row blends the two nearest chroma rows:
 *
 *   output row    14     15     16     17
 *   chroma rows   6, 7   7, 8   7, 8   8, 9
 *   MCU rows        0      0, 1   0, 1   1
 *
 * So `overlap` is 1, and the ring holds two MCU rows. After MCU row 0, the rows before 15 can be
 * written: that is the first row whose last MCU row is 1. A thread that starts at MCU row 1 owns
 * the rows from 17, the first whose first MCU row is 1. Rows 15 and 16 are left to the thread
 * before, which therefore reconstructs MCU row 1 as well. */

/* Fixed for a frame, and shared by threads. */
typedef struct {
    const Decoding *decoding;
    Frame frame; /* The level's. */
    int scale;   /* The scaling that remains after the level's. */
    const QuantTable *quant;
    Raster samples;    /* The components as reconstruction leaves them, with no memory yet. */
    bool limits_range; /* The inverse DCT gives limited-range samples. */
    bool deblocks;
    ConversionPlan conversion;
    struct {
        int block_width, block_height; /* After scaling. */
        int lines;
        int first_column, end_column; /* Of the blocks that the output shows. */
        BlockShares output_shares;
        NoiseThresholds thresholds;
        _Alignas(64) uint16_t quant[BLOCK_SIZE]; /* In IDCT order. */
    } components[MAX_COMPONENTS];
    unsigned needed; /* A bit for each component that the output depends on. */
    unsigned direct; /* And for each that can bypass the ring. */
    int mcu_row_count;
    int first_mcu_row, end_mcu_row;       /* Those that the output shows. */
    int first_mcu_column, end_mcu_column; /* Likewise. */
    int mcu_rows_to_read;
    int overlap; /* Output rows that begin in an MCU row may need this many more MCU rows. */
} RowPlan;

/* The two ends of the MCU rows that an output row depends on. */
typedef enum { FIRST_MCU_ROW, LAST_MCU_ROW } McuRowEnd;

void jfif_row_plan_init(RowPlan *plan, const Decoding *decoding);

/* The first output row, from y on, whose MCU row at that end is at least this one. */
int jfif_first_row_reaching(const RowPlan *plan, int y, McuRowEnd end, int mcu_row);

static inline int output_bottom(const RowPlan *plan)
{
    return plan->decoding->sink.view.area.bottom;
}

/* One thread's slice of MCU rows. */
typedef struct {
    const RowPlan *plan;
    Converter converter;
    int next_row, end_row; /* Of the output. */
    Scratch ring;
    Deblocker deblockers[MAX_COMPONENTS];
} RowWriter;

bool jfif_row_writer_prepare(RowWriter *writer, const RowPlan *plan);
void jfif_row_writer_free(RowWriter *writer);

/* The writer owns the output rows that begin in its MCU rows. It must be given `overlap` MCU rows
 * beyond its end. Until told otherwise, it ends with the frame. */
void jfif_row_writer_begin_at(RowWriter *writer, int mcu_row);
void jfif_row_writer_end_at(RowWriter *writer, int mcu_row);

/* Transforms blocks of component c, in IDCT order, and leaves them zeroed. */
void jfif_put_blocks(const RowWriter *writer, int c, int block_row, int first_column, int count,
                     int16_t *blocks, ptrdiff_t block_stride);

/* Where a component's samples go, unless they bypass the ring. */
static inline const Channel *row_writer_input(const RowWriter *writer, int c)
{
    return writer->plan->deblocks ? &writer->deblockers[c].input
                                  : &writer->converter.from.channels[c];
}

void jfif_finish_mcu_row(RowWriter *writer, int mcu_row);
