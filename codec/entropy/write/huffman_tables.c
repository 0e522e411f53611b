/* SPDX-License-Identifier: MIT */
#include "entropy/write/huffman_tables.h"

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
    return listed < DC_SYMBOLS && listed != LARGEST_DIFFERENCE ? TABLE_AC : TABLE_DC;
}

/* This makes 16 of LARGEST_DIFFERENCE too. */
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
        for (int listed = 0; listed < SYMBOLS_PER_CLASS; listed++) {
            const HuffmanCodes *from = &codes.of[kind_of_listed(listed)][table_class];
            int byte = byte_of_listed(listed);
            int symbol = table_class * SYMBOLS_PER_CLASS + listed, size = byte % 16;
            if (!from->lengths[byte])
                continue;
            book->short_entries[symbol] =
                (uint16_t)(from->lengths[byte] << 8 | (from->codes[byte] & 0xff));
            book->shifted_codes[symbol] = (uint32_t)from->codes[byte] << size;
            book->lengths[symbol] = (uint8_t)(from->lengths[byte] + size);
            book->entries[symbol] =
                book->shifted_codes[symbol] << ENTRY_LENGTH_BITS | book->lengths[symbol];
        }
    }
}

void jfif_add_listed_counts(SymbolCounts *counts, const uint64_t listed[SYMBOL_COUNT])
{
    for (int table_class = 0; table_class < 2; table_class++)
        for (int i = 0; i < SYMBOLS_PER_CLASS; i++)
            counts->of[kind_of_listed(i)][table_class][byte_of_listed(i)] +=
                listed[table_class * SYMBOLS_PER_CLASS + i];
}

enum { MAX_LEAVES = 257 };

typedef struct {
    uint64_t weight;
    int symbol;
} Leaf;

/* Sorts by rising count. The first leaf is a dummy that takes the code of all ones, which no symbol
 * may have. */
static int sort_leaves(Leaf leaves[MAX_LEAVES], const uint64_t counts[256])
{
    int count = 1;
    leaves[0] = (Leaf){0, -1};
    for (int symbol = 255; symbol >= 0; symbol--) {
        if (!counts[symbol])
            continue;
        int at = count++;
        for (; leaves[at - 1].weight > counts[symbol]; at--)
            leaves[at] = leaves[at - 1];
        leaves[at] = (Leaf){counts[symbol], symbol};
    }
    return count;
}

/* Huffman's method with two queues: sorted leaves, and joined nodes, which come out sorted. */
static void count_depths(int at_depth[MAX_LEAVES], const Leaf *leaves, int count)
{
    uint64_t weights[MAX_LEAVES];
    int parents[2 * MAX_LEAVES], depths[MAX_LEAVES];
    int leaf = 0, node = 0;
    for (int joined = 0; joined < count - 1; joined++) {
        weights[joined] = 0;
        for (int child = 0; child < 2; child++) {
            bool take_leaf =
                leaf < count && (node == joined || leaves[leaf].weight <= weights[node]);
            weights[joined] += take_leaf ? leaves[leaf].weight : weights[node];
            parents[take_leaf ? leaf++ : MAX_LEAVES + node++] = joined;
        }
    }
    for (int i = count - 2; i >= 0; i--)
        depths[i] = i == count - 2 ? 0 : depths[parents[MAX_LEAVES + i]] + 1;
    for (int i = 0; i < count; i++)
        at_depth[depths[parents[i]] + 1]++;
}

/* T.81 figure K.3 */
static void limit_depths(int at_depth[MAX_LEAVES], int most)
{
    for (int depth = MAX_LEAVES - 1; depth > most; depth--) {
        while (at_depth[depth] > 0) {
            int shallower = depth - 2;
            while (at_depth[shallower] == 0)
                shallower--;
            at_depth[depth] -= 2;
            at_depth[depth - 1]++;
            at_depth[shallower + 1] += 2;
            at_depth[shallower]--;
        }
    }
}

void jfif_optimal_table(HuffmanTable *table, const uint64_t counts[256])
{
    Leaf leaves[MAX_LEAVES];
    int count = sort_leaves(leaves, counts), at_depth[MAX_LEAVES] = {0};
    *table = (HuffmanTable){0};
    if (count < 2)
        return;
    count_depths(at_depth, leaves, count);
    int largest_size = 0;
    for (int i = 1; i < count; i++)
        largest_size = max_int(largest_size, leaves[i].symbol % 16);
    limit_depths(at_depth, min_int(MAX_CODE_LENGTH, LONGEST_ENTRY - largest_size));
    int index = 0;
    for (int length = 1; length <= MAX_CODE_LENGTH; length++) {
        for (int i = 0; i < at_depth[length] && index < count - 1; i++, index++) {
            table->counts[length - 1]++;
            table->symbols[index] = (uint8_t)leaves[count - 1 - index].symbol;
        }
    }
}

void jfif_optimal_tables(ScanTables *tables, const SymbolCounts *counts)
{
    for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++)
        for (int table_class = 0; table_class < 2; table_class++)
            jfif_optimal_table(&tables->of[kind][table_class], counts->of[kind][table_class]);
}
