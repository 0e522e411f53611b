#include "encode/masking.h"

#include <math.h>

enum { LEVELS_PER_E = 5 }; /* Thrift grows by a factor of e over this many levels. */

static const double finest_steps_log_scale = -1.8;
static const double most_widening = 1.5, most_rounding_down = 0.3; /* In steps. */

typedef struct {
    float detail;     /* About 0 for an average block, and -1.5 for a flat one. */
    float brightness; /* From -1 to 1. */
} Features;

void jfif_masking_free(Masking *masking)
{
    jfif_scratch_free(&masking->features);
}

/* Sharpening would be a loss where chroma was not halved here, or the tables are the user's. */
static double gain_at(const Masking *masking, int c, int k)
{
    const Plan *plan = masking->plan;
    if (c == 0 || plan->input.channel_count == 1 || plan->settings->quant_table_count)
        return 1;
    const Channel *input = &plan->input.channels[c];
    int u = plan->frame.max_h > input->x.pixels ? zigzag_to_row_order[k] % 8 : 0;
    int v = plan->frame.max_v > input->y.pixels ? zigzag_to_row_order[k] / 8 : 0;
    return 1 + masking->tuning->chroma_sharpening * (u * u + v * v) / 49;
}

static void prepare_component(Masking *masking, const Quantisation *quantisation, int c)
{
    const Tuning *tuning = masking->tuning;
    const uint16_t *steps =
        quantisation->tables[masking->plan->frame.components[c].quant_table].steps;
    Trellis *trellis = &masking->components[c].trellis;
    float *thrifts = masking->components[c].thrifts;
    bool is_best = masking->plan->settings->effort == JFIF_EFFORT_BEST;
    int kind = c > 0;
    /* Towards quality 100 the steps cannot shrink any more, so the thrift must. */
    double middle = tuning->thrift[kind] +
                    tuning->thrift_response[kind] * quantisation->fitted_log_scale +
                    2 * fmin(quantisation->log_scale - finest_steps_log_scale, 0);
    for (int level = 0; level < THRIFT_LEVELS; level++)
        thrifts[level] = (float)exp(middle + (level - THRIFT_LEVELS / 2.0) / LEVELS_PER_E);
    jfif_trellis_set_prices(trellis, kind);
    trellis->empty_block_bits = (float)tuning->empty_block_bits[kind];
    for (int k = 0; k < BLOCK_SIZE; k++) {
        double gain = gain_at(masking, c, k),
               tilt = exp(tuning->thrift_slope[kind] * jfif_relative_frequency(k));
        jfif_set_quantiser(&trellis->nearest, k, steps[k], gain, 0.5, 0);
        trellis->to_steps[k] = (float)(1 / (fmax(steps[k] / gain, 1) * (1 << FDCT_FRACTION_BITS)));
        trellis->weights[k] = (float)(1 / tilt);
        for (int level = 0; level < THRIFT_LEVELS && !is_best; level++) {
            double widening = k ? fmin(thrifts[level] * tilt, most_widening) : 0;
            jfif_set_quantiser(&masking->components[c].dead_zones[level], k, steps[k], gain,
                               0.5 + fmax(0, fmin(tuning->rounding * widening, most_rounding_down)),
                               0.5 + widening);
        }
    }
}

bool jfif_masking_start(Masking *masking, const Plan *plan, const Quantisation *quantisation)
{
    masking->plan = plan;
    masking->tuning = quantisation->tuning;
    masking->columns = div_ceil(plan->frame.width, 8);
    masking->rows = div_ceil(plan->frame.height, 8);
    for (int c = 0; c < plan->frame.component_count; c++)
        prepare_component(masking, quantisation, c);
    return jfif_scratch_reserve(&masking->features,
                                (size_t)masking->columns * (size_t)masking->rows, sizeof(Features));
}

static Features *features_at(const Masking *masking, int column, int row)
{
    return (Features *)masking->features.data +
           (ptrdiff_t)clamp_int(row, 0, masking->rows - 1) * masking->columns +
           clamp_int(column, 0, masking->columns - 1);
}

/* Sums the logarithms of the coefficients, roughly. Texture, with many middling ones, scores above
 * an edge, with a few large ones, and it is texture that hides errors. */
static float measure_detail(const Kernels *kernels, const int16_t *block)
{
    int count = 0;
    for (int threshold = 2; threshold <= 54; threshold *= 3)
        count +=
            __builtin_popcountll(kernels->mask_above(block, threshold << FDCT_FRACTION_BITS) >> 3);
    return sqrtf((float)count) / 4 - 1.5F;
}

void jfif_masking_measure(const Masking *masking, const Units *units, int strip)
{
    const Frame *frame = &masking->plan->frame;
    for (int row = strip * frame->max_v; row < min_int((strip + 1) * frame->max_v, masking->rows);
         row++) {
        const int16_t *block = unit_row(units, frame, 0, row);
        Features *features = features_at(masking, 0, row);
        for (int column = 0; column < masking->columns; column++, block += BLOCK_SIZE)
            features[column] = (Features){measure_detail(masking->plan->kernels, block),
                                          (float)block[0] / (1024 << FDCT_FRACTION_BITS)};
    }
}

static float least(float a, float b)
{
    return a < b ? a : b;
}

static float log_thrift(const Masking *masking, int column, int row)
{
    const Tuning *tuning = masking->tuning;
    Features own = *features_at(masking, column, row);
    float left = features_at(masking, column - 1, row)->detail,
          right = features_at(masking, column + 1, row)->detail;
    float up = features_at(masking, column, row - 1)->detail,
          down = features_at(masking, column, row + 1)->detail;
    return (float)(tuning->own_detail * own.detail +
                   tuning->least_nearby_detail * least(least(left, right), least(up, down)) +
                   tuning->mean_nearby_detail * (left + right + up + down) / 4 +
                   (tuning->brightness + tuning->extreme_brightness * own.brightness) *
                       own.brightness);
}

static void quantise_block(const Masking *masking, int c, int16_t *block, float log_thrift)
{
    const Plan *plan = masking->plan;
    int level = clamp_int((int)(log_thrift * LEVELS_PER_E + (THRIFT_LEVELS + 1) / 2.0F), 0,
                          THRIFT_LEVELS - 1);
    if (plan->settings->effort == JFIF_EFFORT_BEST)
        jfif_trellis_quantise(&masking->components[c].trellis, plan->kernels, block,
                              masking->components[c].thrifts[level]);
    else
        plan->kernels->quantise(block, block, &masking->components[c].dead_zones[level], 1);
}

void jfif_masking_quantise(const Masking *masking, const Units *units, int strip)
{
    const Frame *frame = &masking->plan->frame;
    int top = strip * frame->max_v, bottom = min_int(top + frame->max_v, masking->rows);
    for (int mcu = 0; mcu < mcus_across(frame); mcu++) {
        int left = mcu * frame->max_h, right = min_int(left + frame->max_h, masking->columns);
        float total = 0;
        for (int row = top; row < bottom; row++) {
            for (int column = left; column < right; column++) {
                float thrift = log_thrift(masking, column, row);
                quantise_block(masking, 0,
                               unit_row(units, frame, 0, row) + (ptrdiff_t)column * BLOCK_SIZE,
                               thrift);
                total += thrift;
            }
        }
        float chroma = total * (float)masking->tuning->chroma_masking /
                       (float)((bottom - top) * (right - left));
        for (int c = 1; c < frame->component_count; c++)
            quantise_block(masking, c,
                           unit_row(units, frame, c, strip) + (ptrdiff_t)mcu * BLOCK_SIZE, chroma);
    }
}
