/* SPDX-License-Identifier: MIT */
/* Decodes a Huffman code together with the value that follows it. */
#pragma once

#include "base/bytes.h"
#include "base/compiler.h"
#include "dsp/symbols.h"
#include "syntax/tables.h"

/* At least 57 bits from a bit position, at the top of the word. */
static ALWAYS_INLINE uint64_t bits_at(const uint8_t *bytes, uint64_t position)
{
    return load_be64(bytes + position / 8) << position % 8;
}

/* Keeps the next bits in a register. Refills are off the critical path from one symbol to the next.
 */
typedef struct {
    const uint8_t *next;
    uint64_t bits;
    unsigned count;
} BitReader;

enum { FILLED_BITS = 56 }; /* At least. */

static ALWAYS_INLINE void fill_bits(BitReader *reader)
{
    reader->bits |= load_be64(reader->next) >> reader->count;
    reader->next += (63 - reader->count) / 8;
    reader->count |= FILLED_BITS;
}

static ALWAYS_INLINE void drop_bits(BitReader *reader, unsigned count)
{
    reader->bits <<= count;
    reader->count -= count;
}

static ALWAYS_INLINE BitReader bit_reader_at(const uint8_t *bytes, uint64_t position)
{
    BitReader reader = {bytes + position / 8, 0, 0};
    fill_bits(&reader);
    drop_bits(&reader, position % 8);
    return reader;
}

static ALWAYS_INLINE uint64_t bit_position(const BitReader *reader, const uint8_t *bytes)
{
    return (uint64_t)(reader->next - bytes) * 8 - reader->count;
}

/* Up to 32 bits, which the reader must hold. */
static ALWAYS_INLINE uint32_t take_bits(BitReader *reader, unsigned count)
{
    uint32_t bits = (uint32_t)(reader->bits >> 32 >> (32 - count));
    drop_bits(reader, count);
    return bits;
}

static ALWAYS_INLINE uint32_t read_bits(BitReader *reader, unsigned count)
{
    fill_bits(reader);
    return take_bits(reader, count);
}

enum { LOOKUP_BITS = 10 };

/* From the low end up: 6 bits of length, 10 of advance, and 16 of value. The advance is how
 * many coefficients the symbol settles, or EOB_ADVANCE + n for EOBn, or 0 for no symbol. */
typedef uint32_t Symbol;

enum { EOB_ADVANCE = BLOCK_ENDED + 1 }; /* More than any run can reach. */

typedef struct {
    /* Indexed by the next bits of the stream. If they do not hold the whole symbol, the advance and
     * length are 0. If they still hold the code, the value is 256 x its length plus its table byte.
     */
    Symbol lookup[1 << LOOKUP_BITS];
    /* By code length: the first 16-bit value that starts a longer code, and what to add to a code
     * to get its index. */
    uint32_t limits[MAX_CODE_LENGTH + 1];
    int offsets[MAX_CODE_LENGTH + 1];
    HuffmanTable table;
    TableKind kind;
    /* Added to each symbol. For the lanes, a lossless difference ends its "block". */
    Symbol ending;
} HuffmanDecoder;

/* Does nothing if the decoder is already for this table. It must start out zeroed. */
void jfif_huffman_decoder_build(HuffmanDecoder *decoder, const HuffmanTable *table, TableKind kind,
                                bool ends_blocks);

static ALWAYS_INLINE Symbol make_symbol(uint32_t value, unsigned advance, unsigned length)
{
    return value << 16 | advance << 6 | length;
}

/* The lookup entry for a code whose extra bits do not fit in the lookup. */
static ALWAYS_INLINE Symbol partial_symbol(unsigned byte, unsigned code_length)
{
    return code_length << 24 | byte << 16;
}

static ALWAYS_INLINE unsigned symbol_advance(Symbol symbol)
{
    return (uint16_t)symbol >> 6;
}

/* The same for a symbol that is no EOB. As a shift count it needs no masking, which saves a cycle.
 */
static ALWAYS_INLINE unsigned run_advance(Symbol symbol)
{
    return symbol >> 6 & 63;
}

static ALWAYS_INLINE unsigned symbol_length(Symbol symbol)
{
    return symbol & 63;
}

static ALWAYS_INLINE int symbol_value(Symbol symbol)
{
    return (int32_t)symbol >> 16;
}

/* Makes a symbol of a table's byte and the bits after its code (T.81 F.2.2.1, H.1.2.2). */
static ALWAYS_INLINE Symbol complete_symbol(TableKind kind, unsigned byte, unsigned code_length,
                                            uint64_t following)
{
    unsigned size = byte & 15, run = byte >> 4;
    if (kind == TABLE_DC && run)
        return byte == 16 ? make_symbol(0x8000, 1, code_length) : 0;
    if (size == 0)
        return make_symbol(0, kind == TABLE_DC || run == 15 ? run + 1 : EOB_ADVANCE + run,
                           code_length);
    uint32_t negative = (uint32_t)(following >> 63) - 1;
    uint32_t value = (uint32_t)(following >> (64 - size)) - (negative >> (32 - size));
    return make_symbol(value, run + 1, code_length + size);
}

/* Finds a code of more than LOOKUP_BITS at the top of 16 bits, if there is one. */
static ALWAYS_INLINE bool find_long_code(const HuffmanDecoder *decoder, uint32_t first16,
                                         unsigned *length, unsigned *byte)
{
    if (first16 >= decoder->limits[MAX_CODE_LENGTH])
        return false;
    *length = LOOKUP_BITS + 1;
    UNROLL
    for (int shorter = LOOKUP_BITS + 1; shorter < MAX_CODE_LENGTH; shorter++)
        *length += first16 >= decoder->limits[shorter];
    *byte = decoder->table.symbols[(int)(first16 >> (16 - *length)) + decoder->offsets[*length]];
    return true;
}

/* The slow path, for a lookup entry with no advance. `bits` holds at least 31 bits. */
static ALWAYS_INLINE Symbol decode_long_symbol(const HuffmanDecoder *decoder, Symbol partial,
                                               uint64_t bits)
{
    unsigned length = partial >> 24, byte = partial >> 16 & 0xff;
    if (length == 0 && !find_long_code(decoder, (uint32_t)(bits >> 48), &length, &byte))
        return 0;
    Symbol symbol = complete_symbol(decoder->kind, byte, length, bits << length);
    return symbol ? symbol + decoder->ending : 0;
}

static ALWAYS_INLINE Symbol peek_symbol(const HuffmanDecoder *decoder, uint64_t bits)
{
    Symbol symbol = decoder->lookup[bits >> (64 - LOOKUP_BITS)];
    return LIKELY(symbol_advance(symbol)) ? symbol : decode_long_symbol(decoder, symbol, bits);
}

/* Every read leaves at least LOOKUP_BITS, so the lookup need not wait for the refill. */
static ALWAYS_INLINE Symbol read_symbol(BitReader *reader, const HuffmanDecoder *decoder)
{
    Symbol symbol = decoder->lookup[reader->bits >> (64 - LOOKUP_BITS)];
    fill_bits(reader);
    if (UNLIKELY(!symbol_advance(symbol)))
        symbol = decode_long_symbol(decoder, symbol, reader->bits);
    drop_bits(reader, symbol_length(symbol));
    return symbol;
}
