/* SPDX-License-Identifier: MIT */
#include "recode/requantise.h"

#include <math.h>

static void add_span(DcSample *sample, const Coefficients *from, int c, McuSpan span,
                     const BlockRange *range)
{
    BlockArea area = sampled_blocks(&from->frame, c, span);
    int h = from->frame.components[c].h, first = sample->counts[c], count = first;
    for (int left = area.left; left < area.right; left += h) {
        for (int y = area.top; y < area.bottom; y++) {
            for (int x = left; x < min_int(left + h, area.right) && count < SAMPLE_ROOM; x++) {
                sample->follows[c][count] = (int16_t)(count > first);
                sample->values[c][count++] =
                    (int16_t)clamp_int(*unit_in(from, c, x, y), range->least[0], range->most);
            }
        }
    }
    sample->counts[c] = count;
}

/* The sampled spans are evenly spaced down the picture, and spread across it by the golden ratio.
 */
void jfif_sample_dc(DcSample *sample, const RecodingPlan *plan, const PictureBlocks *blocks,
                    Coefficients *spare)
{
    const Frame *frame = &plan->frame;
    int across = div_ceil(mcus_across(frame), SAMPLE_SPAN_MCUS), down = mcus_down(frame);
    int spans = min_int(SAMPLE_SPANS, across * down);
    memset(sample->counts, 0, sizeof sample->counts);
    for (int i = 0; i < spans; i++) {
        int column = (int)(fmod(0.618034 * i, 1) * across) * SAMPLE_SPAN_MCUS;
        McuSpan span = {(2 * i + 1) * down / (2 * spans), column,
                        min_int(SAMPLE_SPAN_MCUS, mcus_across(frame) - column)};
        Rectangle mcus = jfif_old_mcus(&plan->rearrangement, frame, span);
        const Coefficients *from = jfif_fetch_mcus(blocks, mcus, spare);
        for (int row = mcus.top; row < mcus.bottom; row++)
            for (int c = 0; c < frame->component_count; c++)
                add_span(sample, from, c, (McuSpan){row, mcus.left, mcus.right - mcus.left},
                         &plan->rearrangement.block_turn.range);
    }
}

/* The bits of a difference's magnitude, from a float's exponent so that the loop vectorises: 5 is
 * 1.25 x 2^2, whose exponent field is 129, and 129 - 126 is 3. */
static int size_of(int difference)
{
    float value = (float)difference;
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return max_int((bits >> 23 & 0xff) - 126, 0);
}

/* By T.81 tables K.3 and K.4, which serve as a guess for other codings too. */
static int code_length(int size, bool is_chroma)
{
    return is_chroma ? max_int(size, 2) : max_int(size - 2, 2 + (size > 0));
}

DcOutcome jfif_try_dc_step(const DcSample *sample, const RecodingPlan *plan, int c, int step)
{
    /* Errors are counted in 1/256 of a step. As integers, they can be summed in any order. */
    enum { ERROR_UNITS = 256 };
    float ratio = (float)plan->old_steps[c].steps[0] / (float)step;
    int count = sample->counts[c], levels[SAMPLE_ROOM], squares = 0, bits = 0;
    for (int i = 0; i < count; i++) {
        float exact = (float)sample->values[c][i] * ratio;
        levels[i] = (int)(exact + copysignf(0.5F, exact));
        float error = (exact - (float)levels[i]) * ERROR_UNITS;
        squares += (int)(error * error + 0.5F);
    }
    bool is_chroma = table_class(&plan->coding, c);
    for (int i = 1; i < count; i++) {
        int size = size_of(levels[i] - levels[i - 1]);
        bits += -sample->follows[c][i] & (size + code_length(size, is_chroma));
    }
    double unit = (double)step / ERROR_UNITS;
    return (DcOutcome){squares * unit * unit, bits};
}

/* The dead zone: a value rounds up only from this fraction of a step on, which zeroes many small
 * ones. */
static const float threshold = 0.62F;

static int largest_step(const RecodingPlan *plan)
{
    return 255 << (plan->frame.precision - 8);
}

/* The step for a scale of 1. The picture's own table has already thinned out the high frequencies,
 * so this is much flatter than Annex K's table: its cube root. */
static double unit_step(const RecodingPlan *plan, int c, int k)
{
    enum { PIVOT = 16 };
    bool is_chroma = table_class(&plan->coding, c) && c < 3;
    return PIVOT * cbrt((double)jfif_standard_quant[is_chroma][zigzag_to_row_order[k]] / PIVOT) /
           100;
}

double jfif_finest_scale(const RecodingPlan *plan)
{
    double finest = INFINITY;
    for (int c = 0; c < plan->frame.component_count; c++)
        for (int k = 0; k < BLOCK_SIZE; k++)
            finest = fmin(finest, plan->exact_steps[c].steps[k] / unit_step(plan, c, k));
    return finest;
}

double jfif_coarsest_scale_for(const RecodingPlan *plan)
{
    return largest_step(plan) * 20.0;
}

/* A new step is close to a whole multiple of the old one. Going from 10 to 14 would leave the
 * values 0, 1 and 2 unchanged but 40% too large: more error, and no fewer bits. */
static double ac_multiple(double wanted, double phase)
{
    double multiple = floor(wanted + phase);
    /* Reconstruct at the centroid. Halving maps 2 and 3 to 1, and 2 is commoner, so the best step
     * is 2.2 old ones. For 2, 3 and 4 it is 2.7. */
    return multiple == 2 ? 2.2 : multiple == 3 ? 2.7 : multiple;
}

