/* SPDX-License-Identifier: MIT */
#include "mend/conceal.h"

/* Neighbouring data units in one row of a component. */
typedef struct {
    int component, column, row, count;
} UnitRun;

static void fill_with_grey(const Coefficients *to, UnitRun run)
{
    int16_t *units = unit_in(to, run.component, run.column, run.row);
    int grey = to->frame.process == PROCESS_LOSSLESS ? 1 << (to->frame.precision - 1) : 0;
    for (int i = 0; i < run.count * unit_size(&to->frame); i++)
        units[i] = (int16_t)grey;
}

static void copy_units(const Concealment *how, const Coefficients *to, UnitRun run)
{
    int16_t *units = unit_in(to, run.component, run.column, run.row);
    const int16_t *old = unit_in(how->reference, run.component, run.column, run.row);
    const uint16_t *steps = to->quant[run.component].steps,
                   *old_steps = how->reference->quant[run.component].steps;
    if (to->frame.process == PROCESS_LOSSLESS ||
        memcmp(steps, old_steps, BLOCK_SIZE * sizeof *steps) == 0) {
        memcpy(units, old, (size_t)(run.count * unit_size(&to->frame)) * sizeof *units);
        return;
    }
    StepChange change;
    set_step_change(&change, old_steps, steps, 0.5F, to->frame.precision);
    /* The identity turn copies and clips. */
    how->kernels->blocks.turn_blocks(units, old, BLOCK_SIZE, &(BlockTurn){.range = change.range},
                                     run.count);
    how->kernels->blocks.change_steps(units, &change, run.count);
}

static void predict_blocks(const Concealment *how, const Coefficients *to, UnitRun run,
                           Motion motion)
{
    enum { BATCH = 64 };
    uint16_t steps[BLOCK_SIZE];
    for (int k = 0; k < BLOCK_SIZE; k++)
        steps[k] = (uint16_t)max_int(to->quant[run.component].steps[k], 1);
    Reciprocals reciprocals;
    set_reciprocals(&reciprocals, steps);
    for (int column = run.column; column < run.column + run.count; column += BATCH) {
        int count = min_int(BATCH, run.column + run.count - column);
        int left = 8 * column + motion.x, top = 8 * run.row + motion.y;
        uint8_t spare[BATCH * BLOCK_SIZE];
        FdctRun blocks = {unit_in(to, run.component, column, run.row), count, FDCT_QUANTISED,
                          &reciprocals};
        blocks.samples = jfif_cached_samples(how->reference_samples, run.component,
                                             (Rectangle){left, top, left + 8 * count, top + 8},
                                             spare, &blocks.stride);
        how->kernels->dct.fdct(&blocks);
    }
}

static void conceal_mcus(const Concealment *how, const Coefficients *to, const Scan *scan,
                         McuSpan span, Motion motion)
{
    Component first = part_sampling(&to->frame, scan, 0);
    for (int p = 0; p < scan->part_count; p++) {
        Component each = part_sampling(&to->frame, scan, p);
        Motion scaled = {motion.x * each.h / first.h, motion.y * each.v / first.v};
        for (int row = span.row * each.v; row < (span.row + 1) * each.v; row++) {
            UnitRun run = {scan->parts[p].component, span.column * each.h, row,
                           span.count * each.h};
            if (!how->reference)
                fill_with_grey(to, run);
            else if (is_moving(scaled))
                predict_blocks(how, to, run, scaled);
            else
                copy_units(how, to, run);
        }
    }
}

void jfif_conceal(const Concealment *how, const Coefficients *to)
{
    for (const LostMcus *lost = how->scans; lost < how->scans + how->scan_count; lost++) {
        BlockArea mcus = scan_mcus_held(to, &lost->scan);
        for (int row = mcus.top; row < mcus.bottom; row++) {
            const uint8_t *choices = lost->choices + (ptrdiff_t)row * mcus.right;
            for (int first = 0, end = 0; first < mcus.right; first = end) {
                while (end < mcus.right && choices[end] == choices[first])
                    end++;
                if (choices[first])
                    conceal_mcus(how, to, &lost->scan, (McuSpan){row, first, end - first},
                                 lost->motions[choices[first] - 1]);
            }
        }
    }
}
