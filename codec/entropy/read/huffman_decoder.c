#include "entropy/read/huffman_decoder.h"

static void add_short_code(HuffmanDecoder *decoder, uint32_t code, unsigned length, unsigned byte)
{
    unsigned spare = LOOKUP_BITS - length;
    for (uint32_t tail = 0; tail < 1U << spare; tail++) {
        Symbol symbol =
            complete_symbol(decoder->kind, byte, length, (uint64_t)tail << 1 << (63 - spare));
        bool is_whole = symbol_advance(symbol) && symbol_length(symbol) <= LOOKUP_BITS;
        decoder->lookup[code << spare | tail] = is_whole ? symbol : partial_symbol(byte, length);
    }
}

/* Codes are assigned as in T.81 C.2. */
void jfif_huffman_decoder_build(HuffmanDecoder *decoder, const HuffmanTable *table, TableKind kind)
{
    if (decoder->kind == kind && memcmp(&decoder->table, table, sizeof *table) == 0)
        return;
    memset(decoder->lookup, 0, sizeof decoder->lookup);
    decoder->table = *table;
    decoder->kind = kind;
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
