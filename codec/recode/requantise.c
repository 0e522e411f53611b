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
    /* Halving makes 1 of both 2 and 3, and 2 is the commoner. So 1 had best stand for 2.2. */
    return multiple == 2 ? 2.2 : multiple;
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

void jfif_requantisation_init(Requantisation *requantisation, const RecodingPlan *plan,
                              double scale)
{
    for (int c = 0; c < plan->frame.component_count; c++) {
        QuantTable *table = &requantisation->steps[c];
        for (int k = 0; k < BLOCK_SIZE; k++)
            table->steps[k] = step_at(plan, c, k, scale);
        requantisation->changes[c] = memcmp(table, &plan->old_steps[c], sizeof *table) != 0;
        if (requantisation->changes[c])
            set_step_change(&requantisation->of[c], plan->old_steps[c].steps, table->steps,
                            threshold, plan->frame.precision);
    }
}
