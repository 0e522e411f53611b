#include "encode/transform.h"

void jfif_pad_mcus(const Frame *frame, const Units *units, McuSpan span)
{
    for (int c = 0; c < frame->component_count; c++) {
        int h = frame->components[c].h, v = frame->components[c].v;
        int columns = div_ceil(component_width(frame, c), 8),
            rows = div_ceil(component_height(frame, c), 8);
        int first = (span.strip + 1) * v > rows ? 0 : max_int(columns / h - span.column, 0);
        for (int mcu = first; mcu < span.count; mcu++) {
            int16_t dc = 0;
            for (int slot = 0; slot < h * v; slot++) {
                int row = span.strip * v + slot / h;
                int16_t *block = unit_row(units, frame, c, row) +
                                 (ptrdiff_t)((span.unit_column + mcu) * h + slot % h) * BLOCK_SIZE;
                if (row >= rows || (span.column + mcu) * h + slot % h >= columns) {
                    memset(block, 0, BLOCK_SIZE * sizeof *block);
                    block[0] = dc;
                }
                dc = block[0];
            }
        }
    }
}

void jfif_transform_mcus(const Plan *plan, const StripLoader *loader,
                         const Quantisation *quantisation, const Units *units, McuSpan span)
{
    const Frame *frame = &plan->frame;
    for (int c = 0; c < frame->component_count; c++) {
        const Component *component = &frame->components[c];
        const Channel *channel = &loader->conversion.to.channels[c];
        ptrdiff_t left = (ptrdiff_t)span.column * component->h, stride = loader->loaded[c].stride;
        int count = min_int(span.count * component->h, div_ceil(channel->x.size, 8) - (int)left);
        int rows = min_int(component->v, div_ceil(channel->y.size, 8) - span.strip * component->v);
        for (ptrdiff_t y = 0; y < rows; y++) {
            int16_t *blocks = unit_row(units, frame, c, span.strip * component->v + (int)y) +
                              (ptrdiff_t)span.unit_column * component->h * BLOCK_SIZE;
            plan->kernels->fdct(blocks, loader->loaded[c].samples + 8 * (y * stride + left), stride,
                                count);
            if (quantisation)
                plan->kernels->quantise(blocks, blocks,
                                        &quantisation->rounding[component->quant_table], count);
        }
    }
    if (quantisation)
        jfif_pad_mcus(frame, units, span);
}
