/* Sums over tokens, in plain C. */
#pragma once

#include "dsp/kernels.h"

static void sum_dc(const Token *tokens, size_t count, const int slot_ends[4], uint16_t sums[4])
{
    for (size_t i = 0; i < count; i++)
        for (int c = 0; c < 4 && tokens[i].place % 256 <= 1; c++)
            if (tokens[i].place / 256 < slot_ends[c])
                sums[c] = (uint16_t)(sums[c] + tokens[i].value);
}
