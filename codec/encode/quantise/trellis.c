#include "encode/quantise/trellis.h"

#include "entropy/write/huffman_tables.h"

#include <stdlib.h>

/* Zeroing more coefficients than this in a row, between two that stay, hardly ever pays. */
enum { MAX_LOOKBACK = 5 };

/* The best way to code the block up to a coefficient that stays. Costs are relative to zeroing. */
typedef struct {
    float cost;
    int k, magnitude, previous;
} Node;

void jfif_trellis_set_prices(Trellis *trellis, int table_class)
{
    HuffmanCodes codes;
    jfif_huffman_codes(&codes, &jfif_standard_huffman[TABLE_AC][table_class]);
    trellis->eob_bits = codes.lengths[0];
    for (int size = 1; size < (int)COUNT_OF(trellis->bits); size++) {
        for (int run = 0; run < BLOCK_SIZE; run++) {
            int zrls = run / 16, code = codes.lengths[run % 16 << 4 | min_int(size, 10)];
            trellis->bits[size][run] = (float)(zrls * codes.lengths[0xf0] + code + size);
        }
    }
}

static ALWAYS_INLINE void try_magnitude(const Trellis *trellis, Node *nodes, int count, int first,
                                        int magnitude, float exact, float thrift)
{
    Node *node = &nodes[count];
    const float *bits = trellis->bits[bit_length((uint32_t)magnitude)];
    float error_change =
        trellis->weights[node->k] * (float)magnitude * ((float)magnitude - 2 * exact);
    float best = node->cost;
    int from = -1;
    for (int i = first; i < count; i++) {
        float cost = nodes[i].cost + error_change + thrift * bits[node->k - nodes[i].k - 1];
        from = cost < best ? i : from;
        best = cost < best ? cost : best;
    }
    if (from >= 0)
        *node = (Node){best, node->k, magnitude, from};
}

void jfif_trellis_quantise(const Trellis *trellis, const Kernels *kernels, int16_t *out,
                           const int16_t *block, float thrift)
{
    _Alignas(64) int16_t nearest[BLOCK_SIZE];
    kernels->quantise(nearest, block, &trellis->nearest, 1);
    Node nodes[BLOCK_SIZE];
    nodes[0] = (Node){0};
    int count = 1, last = 0, last_large = 0;
    float best_ending = thrift * (trellis->eob_bits - trellis->empty_block_bits);
    for (uint64_t left = kernels->mask_above(nearest, 0) & ~1ULL; left; left &= left - 1, count++) {
        int k = lowest_bit(left), magnitude = abs(nearest[k]),
            first = max_int(last_large, count - MAX_LOOKBACK);
        float exact = (float)abs(block[k]) * trellis->to_steps[k];
        nodes[count] = (Node){__builtin_inff(), k, 0, 0};
        try_magnitude(trellis, nodes, count, first, magnitude, exact, thrift);
        /* One less saves bits only if it is a size smaller. */
        if (magnitude > 1 && (magnitude & (magnitude - 1)) == 0)
            try_magnitude(trellis, nodes, count, first, magnitude - 1, exact, thrift);
        last_large = magnitude > 2 ? count : last_large;
        float ending = nodes[count].cost + (k < 63 ? thrift * trellis->eob_bits : 0);
        last = ending < best_ending ? count : last;
        best_ending = ending < best_ending ? ending : best_ending;
    }
    memset(out, 0, BLOCK_SIZE * sizeof *out);
    out[0] = nearest[0];
    for (const Node *node = &nodes[last]; node != nodes; node = &nodes[node->previous])
        out[node->k] = (int16_t)(nearest[node->k] < 0 ? -node->magnitude : node->magnitude);
}
