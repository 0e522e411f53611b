/* SPDX-License-Identifier: MIT */
/* The DC differences among tokens. Two vectors of them are split into one of positions and one of
 * values. */
#pragma once

#include "dsp/simd/vector.h"

/* position / POSITIONS_PER_SLOT, by a multiplication that is exact for the positions of DCs. */
static ALWAYS_INLINE I16 slots_of(I16 positions)
{
    return scale(positions - POSITIONS_PER_SLOT / 4, (1 << 15) / POSITIONS_PER_SLOT + 1);
}

static ALWAYS_INLINE I16 holds_dc(I16 positions)
{
    return ((positions - slots_of(positions) * POSITIONS_PER_SLOT) & ~BLOCK_ENDED) == 1;
}

static void sum_dc(const Token *tokens, size_t count, const int slot_ends[4], uint16_t sums[4])
{
    U16 totals[4] = {0};
    const I16 ends[4] = {splat(slot_ends[0]), splat(slot_ends[1]), splat(slot_ends[2]),
                         splat(slot_ends[3])};
    for (; count >= VECTOR_WORDS; count -= VECTOR_WORDS, tokens += VECTOR_WORDS) {
        I32 first = (I32)load(tokens), second = (I32)load(tokens + VECTOR_WORDS / 2);
        I16 positions = pack_to_words(first & 0xffff, second & 0xffff);
        I16 slots = slots_of(positions),
            dc = pack_to_words(first >> 16, second >> 16) & holds_dc(positions);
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
    jfif_kernels_c.entropy.sum_dc(tokens, count, slot_ends, sums);
}

/* Takes 64 tokens at a time, of which a photo has about eight with a DC. */
static size_t find_dc(uint32_t *indices, const Token *tokens, size_t count, uint32_t first)
{
    uint32_t *next = indices;
    for (; count >= BLOCK_SIZE; count -= BLOCK_SIZE, tokens += BLOCK_SIZE, first += BLOCK_SIZE) {
        I16 is_dc[BLOCK_VECTORS];
        UNROLL
        for (ptrdiff_t i = 0; i < BLOCK_VECTORS; i++) {
            I32 low = (I32)load(tokens + i * VECTOR_WORDS),
                high = (I32)load(tokens + i * VECTOR_WORDS + VECTOR_WORDS / 2);
            is_dc[i] = holds_dc(gather_halves(pack_to_words(low & 0xffff, high & 0xffff)));
        }
        uint64_t mask = nonzero_mask(is_dc);
        list_set_bits(next, mask, first);
        next += __builtin_popcountll(mask);
    }
    return (size_t)(next - indices) + jfif_kernels_c.entropy.find_dc(next, tokens, count, first);
}
