/* Decodes a Huffman code together with the value that follows it. */
#pragma once

#include "entropy/read/bit_reader.h"
#include "syntax/tables.h"

enum { LOOKUP_BITS = 11 };

/* From the low byte up: the advance, the length in bits, and the 16-bit value. The advance is how
 * many coefficients the symbol settles, or EOB_ADVANCE + n for EOBn, or 0 for no symbol. */
typedef uint32_t Symbol;

enum { EOB_ADVANCE = 80 }; /* More than any run can reach. */

typedef struct {
    /* By the next bits of the stream. Where those do not hold the whole symbol, the advance and
     * length are 0; if they hold the code, the value is 256 x its length plus its table byte. */
    Symbol lookup[1 << LOOKUP_BITS];
    /* By length: the first 16 bits that start a longer code, and a code's offset to its index. */
    uint32_t limits[MAX_CODE_LENGTH + 1];
    int offsets[MAX_CODE_LENGTH + 1];
    HuffmanTable table;
    TableKind kind;
} HuffmanDecoder;

/* Does nothing if the decoder, which must start out zeroed, is already for this table. */
void jfif_huffman_decoder_build(HuffmanDecoder *decoder, const HuffmanTable *table, TableKind kind);

static ALWAYS_INLINE unsigned symbol_advance(Symbol symbol)
{
    return symbol & 0xff;
}

static ALWAYS_INLINE unsigned symbol_length(Symbol symbol)
{
    return symbol >> 8 & 63;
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
        return byte == 16 ? 0x80000000 | code_length << 8 | 1 : 0;
    if (size == 0)
        return code_length << 8 | (kind == TABLE_DC || run == 15 ? run + 1 : EOB_ADVANCE + run);
    uint32_t negative = (uint32_t)(following >> 63) - 1;
    uint32_t value = (uint32_t)(following >> (64 - size)) - (negative >> (32 - size));
    return value << 16 | (code_length + size) << 8 | (run + 1);
}

/* For when `partial`, the lookup's answer, has no advance. `bits` holds at least 31 bits. */
static ALWAYS_INLINE Symbol decode_long_symbol(const HuffmanDecoder *decoder, Symbol partial,
                                               uint64_t bits)
{
    unsigned length = partial >> 24, byte = partial >> 16 & 0xff;
    if (length == 0) {
        uint32_t first16 = (uint32_t)(bits >> 48);
        if (first16 >= decoder->limits[MAX_CODE_LENGTH])
            return 0;
        length = LOOKUP_BITS + 1;
        UNROLL
        for (int shorter = LOOKUP_BITS + 1; shorter < MAX_CODE_LENGTH; shorter++)
            length += first16 >= decoder->limits[shorter];
        byte = decoder->table.symbols[(int)(first16 >> (16 - length)) + decoder->offsets[length]];
    }
    return complete_symbol(decoder->kind, byte, length, bits << length);
}

static ALWAYS_INLINE Symbol peek_symbol(const HuffmanDecoder *decoder, uint64_t bits)
{
    Symbol symbol = decoder->lookup[bits >> (64 - LOOKUP_BITS)];
    return LIKELY(symbol_advance(symbol)) ? symbol : decode_long_symbol(decoder, symbol, bits);
}

/* Every read leaves at least 24 bits, so the lookup need not wait for the fill. */
static ALWAYS_INLINE Symbol read_symbol(BitReader *reader, const HuffmanDecoder *decoder)
{
    Symbol symbol = decoder->lookup[reader->bits >> (64 - LOOKUP_BITS)];
    fill_bits(reader);
    if (UNLIKELY(!symbol_advance(symbol)))
        symbol = decode_long_symbol(decoder, symbol, reader->bits);
    drop_bits(reader, symbol_length(symbol));
    return symbol;
}
