/* SPDX-License-Identifier: MIT */
#include "encode/quantise/tables.h"

#include <math.h>

/* The centre of the range of scales that the tunings were fitted on, and its half-width as a
 * logarithm. */
enum { MIDDLE_SCALE = 45 };
static const double fitted_reach = 1.5;

double jfif_quality_scale(int quality)
{
    quality = clamp_int(quality, 1, 100);
    int percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
    return fmax(percent, 0.25);
}

int jfif_quality_of_scale(double scale)
{
    return (int)lround(scale > 100 ? 5000 / scale : 100 - scale / 2);
}

static int largest_step(const JfifEncoderSettings *settings, const Frame *frame)
{
    return frame->precision > 8 && is_rate_controlled(settings) ? 255 * 16 : 255;
}

double jfif_coarsest_scale(const JfifEncoderSettings *settings, const Frame *frame)
{
    return largest_step(settings, frame) *
           (settings->coding.effort == JFIF_EFFORT_FAST ? 20.0 : 1000.0);
}

double jfif_curve_at(const double *values, int knots, int k)
{
    static const double luma_knots[LUMA_KNOTS] = {1, 2, 3.5, 6, 9},
                        few_knots[FEW_KNOTS] = {1, 2.5, 6};
    const double *at = knots == LUMA_KNOTS ? luma_knots : few_knots;
    int u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8, i = 0;
    double frequency = fmin(sqrt(u * u + v * v), at[knots - 1] + 1);
    while (i + 2 < knots && frequency > at[i + 1])
        i++;
    return values[i] + (values[i + 1] - values[i]) * (frequency - at[i]) / (at[i + 1] - at[i]);
}

/* `fullness` is 0 for luma, and for chroma the share of its two axes that are not subsampled. */
static double tuned_log_step(const QuantTables *tables, int c, int k, double fullness)
{
    const Tuning *tuning = tables->tuning;
    int kind = c > 0, u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
    /* Beyond the fitted range, all steps follow the scale alike. */
    double fitted = tables->fitted_log_scale, beyond = tables->log_scale - fitted;
    if (k == 0)
        return tuning->dc_steps[c] + tuning->dc_response[kind] * fitted + beyond +
               fullness * tuning->full_chroma_dc;
    double tilt = (sqrt(u * u + v * v) - 3) / 7;
    double step = kind ? jfif_curve_at(c == 1 ? tuning->cb_steps : tuning->cr_steps, FEW_KNOTS, k) +
                             fullness * (tuning->full_chroma_ac + tuning->full_chroma_slope * tilt)
                       : jfif_curve_at(tuning->luma_steps, LUMA_KNOTS, k);
    return step + tuning->ac_response[kind] * fitted + beyond;
}

static double ideal_step(const QuantTables *tables, const Frame *frame, double scale, int table,
                         int k)
{
    if (!tables->tuning)
        return jfif_standard_quant[table][zigzag_to_row_order[k]] * scale / 100;
    double fullness = table ? ((frame->max_h == 1) + (frame->max_v == 1)) / 2.0 : 0;
    if (table == 1 && tables->count == 2)
        return exp(
            (tuned_log_step(tables, 1, k, fullness) + tuned_log_step(tables, 2, k, fullness)) / 2);
    return exp(tuned_log_step(tables, table, k, fullness));
}

void jfif_make_quant_tables(QuantTables *tables, const JfifEncoderSettings *settings,
                            const Frame *frame, const Tuning *tuning, double scale)
{
    int last_slot = frame->components[frame->component_count - 1].quant_table;
    tables->count = frame->process == PROCESS_LOSSLESS ? 0 : last_slot + 1;
    tables->tuning = tuning;
    tables->log_scale = log(scale / MIDDLE_SCALE);
    tables->fitted_log_scale = fmax(-fitted_reach, fmin(tables->log_scale, fitted_reach));
    for (int slot = 0; slot < tables->count; slot++)
        for (int k = 0; k < BLOCK_SIZE; k++)
            tables->slots[slot].steps[k] =
                settings->quant_table_count
                    ? (uint16_t)max_int(settings->quant_tables[slot][zigzag_to_row_order[k]], 1)
                    : (uint16_t)fmax(1, fmin(ideal_step(tables, frame, scale, slot, k) + 0.5,
                                             largest_step(settings, frame)));
}
