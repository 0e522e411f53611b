/* Turns a list of symbols into bits. This needs a shift of its own for each word of a vector. */
#pragma once

#include "dsp/simd/vector.h"

/* Bit strings, each at the top of a 64-bit word. */
typedef struct {
    U64 bits, lengths;
} Strings;

/* Joins code and extra bits for half of each slice's symbols, then joins neighbours.
 *
 * Take the code 1011 with extra bits 0110, and then the code 00 with the extra bit 1. In words of
 * 32 bits, each code has ones above it, since a CodeBook keeps only a code's low byte:
 *
 *   bits     1...1 1011 0110          1...1 00 1          lengths 8 and 3
 *   both     10110110 0...0           001 0...0           shifted up, which drops the surplus ones
 *   string   10110110 001 0...0                           length 11
 *
 * Seen as one word of 64 bits, `both` has the first symbol in its low half, so that moves up by 32,
 * and the second moves down by the first's length. NO_SYMBOL has a length of 0, and a shift by 32
 * would be undefined: hence the shift in two steps. */
static ALWAYS_INLINE Strings join_pairs(I16 (*zip)(I16, I16), U16 codes, I16 extras, I16 sizes)
{
    U32 size = (U32)zip(sizes, splat(0)), length = (U32)zip((I16)(codes >> 8), splat(0)) + size;
    U32 bits = (U32)zip((I16)(codes | 0xff00), splat(-1)) << size | (U32)zip(extras, splat(0));
    U64 both = (U64)(bits << 1 << (31 - length)), first_length = (U64)length & 0xff;
    return (Strings){both << 32 | (both & 0xffffffff00000000) >> first_length,
                     first_length + ((U64)length >> 32)};
}

static ALWAYS_INLINE Strings zip_strings(I16 (*zip)(I16, I16), Strings a, Strings b)
{
    return (Strings){(U64)zip((I16)a.bits, (I16)b.bits), (U64)zip((I16)a.lengths, (I16)b.lengths)};
}

/* Appends the strings of one vector of symbols, four symbols to a string where they fit. */
static ALWAYS_INLINE size_t join_symbols(uint64_t *bits, uint64_t *lengths, const SymbolList *list,
                                         size_t first, const CodeBook *book)
{
    enum { QUADS = VECTOR_WORDS / 4 };
    U16 codes = look_up_codes(book, list->symbols + first);
    I16 symbols = load(list->symbols + first), extras = load(list->extras + first);
    symbols -= (symbols >= SYMBOLS_PER_CLASS) & SYMBOLS_PER_CLASS;
    I16 sizes = choose(symbols >= DC_SYMBOLS, symbols & 15, symbols >> 4);
    Strings low = join_pairs(zip_low16, codes, extras, sizes);
    Strings high = join_pairs(zip_high16, codes, extras, sizes);
    Strings left = zip_strings(zip_low64, low, high), right = zip_strings(zip_high64, low, high);

    U64 total = left.lengths + right.lengths;
    if (LIKELY(!any_set((I16)total > MAX_BITS_PER_WRITE))) {
        store(bits, (I16)(left.bits | right.bits >> left.lengths));
        store(lengths, (I16)total);
        return QUADS;
    }
    store(bits, zip_low64(spread_halves((I16)left.bits), spread_halves((I16)right.bits)));
    store(bits + QUADS, zip_high64(spread_halves((I16)left.bits), spread_halves((I16)right.bits)));
    store(lengths, zip_low64(spread_halves((I16)left.lengths), spread_halves((I16)right.lengths)));
    store(lengths + QUADS,
          zip_high64(spread_halves((I16)left.lengths), spread_halves((I16)right.lengths)));
    return 2 * (size_t)QUADS;
}

static void write_symbols(BitWriter *writer, SymbolList *list, size_t count, const CodeBook *book)
{
    enum { BATCH = 512 };
    BitWriter out = *writer;
    store(list->symbols + count, splat(NO_SYMBOL));
    store(list->extras + count, splat(0));
    for (size_t i = 0; i < count;) {
        _Alignas(VECTOR_BYTES) uint64_t bits[BATCH / 2], lengths[BATCH / 2];
        size_t strings = 0;
        for (size_t end = min_size(count, i + BATCH); i < end; i += VECTOR_WORDS)
            strings += join_symbols(bits + strings, lengths + strings, list, i, book);
        for (size_t s = 0; s < strings; s++)
            write_top_bits(&out, bits[s], (unsigned)lengths[s]);
    }
    *writer = out;
}
