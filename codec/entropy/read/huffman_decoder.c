/* SPDX-License-Identifier: MIT */
#include "entropy/read/huffman_decoder.h"

static void add_short_code(HuffmanDecoder *decoder, uint32_t code, unsigned length, unsigned byte)
{
    unsigned spare = LOOKUP_BITS - length, size = byte % 16;
    bool is_whole = size <= spare && complete_symbol(decoder->kind, byte, length, 0);
    size = is_whole ? size : 0;
    Symbol *entry = decoder->lookup + (code << spare);
    for (uint64_t extra = 0; extra < 1U << size; extra++) {
        Symbol symbol =
            is_whole ? complete_symbol(decoder->kind, byte, length, extra << 1 << (63 - size)) +
                           decoder->ending
                     : partial_symbol(byte, length);
        for (const Symbol *end = entry + (1U << (spare - size)); entry < end; entry++)
            *entry = symbol;
    }
}

/* Codes are assigned as in T.81 C.2. */
void jfif_huffman_decoder_build(HuffmanDecoder *decoder, const HuffmanTable *table, TableKind kind,
                                bool ends_blocks)
{
    Symbol ending = make_symbol(0, ends_blocks ? BLOCK_ENDED : 0, 0);
    if (decoder->kind == kind && decoder->ending == ending &&
        memcmp(&decoder->table, table, sizeof *table) == 0)
        return;
    memset(decoder->lookup, 0, sizeof decoder->lookup);
    decoder->table = *table;
    decoder->kind = kind;
    decoder->ending = ending;
    uint32_t code = 0;
    int index = 0;
    for (unsigned length = 1; length <= MAX_CODE_LENGTH; length++, code <<= 1) {
        decoder->offsets[length] = index - (int)code;
        for (int i = 0; i < table->counts[length - 1]; i++, code++, index++)
            if (length <= LOOKUP_BITS)
                add_short_code(decoder, code, length, table->symbols[index]);
        decoder->limits[length] = code << (MAX_CODE_LENGTH - length);
    }
}
