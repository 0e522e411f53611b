/* The Huffman table that codes some counts of symbols in the fewest bits (T.81 K.2). */
#pragma once

#include "entropy/huffman_encoder.h"

/* Symbols with no count get no code, and with no symbols the table is empty. */
void jfif_optimal_table(HuffmanTable *table, const uint64_t counts[256]);
void jfif_optimal_tables(ScanTables *tables, const SymbolCounts *counts);
