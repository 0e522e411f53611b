/* SPDX-License-Identifier: MIT */
/* The operations that AVX-512 has instructions for, built from 16-byte shuffles for the tiers that
 * have nothing wider. The loops unroll and the tables fold, leaving only the shuffles that move
 * something. */
#pragma once

#include "dsp/simd/long_runs.h"
#include "dsp/simd/set_bits.h"
#include "dsp/simd/vector.h"

/* Coefficient `index` once the vectors have been cut into tiles of two rows by four columns. */
static ALWAYS_INLINE int index_in_tiles(int index)
{
    return (index & 0x33) | (index & 8) >> 1 | (index & 4) << 1;
}

/* Each granule of the eight vectors holds one block. The blocks are stored one after another, with
 * input source(k) as coefficient k. Eight neighbours in zigzag order come from five rows on
 * average, but from only three tiles, so tiling first saves shuffles. */
static ALWAYS_INLINE void store_reordered(int16_t *blocks, const I16 rows[8], int (*source)(int))
{
    I16 tiles[8];
    UNROLL
    for (int i = 0; i < 8; i += 2) {
        tiles[i] = zip_low64(rows[i], rows[i + 1]);
        tiles[i + 1] = zip_high64(rows[i], rows[i + 1]);
    }
    UNROLL
    for (int to = 0; to < 8; to++) {
        I16 out = {0};
        bool is_begun = false;
        UNROLL
        for (int from = 0; from < 8; from++) {
            I16 control = {0};
            bool is_used = false;
            UNROLL
            for (int i = 0; i < VECTOR_WORDS; i++) {
                int index = index_in_tiles(source(8 * to + i % 8));
                is_used |= index / 8 == from;
                control[i] = (int16_t)(index / 8 == from ? 0x0100 + index % 8 * 0x0202 : -1);
            }
            if (is_used)
                out = is_begun ? shuffle8_into(out, tiles[from], control)
                               : shuffle8(tiles[from], control);
            is_begun |= is_used;
        }
        store_granules(blocks + (ptrdiff_t)8 * to, BLOCK_SIZE * sizeof *blocks, out);
    }
}

/* Half of a block for each granule. */
static ALWAYS_INLINE void load_half_blocks(I16 rows[4], const int16_t *halves,
                                           ptrdiff_t block_stride)
{
    UNROLL
    for (ptrdiff_t i = 0; i < 4; i++)
        rows[i] = load_granules(halves + 8 * i, block_stride * (ptrdiff_t)sizeof *halves);
}

/* A shuffle's control bytes are the indices of the words that it takes, so with an offset they are
 * the positions too. */
enum { POSITION_SHIFT = 9 };

/* Takes the coefficients from `first` up to `end` in groups of eight. */
static ALWAYS_INLINE uint16_t *compact_groups(uint16_t *next, const int16_t *block, uint64_t mask,
                                              Granule class_offset, int first, int end)
{
    enum {
        TO_POSITIONS =
            offsetof(SymbolList, positions[FIRST_POSITION]) - offsetof(SymbolList, extras)
    };
    UNROLL
    for (int k = first; k < end; k += 8) {
        size_t group = mask >> k & 0xff;
        Granule control, values;
        memcpy(&control, __builtin_assume_aligned(&set_bit_shuffles[group], 16), sizeof control);
        memcpy(&values, block + k, sizeof values);
        values = shuffle_granule(values, control);
        control += class_offset + (uint16_t)(k << POSITION_SHIFT);
        memcpy(next, &values, sizeof values);
        memcpy((char *)next + TO_POSITIONS, &control, sizeof control);
        next += set_bit_counts[group];
    }
    return next;
}

/* Appends the coefficients in `mask`, with any ZRLs, at `next` in the list's extras, and their
 * positions in step with them. May write a block's worth of both. Returns the new end. */
static ALWAYS_INLINE uint16_t *compact_block(SymbolList *list, uint16_t *next, const int16_t *block,
                                             uint64_t mask, int table_class)
{
    static const Granule class_offsets[2] = {
        {0}, {0x8000, 0x8000, 0x8000, 0x8000, 0x8000, 0x8000, 0x8000, 0x8000}};
    Granule offset = class_offsets[table_class];
    (void)list;
    next = compact_groups(next, block, mask, offset, 0, 16);
    if (mask >> 16 == 0)
        return next;
    mask = with_zrls(mask);
    next = compact_groups(next, block, mask, offset, 16, 32);
    return mask >> 32 ? compact_groups(next, block, mask, offset, 32, 64) : next;
}

static ALWAYS_INLINE I16 load_positions(const SymbolList *list, ptrdiff_t first)
{
    return (I16)((U16)load(list->positions + FIRST_POSITION + first) >> POSITION_SHIFT);
}

/* Of a vector's even symbols, and of its odd ones. */
static ALWAYS_INLINE void look_up_entries(U32 entries[2], const CodeBook *book,
                                          const uint16_t *symbols)
{
    U32 even = {0}, odd = {0};
    UNROLL
    for (ptrdiff_t i = 0; i < VECTOR_WORDS / 2; i++) {
        even[i] = book->entries[symbols[2 * i]];
        odd[i] = book->entries[symbols[2 * i + 1]];
    }
    entries[0] = even;
    entries[1] = odd;
}

/* Each of these copies a vector's worth of bytes or less, stopping after the first FF, and says
 * how far it got. */
static ALWAYS_INLINE Copied unstuff_vector(uint8_t *out, const uint8_t *in, bool *at_marker)
{
    store(out, load(in));
    uint64_t ff = match8(load(in), 0xff);
    if (!ff)
        return (Copied){VECTOR_BYTES, VECTOR_BYTES};
    size_t before = (size_t)lowest_bit(ff);
    *at_marker = in[before + 1] != 0;
    return *at_marker ? (Copied){before, before} : (Copied){before + 2, before + 1};
}

static ALWAYS_INLINE Copied stuff_vector(uint8_t *out, const uint8_t *in)
{
    store(out, load(in));
    uint64_t ff = match8(load(in), 0xff);
    if (!ff)
        return (Copied){VECTOR_BYTES, VECTOR_BYTES};
    size_t through = (size_t)lowest_bit(ff) + 1;
    out[through] = 0;
    return (Copied){through, through + 1};
}

/* Lists `first` plus the position of each set bit. It writes eight entries whatever the count,
 * which avoids most mispredicted branches. */
static ALWAYS_INLINE void list_set_bits(uint32_t *list, uint64_t mask, uint32_t first)
{
    do {
        UNROLL
        for (int i = 0; i < 8; i++, mask &= mask - 1)
            *list++ = first + (uint32_t)lowest_bit(mask | 1ULL << 63);
    } while (mask);
}
