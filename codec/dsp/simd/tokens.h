/* Sums over tokens. Two vectors of them are split into one of places and one of values. */
#pragma once

#include "dsp/simd/vector.h"

static void sum_dc(const Token *tokens, size_t count, const int slot_ends[4], uint16_t sums[4])
{
    U16 totals[4] = {0};
    const I16 ends[4] = {splat(slot_ends[0]), splat(slot_ends[1]), splat(slot_ends[2]),
                         splat(slot_ends[3])};
    for (; count >= VECTOR_WORDS; count -= VECTOR_WORDS, tokens += VECTOR_WORDS) {
        I32 first = (I32)load(tokens), second = (I32)load(tokens + VECTOR_WORDS / 2);
        I16 places = pack_to_words(first & 0xffff, second & 0xffff);
        /* A rough quotient, which is right for the places of DC. */
        I16 slots = scale(places - PLACES_PER_SLOT / 4, (1 << 15) / PLACES_PER_SLOT + 1);
        I16 dc = pack_to_words(first >> 16, second >> 16) &
                 (((places - slots * PLACES_PER_SLOT) & ~BLOCK_ENDED) == 1);
        UNROLL
        for (int c = 0; c < 4; c++)
            totals[c] += (U16)(dc & (slots < ends[c]));
    }
    for (int c = 0; c < 4; c++) {
        unsigned sum = sums[c];
        for (int i = 0; i < VECTOR_WORDS; i++)
            sum += totals[c][i];
        sums[c] = (uint16_t)sum;
    }
    jfif_kernels_c.sum_dc(tokens, count, slot_ends, sums);
}
