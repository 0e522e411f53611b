/* Lets a thread start in the middle of a window. Tokens hold DC differences, so the window keeps
 * running totals of them, from which the predictors at any MCU follow. */
#pragma once

#include "entropy/lanes/token_window.h"

typedef struct {
    const Span *span;
    size_t index;
} TokenPosition;

/* Finds the first token of an MCU that starts inside the window, and each part's DC predictor. */
TokenPosition jfif_seek_mcu(const TokenWindow *window, int64_t mcu,
                            int16_t predictors[MAX_COMPONENTS]);

/* The totals at the start of the restart interval that holds this MCU. */
DcTotals jfif_totals_at_restart(const TokenWindow *window, int64_t mcu);

/* A lone thread never seeks. */
static inline bool keeps_totals(const TokenWindow *window)
{
    return window->source.threads.count > 1;
}

static inline DcTotals totals_after(const TokenWindow *window, DcTotals totals, const Token *tokens,
                                    size_t count)
{
    if (keeps_totals(window))
        window->source.kernels->sum_dc(tokens, count, window->source.slot_ends, totals.below_slot);
    return totals;
}

static inline DcTotals combine_totals(DcTotals a, int sign, DcTotals b)
{
    for (int i = 0; i < MAX_COMPONENTS; i++)
        a.below_slot[i] = (uint16_t)(a.below_slot[i] + sign * b.below_slot[i]);
    return a;
}
