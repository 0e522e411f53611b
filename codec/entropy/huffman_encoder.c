#include "entropy/huffman_encoder.h"

void jfif_standard_tables(ScanTables *tables)
{
    memcpy(tables->of, jfif_standard_huffman, sizeof tables->of);
}

/* T.81 C.2 */
void jfif_huffman_codes(HuffmanCodes *codes, const HuffmanTable *table)
{
    *codes = (HuffmanCodes){0};
    const uint8_t *symbol = table->symbols;
    unsigned code = 0;
    for (int length = 1; length <= MAX_CODE_LENGTH; length++, code <<= 1) {
        for (int i = 0; i < table->counts[length - 1]; i++, symbol++) {
            codes->codes[*symbol] = (uint16_t)code++;
            codes->lengths[*symbol] = (uint8_t)length;
        }
    }
}

void jfif_scan_codes(ScanCodes *codes, const ScanTables *tables)
{
    for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++)
        for (int table_class = 0; table_class < 2; table_class++)
            jfif_huffman_codes(&codes->of[kind][table_class], &tables->of[kind][table_class]);
}

static TableKind kind_of_listed(int listed)
{
    return listed < DC_SYMBOLS ? TABLE_AC : TABLE_DC;
}

static int byte_of_listed(int listed)
{
    return listed < DC_SYMBOLS ? listed % 16 * 16 + listed / 16 : listed - DC_SYMBOLS;
}

void jfif_code_book(CodeBook *book, const ScanTables *tables)
{
    ScanCodes codes;
    jfif_scan_codes(&codes, tables);
    *book = (CodeBook){0};
    for (int table_class = 0; table_class < 2; table_class++) {
        for (int listed = 0; listed < NO_SYMBOL; listed++) {
            const HuffmanCodes *from = &codes.of[kind_of_listed(listed)][table_class];
            int byte = byte_of_listed(listed);
            book->codes[table_class * SYMBOLS_PER_CLASS + listed] =
                (uint16_t)(from->lengths[byte] << 8 | (from->codes[byte] & 0xff));
        }
    }
}

void jfif_add_listed_counts(SymbolCounts *counts, const uint64_t listed[SYMBOL_COUNT])
{
    for (int table_class = 0; table_class < 2; table_class++)
        for (int i = 0; i < NO_SYMBOL; i++)
            counts->of[kind_of_listed(i)][table_class][byte_of_listed(i)] +=
                listed[table_class * SYMBOLS_PER_CLASS + i];
}
