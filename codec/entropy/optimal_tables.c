#include "entropy/optimal_tables.h"

enum { MAX_LEAVES = 257 };

typedef struct {
    uint64_t weight;
    int symbol;
} Leaf;

/* Lightest first. The first leaf stands for the code of all ones, which no symbol may have. */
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
static void limit_depths(int at_depth[MAX_LEAVES])
{
    for (int depth = MAX_LEAVES - 1; depth > MAX_CODE_LENGTH; depth--) {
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
    limit_depths(at_depth);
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
