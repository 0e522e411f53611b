#include "recode/requantise.h"

#include <math.h>

/* A value goes up to the next step only from this far on, which saves many small ones. */
static const float threshold = 0.62F;

static int largest_step(const RecodingPlan *plan)
{
    return 255 << (plan->frame.precision - 8);
}

/* The step that a scale of 1 asks for. The picture's own table has already thinned out the high
 * frequencies, so this is much flatter than Annex K's: its cube root. */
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

/* A new step is about a whole multiple of the old. From 10 to 14, the values 0, 1 and 2 would stay
 * as they are and be 40% too large: an error for no saving. */
static double ac_multiple(double wanted, double phase)
{
    double multiple = floor(wanted + phase);
    /* Halving makes 1 of both 2 and 3, and 2 is the commoner. So 1 had best stand for 2.2, and
     * where it is made of 2, 3 and 4, for 2.7. */
    return multiple == 2 ? 2.2 : multiple == 3 ? 2.7 : multiple;
}

/* DC values do not thin out away from 0, so under an even multiple every tie would be an error in
 * the same direction. An odd one has no ties. */
static double dc_multiple(double wanted)
{
    return 2 * floor(wanted / 2) + 1;
}

static uint16_t step_at(const RecodingPlan *plan, int c, int k, double scale)
{
    double old = plan->exact_steps[c].steps[k], wanted = unit_step(plan, c, k) * scale / old;
    /* Each step has its own point at which it rounds up, spread by the golden ratio, so that they
     * do not all double at one scale. */
    double phase = 0.35 + 0.3 * fmod(0.618034 * k + 0.3 * (c > 0), 1);
    double step = round(old * (k ? ac_multiple(wanted, phase) : dc_multiple(wanted)));
    return (uint16_t)fmax(old, fmin(step, largest_step(plan)));
}

/* Chroma components that share a table go on doing so, which RTP needs. */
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
    /* An error of step^2 / 12 at -log2(step) bits has the slope step^2 x ln 2 / 6. */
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

/* An MCU's DCs that lie within half a new step take their mean. Otherwise, with a step of 10, the
 * values 24, 26, 24 and 25 would be 2, 3, 2 and 3: three differences to code, for no less error. */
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
        kernels->change_steps(unit_in(blocks, c, area.left, row), change, area.right - area.left);
}
