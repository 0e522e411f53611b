/* SPDX-License-Identifier: MIT */
#include "encode/quantise/quantise.h"

void jfif_quantisation_init(Quantisation *quantisation, const RoundingRules *rules,
                            const QuantTables *tables)
{
    quantisation->is_tuned = tables->tuning;
    quantisation->kernels = rules->kernels;
    if (tables->tuning)
        jfif_rounding_init(&quantisation->rounding, rules, tables);
    for (int c = 0; !tables->tuning && c < rules->frame->component_count; c++)
        set_reciprocals(&quantisation->reciprocals[c],
                        tables->slots[rules->frame->components[c].quant_table].steps);
}

void jfif_quantise_mcus(const Quantisation *quantisation, const Coefficients *spectrum,
                        const Coefficients *to, McuSpan span)
{
    if (quantisation->is_tuned)
        jfif_round_mcus(&quantisation->rounding, spectrum, to, span);
    for (int c = 0; !quantisation->is_tuned && c < to->frame.component_count; c++) {
        BlockArea area = sampled_blocks(&to->frame, c, span);
        for (int row = area.top; row < area.bottom; row++)
            quantisation->kernels->dct.finish_blocks(
                unit_in(to, c, area.left, row), unit_in(spectrum, c, area.left, row),
                &quantisation->reciprocals[c], area.right - area.left);
    }
    jfif_pad_mcus(to, span);
}

void jfif_pad_mcus(const Coefficients *coefficients, McuSpan span)
{
    const Frame *frame = &coefficients->frame;
    for (int c = 0; c < frame->component_count; c++) {
        int h = frame->components[c].h, v = frame->components[c].v;
        BlockArea sampled = sampled_blocks(frame, c, span);
        int first = sampled.bottom - sampled.top < v ? span.column : sampled.right / h;
        for (int mcu = first; mcu < span.column + span.count; mcu++) {
            int16_t dc = 0;
            for (int slot = 0; slot < h * v; slot++) {
                int column = mcu * h + slot % h, row = sampled.top + slot / h;
                int16_t *block = unit_in(coefficients, c, column, row);
                if (row >= sampled.bottom || column >= sampled.right) {
                    memset(block, 0, BLOCK_SIZE * sizeof *block);
                    block[0] = dc;
                }
                dc = block[0];
            }
        }
    }
}
