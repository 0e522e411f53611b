/* Sums over tokens, in plain C. */
#pragma once

#include "dsp/kernels.h"

static void sum_dc(const Token *tokens, size_t count, const int slot_ends[4], uint16_t sums[4])
{
    for (size_t i = 0; i < count; i++) {
        bool is_dc = (tokens[i].place % PLACES_PER_SLOT & ~BLOCK_ENDED) == 1;
        for (int c = 0; c < 4 && is_dc; c++)
            if (tokens[i].place / PLACES_PER_SLOT < slot_ends[c])
                sums[c] = (uint16_t)(sums[c] + tokens[i].value);
    }
}

static size_t find_dc(uint32_t *indices, const Token *tokens, size_t count, uint32_t first)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        indices[found] = first + (uint32_t)i;
        found += (tokens[i].place % PLACES_PER_SLOT & ~BLOCK_ENDED) == 1;
    }
    return found;
}
