/* Symbol lists.
 *
 * Listing symbols has two steps. Block by block, the coefficients that need a symbol are compacted
 * into a list of values and one of places (64 x table class + zigzag position). ZRL and EOB join
 * in as zero values. Then, with no regard to blocks, vectors of those turn into symbols. */
#pragma once

#include "dsp/simd/vector.h"

static ALWAYS_INLINE uint64_t mask_above(const int16_t *block, int threshold)
{
    uint64_t mask = 0;
    UNROLL
    for (int k = 0; k < BLOCK_SIZE; k += 2 * VECTOR_WORDS)
        mask |= words_above(magnitude(load(block + k)), magnitude(load(block + k + VECTOR_WORDS)),
                            threshold)
                << k;
    return mask;
}

/* The start of each run of 16 zeros that has a coefficient somewhere after it. */
static ALWAYS_INLINE uint64_t long_runs(uint64_t mask)
{
    uint64_t zeros = ~mask & (UINT64_MAX >> __builtin_clzll(mask));
    UNROLL
    for (int length = 1; length < 16; length *= 2)
        zeros &= zeros >> length;
    return zeros;
}

static ALWAYS_INLINE size_t compact_run(SymbolList *list, const McuRun *run)
{
    size_t count = 0;
    for (int mcu = 0; mcu < run->mcus; mcu++) {
        for (int slot = 0; slot < run->slot_count; slot++) {
            const int16_t *block = unit_at(run, mcu, slot);
            int16_t *predictor = &run->predictors[run->slots[slot].part];
            uint64_t mask = mask_above(block, 0) | 1;
            for (uint64_t runs = long_runs(mask); UNLIKELY(runs); runs = long_runs(mask))
                mask |= (runs & -runs) << 15;
            mask |= 1ULL << 63;
            compact_block(list->extras + count, list->places + 1 + count, block, mask,
                          run->slots[slot].table_class * BLOCK_SIZE);
            list->extras[count] = (uint16_t)(block[0] - *predictor);
            *predictor = block[0];
            count += (size_t)__builtin_popcountll(mask);
        }
    }
    return count;
}

/* The bit length of magnitudes under 2^12, a nibble at a time. */
static ALWAYS_INLINE I16 bit_lengths(I16 magnitudes)
{
    static const uint8_t tables[2][16] = {{0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4},
                                          {0, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8}};
    I16 bytes = max_bytes(shuffle8(load_slices(tables[0], 0), magnitudes & 0x0f0f),
                          shuffle8(load_slices(tables[1], 0), magnitudes >> 4 & 0x0f));
    return choose(bytes > 0xff, (bytes >> 8) + 8, bytes);
}

static size_t list_symbols(SymbolList *list, const McuRun *run)
{
    size_t count = compact_run(list, run);
    list->places[0] = 0;
    for (size_t i = 0; i < count; i += VECTOR_WORDS) {
        I16 values = load(list->extras + i), places = load_widened(list->places + 1 + i);
        I16 position = places & 63, sizes = bit_lengths(magnitude(values));
        I16 is_eob = (position == 63) & (values == 0);
        I16 runs = (places - load_widened(list->places + i) - 1) & 15 & ~is_eob;
        I16 symbols = choose(position == 0, sizes + DC_SYMBOLS, sizes * 16 + runs);
        store(list->symbols + i, symbols + (places >> 6) * SYMBOLS_PER_CLASS);

        /* Smearing the top bit of the magnitude downwards gives the mask of the extra bits. */
        U16 mask = (U16)magnitude(values);
        UNROLL
        for (int shift = 1; shift < 16; shift *= 2)
            mask |= mask >> shift;
        store(list->extras + i, (I16)(((U16)values + (U16)(values >> 15)) & mask));
    }
    return count;
}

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

static void use_symbol_kernels(Kernels *kernels)
{
    kernels->mask_above = mask_above;
    kernels->list_symbols = list_symbols;
    kernels->write_symbols = write_symbols;
}
