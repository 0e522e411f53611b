/* The operations that AVX-512 has instructions for, built from 16-byte shuffles for the tiers that
 * have nothing wider. The loops unroll and the tables fold, leaving only the shuffles that move
 * something. */
#pragma once

#include "dsp/simd/set_bits.h"
#include "dsp/simd/vector.h"

/* Each slice of the eight vectors holds one block. Output coefficient k is input source(k). */
static ALWAYS_INLINE void permute_blocks(I16 out[8], const I16 in[8], int (*source)(int))
{
    UNROLL
    for (int to = 0; to < 8; to++) {
        out[to] = splat(0);
        UNROLL
        for (int from = 0; from < 8; from++) {
            I16 control = {0};
            bool used = false;
            UNROLL
            for (int i = 0; i < VECTOR_WORDS; i++) {
                int index = source(8 * to + i % 8);
                used |= index / 8 == from;
                control[i] = (int16_t)(index / 8 == from ? 0x0100 + index % 8 * 0x0202 : -1);
            }
            if (used)
                out[to] |= shuffle8(in[from], control);
        }
    }
}

/* Stores the blocks that the slices hold, one after another, each reordered by `source`. */
static ALWAYS_INLINE void store_reordered(int16_t *blocks, const I16 rows[8], int (*source)(int))
{
    I16 reordered[8];
    permute_blocks(reordered, rows, source);
    UNROLL
    for (ptrdiff_t i = 0; i < 8; i++)
        store_slices(blocks + 8 * i, BLOCK_SIZE * sizeof *blocks, reordered[i]);
}

static ALWAYS_INLINE void load_blocks(I16 rows[8], const int16_t *blocks, ptrdiff_t block_stride)
{
    UNROLL
    for (ptrdiff_t i = 0; i < 8; i++)
        rows[i] = load_slices(blocks + 8 * i, block_stride * (ptrdiff_t)sizeof *blocks);
}

/* Lists the coefficients in `mask`, and `base` plus the position of each. May write a block's
 * worth of both. */
static ALWAYS_INLINE void compact_block(uint16_t *values, uint8_t *places, const int16_t *block,
                                        uint64_t mask, int base)
{
    const uint64_t each_byte = 0x0101010101010101;
    UNROLL
    for (int k = 0; k < BLOCK_SIZE; k += 8) {
        /* The last position is always listed, and is often all that the upper half has. */
        if (k == BLOCK_SIZE / 2 && mask >> k << (k + 1) == 0) {
            *values = (uint16_t)block[BLOCK_SIZE - 1];
            *places = (uint8_t)(base + BLOCK_SIZE - 1);
            return;
        }
        unsigned group = mask >> k & 0xff;
        uint64_t positions = set_bits[group] + (uint64_t)(base + k) * each_byte;
        gather_slice(values, block + k, &set_bits[group]);
        memcpy(places, &positions, sizeof positions);
        values += __builtin_popcount(group);
        places += __builtin_popcount(group);
    }
}

static ALWAYS_INLINE U16 look_up_codes(const CodeBook *book, const uint16_t *symbols)
{
    U16 codes = {0};
    UNROLL
    for (int i = 0; i < VECTOR_WORDS; i++)
        codes[i] = book->codes[symbols[i]];
    return codes;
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
