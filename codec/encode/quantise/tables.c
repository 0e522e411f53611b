#include "encode/quantise/tables.h"

#include <math.h>

/* The tunings were fitted around this scale, and this far from it in its logarithm. */
enum { MIDDLE_SCALE = 45 };
static const double fitted_reach = 1.5;

double jfif_quality_scale(int quality)
{
    quality = clamp_int(quality, 1, 100);
    int percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
    return fmax(percent, 0.25);
}

static int largest_step(const JfifEncoderSettings *settings, const Frame *frame)
{
    return frame->precision > 8 && is_rate_controlled(settings) ? 255 * 16 : 255;
}

double jfif_coarsest_scale(const JfifEncoderSettings *settings, const Frame *frame)
{
    return largest_step(settings, frame) * (settings->effort == JFIF_EFFORT_FAST ? 20.0 : 1000.0);
}

double jfif_relative_frequency(int k)
{
    int u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
    return sqrt(u * u + v * v) / 7 - 0.4;
}

static double tuned_log_step(const QuantTables *tables, int c, int k)
{
    const Tuning *tuning = tables->tuning;
    int kind = c > 0, u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
    /* Beyond the fitted range, all steps follow the scale alike. */
    double fitted = tables->fitted_log_scale, beyond = tables->log_scale - fitted;
    if (k == 0)
        return tuning->dc_step[c] + tuning->dc_response[kind] * fitted + beyond;
    double frequency = jfif_relative_frequency(k), obliqueness = 2.0 * u * v / (u * u + v * v);
    return tuning->ac_step[c] + tuning->ac_response[kind] * fitted + beyond +
           (tuning->slope[kind] + tuning->slope_response[kind] * fitted +
            tuning->curve[kind] * frequency) *
               frequency +
           tuning->diagonal[kind] * (obliqueness - 0.5);
}

static double ideal_step(const QuantTables *tables, double scale, int table, int k)
{
    if (!tables->tuning)
        return jfif_standard_quant[table][zigzag_to_row_order[k]] * scale / 100;
    if (table == 1 && tables->count == 2)
        return exp((tuned_log_step(tables, 1, k) + tuned_log_step(tables, 2, k)) / 2);
    return exp(tuned_log_step(tables, table, k));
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
                    : (uint16_t)fmax(1, fmin(ideal_step(tables, scale, slot, k) + 0.5,
                                             largest_step(settings, frame)));
}
