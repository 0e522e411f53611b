/* SPDX-License-Identifier: MIT */
/* The kernels for Huffman symbols, in both directions. */
#pragma once

#include "base/bytes.h"
#include "base/compiler.h"
#include "dsp/dct.h"

#include <stddef.h>
#include <stdint.h>

enum { UNSTUFF_SLACK = 64, FIND_DC_SLACK = 16 };

typedef struct {
    size_t read, written;
} Copied;

/* Four components sampled 4x4. T.81 B.2.3 allows only ten units, but real files have more. */
enum { MAX_SLOTS = 64 };

/* Neighbouring MCUs of one row. A data unit is a quantised block in zigzag order or, in the
 * lossless process, one difference. */
typedef struct {
    int mcus, slot_count;
    struct {
        int16_t *unit;  /* This slot of the first MCU. */
        ptrdiff_t step; /* From there to the next MCU. */
        int part;       /* Which of the scan's components it belongs to. */
        int table_class;
    } slots[MAX_SLOTS];
    int16_t *predictors; /* The last DC of each part; updated. */
} McuRun;

static ALWAYS_INLINE int16_t *unit_at(const McuRun *run, int mcu, int slot)
{
    return run->slots[slot].unit + mcu * run->slots[slot].step;
}

/* Bits on their way to memory, not yet stuffed. Each write stores eight bytes at `next`. */
typedef struct {
    uint8_t *next;
    uint64_t pending; /* From the top down. */
    unsigned count;   /* Of pending bits: under 8. */
} BitWriter;

enum { MAX_BITS_PER_WRITE = 56 };

/* Writes the top `count` bits, below which `bits` is zero. */
static ALWAYS_INLINE void write_top_bits(BitWriter *writer, uint64_t bits, unsigned count)
{
    writer->pending |= bits >> writer->count;
    writer->count += count;
    store_be64(writer->next, writer->pending);
    writer->next += writer->count / 8;
    writer->pending <<= writer->count & ~7U;
    writer->count &= 7;
}

static ALWAYS_INLINE void write_bits(BitWriter *writer, uint32_t bits, unsigned count)
{
    write_top_bits(writer, (uint64_t)bits << 32 << (32 - count), count);
}

/* Fills the last byte with ones (T.81 F.1.2.3). */
static inline void write_padding(BitWriter *writer)
{
    unsigned count = -writer->count & 7;
    write_bits(writer, (1U << count) - 1, count);
}

/* A symbol is SYMBOLS_PER_CLASS x its table class (0 luma, 1 chroma), plus 16 x size +
 * run for an AC coefficient, or DC_SYMBOLS + size for a DC difference. */
enum {
    DC_SYMBOLS = 0xf0,
    /* Of the AC symbols of size 0, only EOB and ZRL exist. */
    LARGEST_DIFFERENCE = 1, /* The lossless 32768, which has a size of 16 and no extra bits. */
    NO_SYMBOL = 2,          /* Has no bits. Pads a list to whole vectors. */
    SYMBOLS_PER_CLASS = 0x100,
    SYMBOL_COUNT = 2 * SYMBOLS_PER_CLASS,
};

enum { ENTRY_LENGTH_BITS = 5, ENTRY_LENGTH_MASK = (1 << ENTRY_LENGTH_BITS) - 1 };
enum { LONGEST_ENTRY = 32 - ENTRY_LENGTH_BITS }; /* The bits of a code and its extra bits. */

typedef struct {
    /* From the top down: the code, room for the extra bits, and the length of both. */
    uint32_t entries[SYMBOL_COUNT];
    /* The codes and the lengths in separate tables, for scalar code. */
    uint32_t shifted_codes[SYMBOL_COUNT];
    uint8_t lengths[SYMBOL_COUNT];
    /* For lookups by permute: 256 x the code's length, plus its low byte. Any higher bits of a code
     * are ones, as in every complete code of under 256 symbols. */
    uint16_t short_entries[SYMBOL_COUNT];
} CodeBook;

enum { MAX_LISTED_BLOCKS = 128, SYMBOL_LIST_ROOM = (MAX_LISTED_BLOCKS + 2) * BLOCK_SIZE };

enum { FIRST_POSITION = 8 }; /* The kernel reads one entry before the first. */

typedef struct {
    uint16_t symbols[SYMBOL_LIST_ROOM];
    uint16_t extras[SYMBOL_LIST_ROOM];                     /* The bits that follow each code. */
    uint16_t positions[FIRST_POSITION + SYMBOL_LIST_ROOM]; /* Working space for the kernel. */
} SymbolList;

/* The bits that follow the code of a value of that size (T.81 F.1.2.1.1). */
static inline uint32_t extra_bits(int value, int size)
{
    return (uint32_t)(value - (value < 0)) & ((1U << size) - 1);
}

enum {
    BLOCK_ENDED = 128,
    POSITIONS_PER_SLOT =
        1000, /* Not a power of two, so that tables by position spread over the cache. */
};

/* One symbol with its value. `position` is POSITIONS_PER_SLOT x the block's slot in the MCU, plus
 * the number of the block's coefficients that are settled after this symbol: 1 marks a DC
 * difference. To that is added BLOCK_ENDED if an EOB follows. An EOB on its own settles one more
 * coefficient, as zero. Any token at a higher position has the value 0. */
typedef struct {
    uint16_t position;
    int16_t value;
} Token;

typedef struct {
    /* Copies bytes, turning FF 00 into FF, up to the first FF that no 00 follows. May write
     * UNSTUFF_SLACK bytes too many. */
    Copied (*unstuff)(uint8_t *out, const uint8_t *in, size_t size);
    /* The reverse. Returns the end of the output. */
    uint8_t *(*stuff)(uint8_t *out, const uint8_t *in, size_t size);
    size_t (*count_ff)(const uint8_t *bytes, size_t size);
    /* Adds to sums[c] the DC differences of slots below slot_ends[c], modulo 2^16. */
    void (*sum_dc)(const Token *tokens, size_t count, const int slot_ends[4], uint16_t sums[4]);
    /* Lists `first` plus the index of each token that holds a DC difference, and returns how many
     * there are. May write FIND_DC_SLACK too many. */
    size_t (*find_dc)(uint32_t *indices, const Token *tokens, size_t count, uint32_t first);
    /* Lists the symbols of at most MAX_LISTED_BLOCKS blocks, and returns how many there are. */
    size_t (*list_symbols)(SymbolList *list, const McuRun *run);
    /* The same for 12-bit samples. */
    size_t (*list_wide_symbols)(SymbolList *list, const McuRun *run);
    /* The same for lossless differences, at most as many as those blocks have coefficients. */
    size_t (*list_differences)(SymbolList *list, const McuRun *run);
    /* May overwrite the list beyond `count`. */
    void (*write_symbols)(BitWriter *writer, SymbolList *list, size_t count, const CodeBook *book);
} EntropyKernels;
