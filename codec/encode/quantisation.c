#include "encode/quantisation.h"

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

static int largest_step(const Plan *plan)
{
    bool is_controlled = plan->settings->bits_per_second || plan->settings->max_frame_size;
    return plan->frame.precision > 8 && is_controlled ? 255 * 16 : 255;
}

double jfif_coarsest_scale(const Plan *plan)
{
    return largest_step(plan) * (plan->settings->effort == JFIF_EFFORT_FAST ? 20.0 : 1000.0);
}

double jfif_relative_frequency(int k)
{
    int u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
    return sqrt(u * u + v * v) / 7 - 0.4;
}

static double tuned_log_step(const Quantisation *quantisation, int c, int k)
{
    const Tuning *tuning = quantisation->tuning;
    int kind = c > 0, u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
    /* Beyond the fitted range, all steps follow the scale alike. */
    double fitted = quantisation->fitted_log_scale, beyond = quantisation->log_scale - fitted;
    if (k == 0)
        return tuning->dc_step[c] + tuning->dc_response[kind] * fitted + beyond;
    double frequency = jfif_relative_frequency(k), obliqueness = 2.0 * u * v / (u * u + v * v);
    return tuning->ac_step[c] + tuning->ac_response[kind] * fitted + beyond +
           (tuning->slope[kind] + tuning->slope_response[kind] * fitted +
            tuning->curve[kind] * frequency) *
               frequency +
           tuning->diagonal[kind] * (obliqueness - 0.5);
}

static double ideal_step(const Quantisation *quantisation, double scale, int table, int k)
{
    if (!quantisation->tuning)
        return jfif_standard_quant[table][zigzag_to_row_order[k]] * scale / 100;
    if (table == 1 && quantisation->table_count == 2)
        return exp((tuned_log_step(quantisation, 1, k) + tuned_log_step(quantisation, 2, k)) / 2);
    return exp(tuned_log_step(quantisation, table, k));
}

void jfif_set_quantiser(Quantiser *quantiser, int k, int step, double gain, double round_up_from,
                        double threshold)
{
    double unit = fmax(step / gain, 1), fine_unit = unit * (1 << FDCT_FRACTION_BITS);
    quantiser->threshold[k] = (int16_t)fmin(threshold * fine_unit, INT16_MAX);
    /* A reciprocal of 2^16 does not fit. One less, with one more of bias, gives the same. */
    quantiser->reciprocal[k] = (uint16_t)fmin(ceil(65536 / unit), UINT16_MAX);
    quantiser->bias[k] = (uint16_t)((1 - round_up_from) * fine_unit + (unit == 1));
}

void jfif_quantisation_init(Quantisation *quantisation, const Plan *plan, double scale,
                            const Tuning tunings[2])
{
    const JfifEncoderSettings *settings = plan->settings;
    const Frame *frame = &plan->frame;
    quantisation->table_count = frame->process == PROCESS_LOSSLESS
                                    ? 0
                                    : frame->components[frame->component_count - 1].quant_table + 1;
    quantisation->tuning = settings->effort == JFIF_EFFORT_FAST
                               ? NULL
                               : &tunings[settings->effort == JFIF_EFFORT_BEST];
    quantisation->log_scale = log(scale / MIDDLE_SCALE);
    quantisation->fitted_log_scale =
        fmax(-fitted_reach, fmin(quantisation->log_scale, fitted_reach));
    for (int table = 0; table < quantisation->table_count; table++) {
        for (int k = 0; k < BLOCK_SIZE; k++) {
            int step = settings->quant_table_count
                           ? max_int(settings->quant_tables[table][zigzag_to_row_order[k]], 1)
                           : (int)fmax(1, fmin(ideal_step(quantisation, scale, table, k) + 0.5,
                                               largest_step(plan)));
            quantisation->tables[table].steps[k] = (uint16_t)step;
            if (frame->precision == 8)
                jfif_set_quantiser(&quantisation->rounding[table], k, step, 1, 0.5, 0);
        }
    }
}
