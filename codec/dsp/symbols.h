/* What blocks become on their way to a sequential Huffman scan: a flat list of symbols. */
#pragma once

#include "dsp/dct.h"

/* A symbol is SYMBOLS_PER_CLASS x its table class (0 luma, 1 chroma), plus 16 x size +
 * run for an AC coefficient, or DC_SYMBOLS + size for a DC difference. */
enum {
    DC_SYMBOLS = 0xc0,
    NO_SYMBOL = 0xd0, /* Has no bits. Pads a list to whole vectors. */
    SYMBOLS_PER_CLASS = 0xe0,
    SYMBOL_COUNT = 2 * SYMBOLS_PER_CLASS,
};

enum { ENTRY_LENGTH_BITS = 5, ENTRY_LENGTH_MASK = (1 << ENTRY_LENGTH_BITS) - 1 };

typedef struct {
    /* From the top down: the code, room for the extra bits, and the length of both. */
    uint32_t entries[SYMBOL_COUNT];
    /* The same apart, for scalars. */
    uint32_t shifted_codes[SYMBOL_COUNT];
    uint8_t lengths[SYMBOL_COUNT];
    /* For lookups in registers: 256 x the length of the code alone, plus its low byte. Any higher
     * bits of a code are ones, as they must be in a full code of under 256 symbols. */
    uint16_t short_entries[SYMBOL_COUNT];
} CodeBook;

enum { MAX_LISTED_BLOCKS = 128, SYMBOL_LIST_ROOM = (MAX_LISTED_BLOCKS + 2) * BLOCK_SIZE };

enum { FIRST_PLACE = 8 }; /* The kernel reads one before it. */

typedef struct {
    uint16_t symbols[SYMBOL_LIST_ROOM];
    uint16_t extras[SYMBOL_LIST_ROOM];               /* The bits that follow each code. */
    uint16_t places[FIRST_PLACE + SYMBOL_LIST_ROOM]; /* Working space for the kernel. */
} SymbolList;

/* The bits that follow the code of a value of that size (T.81 F.1.2.1.1). */
static inline uint32_t extra_bits(int value, int size)
{
    return (uint32_t)(value - (value < 0)) & ((1U << size) - 1);
}
