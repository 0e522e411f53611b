/* SPDX-License-Identifier: MIT */
/* Huffman tables in the forms that writers need. */
#pragma once

#include "dsp/symbols.h"
#include "syntax/tables.h"

typedef struct {
    uint16_t codes[256];
    uint8_t lengths[256];
} HuffmanCodes;

/* By TableKind and table class. */
typedef struct {
    uint64_t of[2][2][256];
} SymbolCounts;

typedef struct {
    HuffmanTable of[2][2];
} ScanTables;

typedef struct {
    HuffmanCodes of[2][2];
} ScanCodes;

void jfif_standard_tables(ScanTables *tables);

void jfif_huffman_codes(HuffmanCodes *codes, const HuffmanTable *table);
void jfif_scan_codes(ScanCodes *codes, const ScanTables *tables);

/* Convert between Huffman tables and the symbol numbers of the list_symbols kernel. */
void jfif_code_book(CodeBook *book, const ScanTables *tables);
void jfif_add_listed_counts(SymbolCounts *counts, const uint64_t listed[SYMBOL_COUNT]);

/* The table that codes these counts in the fewest bits (T.81 K.2). Symbols with no count get no
 * code, and with no symbols the table is empty. No code and its extra bits exceed LONGEST_ENTRY. */
void jfif_optimal_table(HuffmanTable *table, const uint64_t counts[256]);
void jfif_optimal_tables(ScanTables *tables, const SymbolCounts *counts);
