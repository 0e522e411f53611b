/* SPDX-License-Identifier: MIT */
#include "decode/pixel_sink.h"

static void put_row(const RowWriter *writer, int c, int row, int16_t *blocks, int columns)
{
    enum { BATCH = 32 };
    _Alignas(64) int16_t reordered[BATCH * BLOCK_SIZE];
    for (int column = 0; column < columns; column += BATCH) {
        int count = min_int(BATCH, columns - column);
        writer->plan->decoding->kernels->dct.unzigzag(
            reordered, blocks + (ptrdiff_t)column * BLOCK_SIZE, count);
        jfif_put_blocks(writer, c, row, column, count, reordered, BLOCK_SIZE);
    }
}

static void take_blocks(void *context, const Coefficients *mcu_row)
{
    RowWriter *writer = &((PixelSink *)context)->writer;
    for (int c = 0; c < mcu_row->frame.component_count; c++) {
        const Component *component = &mcu_row->frame.components[c];
        for (int row = mcu_row->top * component->v; row < (mcu_row->top + 1) * component->v; row++)
            put_row(writer, c, row, unit_in(mcu_row, c, 0, row), mcu_row->columns * component->h);
    }
    jfif_finish_mcu_row(writer, mcu_row->top);
}

static void take_samples(void *context, const Coefficients *mcu_row)
{
    RowWriter *writer = &((PixelSink *)context)->writer;
    const Frame *frame = &mcu_row->frame;
    for (int c = 0; c < frame->component_count; c++) {
        int width = component_width(frame, c);
        for (int y = first_unit_row(mcu_row, c); y < end_unit_row(mcu_row, c); y++) {
            const int16_t *samples = unit_in(mcu_row, c, 0, y);
            uint8_t *restrict out = channel_row(row_writer_input(writer, c), y);
            if (frame->precision > 8)
                memcpy(out, samples, (size_t)width * sizeof *samples);
            else
                for (int x = 0; x < width; x++)
                    out[x] = (uint8_t)samples[x];
        }
    }
    jfif_finish_mcu_row(writer, mcu_row->top / mcu_row->rows);
}

RowSink jfif_open_pixel_sink(PixelSink *sink, const Decoding *decoding)
{
    const RowPlan *plan = &sink->plan;
    jfif_row_plan_init(&sink->plan, decoding);
    if (!jfif_row_writer_prepare(&sink->writer, plan))
        return (RowSink){0};
    RowSink rows = {plan->frame.process == PROCESS_LOSSLESS ? take_samples : take_blocks, sink,
                    plan->mcu_rows_to_read};
    /* A block that becomes one sample needs only its DC. */
    for (int c = 0; c < plan->samples.channel_count; c++)
        if (plan->components[c].block_width * plan->components[c].block_height == 1)
            rows.skips_ac |= 1U << c;
    return rows;
}
