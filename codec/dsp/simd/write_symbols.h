/* SPDX-License-Identifier: MIT */
/* Turns a list of symbols into bits. Vectors join them in twos and then in fours, which leaves a
 * quarter of the writes to scalar code. This needs a shift of its own for each word of a vector.
 *
 * Take the code 1011 with the extra bits 0110, and then the code 00 with the extra bit 1:
 *
 *            even        odd
 *   entry    10110000    000      with lengths 8 and 3
 *   symbol   10110110    001
 *   pair     10110110001          the even one, shifted up by the odd one's length
 *
 * Seen as words of 64 bits, the pairs are neighbours, and join in the same way. */
#pragma once

#include "dsp/simd/vector.h"

enum { SYMBOLS_AT_A_TIME = 512 };

/* Strings of bits, each at the top of its word. */
typedef struct {
    _Alignas(VECTOR_BYTES) uint64_t bits[SYMBOLS_AT_A_TIME / 2];
    uint64_t lengths[SYMBOLS_AT_A_TIME / 2];
} Strings;

/* Appends the strings of one vector of symbols, unless some pair or four is too long. */
static ALWAYS_INLINE bool join_fours(Strings *strings, size_t count, const SymbolList *list,
                                     size_t first, const CodeBook *book)
{
    U32 extras = (U32)load(list->extras + first), entries[2];
    look_up_entries(entries, book, list->symbols + first);
    U32 even = entries[0] >> ENTRY_LENGTH_BITS | (extras & 0xffff),
        odd = entries[1] >> ENTRY_LENGTH_BITS | extras >> 16;
    U32 odd_lengths = entries[1] & ENTRY_LENGTH_MASK,
        pair_lengths = (entries[0] & ENTRY_LENGTH_MASK) + odd_lengths;
    U64 pairs = (U64)(even << odd_lengths | odd), second_lengths = (U64)pair_lengths >> 32;
    U64 lengths = ((U64)pair_lengths & UINT32_MAX) + second_lengths;
    if (UNLIKELY(any_set((I16)((I32)pair_lengths > 32) | (I16)((I32)lengths > MAX_BITS_PER_WRITE))))
        return false;
    U64 fours = shift_up(pairs & UINT32_MAX, second_lengths) | pairs >> 32;
    store(strings->bits + count, (I16)shift_up(fours, -lengths & 63));
    store(strings->lengths + count, (I16)lengths);
    return true;
}

/* Two symbols always fit in a write. */
static ALWAYS_INLINE void join_twos(Strings *strings, size_t count, const SymbolList *list,
                                    size_t first, const CodeBook *book)
{
    for (size_t i = first; i < first + VECTOR_WORDS; i += 2, count++) {
        unsigned even = list->symbols[i], odd = list->symbols[i + 1];
        unsigned length = (unsigned)book->lengths[even] + book->lengths[odd];
        uint64_t pair = (uint64_t)(book->shifted_codes[even] | list->extras[i])
                            << book->lengths[odd] |
                        book->shifted_codes[odd] | list->extras[i + 1];
        strings->bits[count] = pair << (-length & 63);
        strings->lengths[count] = length;
    }
}

static void write_symbols(BitWriter *writer, SymbolList *list, size_t count, const CodeBook *book)
{
    store(list->symbols + count, splat(NO_SYMBOL));
    store(list->extras + count, splat(0));
    for (size_t i = 0; i < count;) {
        Strings strings;
        size_t made = 0;
        for (size_t end = min_size(count, i + SYMBOLS_AT_A_TIME); i < end; i += VECTOR_WORDS) {
            if (join_fours(&strings, made, list, i, book)) {
                made += VECTOR_WORDS / 4;
                continue;
            }
            join_twos(&strings, made, list, i, book);
            made += VECTOR_WORDS / 2;
        }
        BitWriter out = *writer;
        for (size_t s = 0; s < made; s++)
            write_top_bits(&out, strings.bits[s], (unsigned)strings.lengths[s]);
        *writer = out;
    }
}
