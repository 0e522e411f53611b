#include "entropy/lanes/token_seek.h"

#include "base/assert.h"

enum { FIRST_STRIDE = 1024 };
_Static_assert(LANE_CHECKPOINTS <= 2 * FIRST_STRIDE, "the search must reach every checkpoint");

static TokenPosition find_mcu(const TokenWindow *window, int64_t mcu, DcTotals *totals)
{
    const TokenMachine *machine = window->source.machine;
    const Span *span = window->spans;
    while (span + 1 < window->spans + window->span_count && span[1].first_mcu < mcu)
        span++;
    size_t index = 0;
    int64_t reached = span->first_mcu;
    if (span->checkpoints) {
        int64_t to_true_mcu = reached - settled(machine, span->checkpoints->state) / ONE_MCU;
        /* A binary search of the checkpoints. */
        for (size_t stride = FIRST_STRIDE; stride > 0; stride /= 2) {
            size_t next = index + stride * CHECKPOINT_SPACING;
            if (next >= span->count)
                continue;
            uint32_t state = settled(machine, span->checkpoints[next / CHECKPOINT_SPACING].state);
            if (state / ONE_MCU + to_true_mcu < mcu) {
                index = next;
                reached = state / ONE_MCU + to_true_mcu;
            }
        }
    }
    while (reached < mcu)
        reached += settled(machine, span->tokens[index++].place) / ONE_MCU;
    ASSERT(index <= span->count && reached == mcu);
    *totals = totals_after(window, span->dc_before, span->tokens, index);
    return (TokenPosition){span, index};
}

DcTotals jfif_totals_at_restart(const TokenWindow *window, int64_t mcu)
{
    DcTotals totals = window->dc_at_restart;
    int64_t restart = mcu - mcu % window->source.cursor.intervals.length;
    if (restart > window->spans[0].first_mcu)
        find_mcu(window, restart, &totals);
    return totals;
}

TokenPosition jfif_seek_mcu(const TokenWindow *window, int64_t mcu,
                            int16_t predictors[MAX_COMPONENTS])
{
    DcTotals totals;
    TokenPosition position = find_mcu(window, mcu, &totals);
    totals = combine_totals(totals, -1, jfif_totals_at_restart(window, mcu));
    for (int part = 0; part < MAX_COMPONENTS; part++)
        predictors[part] =
            (int16_t)(totals.below_slot[part] - (part ? totals.below_slot[part - 1] : 0));
    return position;
}
