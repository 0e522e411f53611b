#include "encode/quantise/quantise.h"

#include <math.h>

static const double finest_steps_log_scale = -1.8;
static const double most_widening = 1.5, most_rounding_down = 0.3; /* In steps. */

/* Sets coefficient k to multiply by `gain`, to round up from this fraction of a step, and to give
 * zero below `threshold` steps. */
static void set_quantiser(Quantiser *quantiser, int k, int step, double gain, double round_up_from,
                          double threshold)
{
    double unit = fmax(step / gain, 1), fine_unit = unit * (1 << FDCT_FRACTION_BITS);
    quantiser->threshold[k] = (int16_t)fmin(threshold * fine_unit, INT16_MAX);
    /* A reciprocal of 2^16 does not fit. One less, with one more of bias, gives the same. */
    quantiser->reciprocal[k] = (uint16_t)fmin(ceil(65536 / unit), UINT16_MAX);
    quantiser->bias[k] = (uint16_t)((1 - round_up_from) * fine_unit + (unit == 1));
}

static double gain_at(const Rounding *rounding, const Tuning *tuning, int c, int k)
{
    int u = c > 0 && rounding->sharpens_across ? zigzag_to_row_order[k] % 8 : 0;
    int v = c > 0 && rounding->sharpens_down ? zigzag_to_row_order[k] / 8 : 0;
    return 1 + tuning->chroma_sharpening * (u * u + v * v) / 49;
}

static void prepare_thrifts(Quantisation *quantisation, const QuantTables *tables, int c,
                            const uint16_t *steps)
{
    const Tuning *tuning = tables->tuning;
    Trellis *trellis = &quantisation->components[c].trellis;
    float *thrifts = quantisation->components[c].thrifts;
    bool is_best = quantisation->rounding.effort == JFIF_EFFORT_BEST;
    int kind = c > 0;
    /* Towards quality 100 the steps cannot shrink any more, so the thrift must. */
    double middle = tuning->thrift[kind] +
                    tuning->thrift_response[kind] * tables->fitted_log_scale +
                    2 * fmin(tables->log_scale - finest_steps_log_scale, 0);
    for (int level = 0; level < THRIFT_LEVELS; level++)
        thrifts[level] = (float)exp(middle + (level - THRIFT_LEVELS / 2.0) / LEVELS_PER_E);
    jfif_trellis_set_prices(trellis, kind);
    trellis->empty_block_bits = (float)tuning->empty_block_bits[kind];
    for (int k = 0; k < BLOCK_SIZE; k++) {
        double gain = gain_at(&quantisation->rounding, tuning, c, k),
               tilt = exp(tuning->thrift_slope[kind] * jfif_relative_frequency(k));
        set_quantiser(&trellis->nearest, k, steps[k], gain, 0.5, 0);
        trellis->to_steps[k] = (float)(1 / (fmax(steps[k] / gain, 1) * (1 << FDCT_FRACTION_BITS)));
        trellis->weights[k] = (float)(1 / tilt);
        for (int level = 0; level < THRIFT_LEVELS && !is_best; level++) {
            double widening = k ? fmin(thrifts[level] * tilt, most_widening) : 0;
            set_quantiser(&quantisation->components[c].dead_zones[level], k, steps[k], gain,
                          0.5 + fmax(0, fmin(tuning->rounding * widening, most_rounding_down)),
                          0.5 + widening);
        }
    }
}

void jfif_quantisation_init(Quantisation *quantisation, const Rounding *rounding,
                            const QuantTables *tables)
{
    quantisation->rounding = *rounding;
    for (int c = 0; c < rounding->frame->component_count; c++) {
        const uint16_t *steps = tables->slots[rounding->frame->components[c].quant_table].steps;
        if (rounding->effort != JFIF_EFFORT_FAST)
            prepare_thrifts(quantisation, tables, c, steps);
        else
            set_reciprocals(&quantisation->reciprocals[c], steps);
    }
}

static void quantise_thriftily(const Quantisation *quantisation, int c, const BlockArea *area,
                               int row, const int16_t *in, int16_t *out)
{
    const Rounding *rounding = &quantisation->rounding;
    const Frame *frame = rounding->frame;
    for (int column = area->left; column < area->right;
         column++, in += BLOCK_SIZE, out += BLOCK_SIZE) {
        int level = c == 0
                        ? features_at(rounding->masking, column, row)->level
                        : features_at(rounding->masking, column * frame->max_h, row * frame->max_v)
                              ->chroma_level;
        if (rounding->effort == JFIF_EFFORT_BEST)
            jfif_trellis_quantise(&quantisation->components[c].trellis, rounding->kernels, out, in,
                                  quantisation->components[c].thrifts[level]);
        else
            rounding->kernels->quantise(out, in, &quantisation->components[c].dead_zones[level], 1);
    }
}

void jfif_quantise_mcus(const Quantisation *quantisation, const Coefficients *spectrum,
                        const Coefficients *to, McuSpan span)
{
    const Rounding *rounding = &quantisation->rounding;
    for (int c = 0; c < to->frame.component_count; c++) {
        BlockArea area = sampled_blocks(&to->frame, c, span);
        for (int row = area.top; row < area.bottom; row++) {
            const int16_t *in = unit_in(spectrum, c, area.left, row);
            int16_t *out = unit_in(to, c, area.left, row);
            if (rounding->effort == JFIF_EFFORT_FAST)
                rounding->kernels->finish_blocks(out, in, &quantisation->reciprocals[c],
                                                 area.right - area.left);
            else
                quantise_thriftily(quantisation, c, &area, row, in, out);
        }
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