/* DCs are evenly distributed, so with an even multiple every tie would round the same way and bias
 * the picture. An odd multiple has no ties. */
static double dc_multiple(double wanted)
{
    return 2 * floor(wanted / 2) + 1;
}

static uint16_t step_at(const RecodingPlan *plan, int c, int k, double scale)
{
    double old = plan->exact_steps[c].steps[k], wanted = unit_step(plan, c, k) * scale / old;
    /* Each coefficient's multiple rounds up at a different point, spread by the golden ratio, so
     * that the steps do not all double at one scale. */
    double phase = 0.35 + 0.3 * fmod(0.618034 * k + 0.3 * (c > 0), 1);
    double step = round(old * (k ? ac_multiple(wanted, phase) : dc_multiple(wanted)));
    return (uint16_t)fmax(old, fmin(step, largest_step(plan)));
}

/* Chroma components that share a table still do afterwards, which RTP needs. */
static bool shares_table(const RecodingPlan *plan, int c, int other)
{
    return (c > 0) == (other > 0) && unit_step(plan, c, 0) == unit_step(plan, other, 0) &&
           memcmp(&plan->exact_steps[c], &plan->exact_steps[other], sizeof(QuantTable)) == 0;
}

static double dc_cost(const RecodingPlan *plan, const DcSample *sample, int c, int step,
                      double price_of_bit)
{
    double cost = 0;
    for (int other = 0; other < plan->frame.component_count; other++) {
        if (shares_table(plan, c, other)) {
            DcOutcome outcome = jfif_try_dc_step(sample, plan, other, step);
            cost += outcome.squared_error + price_of_bit * outcome.bits;
        }
    }
    return cost;
}

/* Where most blocks repeat the DC before them, as in a sky, a coarser step saves next to nothing.
 * So finer ones are tried. They must be clearly better, or the step would change with every frame.
 */
static uint16_t choose_dc_step(const RecodingPlan *plan, const DcSample *sample, int c,
                               double scale)
{
    /* With an error of step^2 / 12 at -log2(step) bits, the rate-distortion slope is step^2 x ln 2
     * / 6. */
    static const double slope = 0.1155, clear_gain = 0.03;
    double wanted = unit_step(plan, c, 0) * scale, price_of_bit = slope * wanted * wanted;
    int usual = step_at(plan, c, 0, scale), best = usual;
    double least = dc_cost(plan, sample, c, usual, price_of_bit) -
                   clear_gain * dc_cost(plan, sample, c, usual, 0);
    for (int step = plan->exact_steps[c].steps[0]; step < usual; step += 1 + step / 16) {
        double cost = 4 * step < usual ? INFINITY : dc_cost(plan, sample, c, step, price_of_bit);
        if (cost < least)
            least = cost, best = step;
    }
    return (uint16_t)best;
}

void jfif_requantisation_init(Requantisation *requantisation, const RecodingPlan *plan,
                              const DcSample *sample, double scale)
{
    for (int c = 0; c < plan->frame.component_count; c++) {
        QuantTable *table = &requantisation->steps[c];
        for (int k = 0; k < BLOCK_SIZE; k++)
            table->steps[k] = step_at(plan, c, k, scale);
        if (c > 0 && shares_table(plan, c, c - 1))
            table->steps[0] = table[-1].steps[0];
        else if (scale > 0)
            table->steps[0] = choose_dc_step(plan, sample, c, scale);
        requantisation->changes[c] = memcmp(table, &plan->old_steps[c], sizeof *table) != 0;
        if (requantisation->changes[c])
            set_step_change(&requantisation->of[c], plan->old_steps[c].steps, table->steps,
                            threshold, plan->frame.precision);
    }
}

/* If an MCU's DCs lie within half a new step, all take their mean. Otherwise, with a step of 10,
 * the values 24, 26, 24 and 25 would become 2, 3, 2 and 3: three differences to code, for no less
 * error. */
static void pool_dcs(const Coefficients *blocks, int c, BlockArea mcu, float ratio)
{
    int low = INT16_MAX, high = INT16_MIN, sum = 0, count = 0;
    for (int y = mcu.top; y < mcu.bottom; y++) {
        for (int x = mcu.left; x < mcu.right; x++, count++) {
            int dc = *unit_in(blocks, c, x, y);
            low = min_int(low, dc), high = max_int(high, dc), sum += dc;
        }
    }
    if (low >= high || (float)(high - low) * ratio >= 0.5F)
        return;
    int16_t mean = (int16_t)(low + (sum - low * count + count / 2) / count);
    for (int y = mcu.top; y < mcu.bottom; y++)
        for (int x = mcu.left; x < mcu.right; x++)
            *unit_in(blocks, c, x, y) = mean;
}

void jfif_requantise(const Requantisation *requantisation, const Coefficients *blocks, int c,
                     BlockArea area, const Kernels *kernels)
{
    if (!requantisation->changes[c])
        return;
    const StepChange *change = &requantisation->of[c];
    int h = blocks->frame.components[c].h;
    bool may_pool = change->ratios[0] < 0.5F && h * blocks->frame.components[c].v > 1;
    for (int x = area.left; may_pool && x < area.right; x += h)
        pool_dcs(blocks, c, (BlockArea){x, area.top, min_int(x + h, area.right), area.bottom},
                 change->ratios[0]);
    for (int row = area.top; row < area.bottom; row++)
        kernels->blocks.change_steps(unit_in(blocks, c, area.left, row), change,
                                     area.right - area.left);
}
