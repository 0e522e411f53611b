/* Takes a frame's samples a strip at a time, and writes them to the output in its format.
 *
 * Samples wait in a small ring until the converter has all the rows that it needs. Where a channel
 * needs no conversion, the inverse DCT writes straight to the output. */
#pragma once

#include "decode/reconstruct/strip_plan.h"

/* One thread's band of strips. */
typedef struct {
    const StripPlan *plan;
    Painter painter;
    int next_row, end_row; /* Of the output. */
    Scratch ring;
} StripWriter;

bool jfif_strip_writer_prepare(StripWriter *writer, const StripPlan *plan);
void jfif_strip_writer_free(StripWriter *writer);

/* The writer owns the output rows that begin in its strips. It must be given `overlap` strips
 * beyond its end. Until told otherwise, it ends with the frame. */
void jfif_strip_writer_begin_at(StripWriter *writer, int strip);
void jfif_strip_writer_end_at(StripWriter *writer, int strip);

/* Transforms 8-bit blocks of component c, in IDCT order, and leaves them zeroed. */
void jfif_put_blocks(const StripWriter *writer, int c, int block_row, int first_column, int count,
                     int16_t *blocks, ptrdiff_t block_stride);

/* Where row y of a component goes, for samples that are made some other way. */
static inline uint8_t *strip_writer_row(const StripWriter *writer, int c, int y)
{
    return channel_row(&writer->painter.converter.from.channels[c], y);
}

void jfif_finish_strip(StripWriter *writer, int strip);
