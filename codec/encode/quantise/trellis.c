/* SPDX-License-Identifier: MIT */
#include "encode/quantise/trellis.h"

#include "base/assert.h"
#include "entropy/write/huffman_tables.h"

#include <stdlib.h>

/* The trellis looks back over this many nonzero coefficients. Zeroing more in a row hardly ever
 * pays. */
enum { MAX_LOOKBACK = 5 };

/* A symbol that the table lacks gets a high cost, not an infinite one. */
static int code_bits(const HuffmanCodes *codes, int symbol)
{
    return codes->lengths[symbol] ? codes->lengths[symbol] : MAX_CODE_LENGTH;
}

void jfif_trellis_price_dc(Trellis *trellis, const HuffmanTable *table)
{
    HuffmanCodes codes;
    jfif_huffman_codes(&codes, table);
    for (int size = 0; size <= PRICED_SIZES; size++)
        trellis->dc_bits[size] = (float)(code_bits(&codes, size) + size);
}

void jfif_trellis_price_band(Trellis *trellis, const HuffmanTable *table, int first, int last,
                             bool has_eob_runs)
{
    HuffmanCodes codes;
    jfif_huffman_codes(&codes, table);
    trellis->band_count = first == 1 ? 1 : trellis->band_count + 1;
    ASSERT(trellis->band_count <= MAX_PRICED_BANDS);
    BandPrices *band = &trellis->bands[trellis->band_count - 1];
    band->first = first;
    band->last = last;
    band->ending = (float)code_bits(&codes, 0);
    /* With EOB runs, an empty block usually just extends the previous run, which costs next to
     * nothing. */
    band->empty = has_eob_runs ? 1 : band->ending;
    for (int size = 1; size < PRICED_SIZES; size++)
        for (int run = 0; run < BLOCK_SIZE; run++)
            band->bits[size][run] = (float)((run >> 4) * code_bits(&codes, 0xf0) +
                                            code_bits(&codes, (run & 15) << 4 | size) + size);
}

/* A trellis node: the best way to code the band up to a nonzero coefficient. Costs are relative to
 * zeroing everything. */
typedef struct {
    float cost;
    int k, magnitude, previous;
} Node;

static ALWAYS_INLINE void try_magnitude(const BandPrices *band, Node *nodes, int count, int first,
                                        int magnitude, float exact, float weight)
{
    Node *node = &nodes[count];
    const float *bits = band->bits[bit_length((uint32_t)magnitude)];
    float error_change = weight * (float)magnitude * ((float)magnitude - 2 * exact);
    float best = node->cost;
    int from = -1;
    for (int i = first; i < count; i++) {
        float cost = nodes[i].cost + error_change + bits[node->k - nodes[i].k - 1];
        from = cost < best ? i : from;
        best = cost < best ? cost : best;
    }
    if (from >= 0)
        *node = (Node){best, node->k, magnitude, from};
}

static ALWAYS_INLINE void prune_band(const Trellis *trellis, const BandPrices *band,
                                     int16_t *nearest, const int16_t *block, uint64_t present,
                                     float care)
{
    Node nodes[BLOCK_SIZE];
    nodes[0] = (Node){.k = band->first - 1};
    int count = 1, last = 0, last_large = 0;
    float best_ending = band->empty;
    for (; present; present &= present - 1, count++) {
        int k = lowest_bit(present), magnitude = abs(nearest[k]),
            first = max_int(last_large, count - MAX_LOOKBACK);
        float exact = (float)abs(block[k]) * trellis->to_steps[k] - trellis->undershoot,
              weight = care * trellis->weights[k];
        nearest[k] = 0;
        nodes[count] = (Node){__builtin_inff(), k, 0, 0};
        try_magnitude(band, nodes, count, first, magnitude, exact, weight);
        /* Lowering a magnitude by one saves bits only if that lowers its size category. */
        if (magnitude > 1 && (magnitude & (magnitude - 1)) == 0)
            try_magnitude(band, nodes, count, first, magnitude - 1, exact, weight);
        last_large = magnitude > 2 ? count : last_large;
        float ending = nodes[count].cost + (k < band->last ? band->ending : 0);
        last = ending < best_ending ? count : last;
        best_ending = ending < best_ending ? ending : best_ending;
    }
    for (const Node *node = &nodes[last]; node != nodes; node = &nodes[node->previous])
        nearest[node->k] = (int16_t)(block[node->k] < 0 ? -node->magnitude : node->magnitude);
}

void jfif_trellis_prune(const Trellis *trellis, const Kernels *kernels, int16_t *nearest,
                        const int16_t *block, uint16_t lambda)
{
    uint64_t present = kernels->blocks.mask_above(nearest, 0);
    float care = (float)(1 << LAMBDA_BITS) / lambda;
    for (const BandPrices *band = trellis->bands; band < trellis->bands + trellis->band_count;
         band++)
        prune_band(trellis, band, nearest, block, present & bit_range(band->first, band->last),
                   care);
}

static float difference_bits(const Trellis *trellis, int difference)
{
    int size = bit_length((uint32_t)abs(difference));
    ASSERT(size <= PRICED_SIZES);
    return trellis->dc_bits[size];
}

/* Viterbi's algorithm, with two states. */
void jfif_trellis_choose_dc(const Trellis *trellis, DcChoice *choices, int count,
                            const int16_t *before)
{
    bool came_from[MAX_DC_CHOICES][2] = {0};
    float totals[2];
    ASSERT(count > 0 && count <= MAX_DC_CHOICES);
    for (int up = 0; up < 2; up++)
        totals[up] = choices->errors[up] +
                     (before ? difference_bits(trellis, choices->lower + up - *before) : 0);
    for (int i = 1; i < count; i++) {
        int difference = choices[i].lower - choices[i - 1].lower;
        float same = difference_bits(trellis, difference);
        float ways[2][2] = {
            {totals[0] + same, totals[1] + difference_bits(trellis, difference - 1)},
            {totals[0] + difference_bits(trellis, difference + 1), totals[1] + same}};
        for (int up = 0; up < 2; up++) {
            came_from[i][up] = ways[up][1] < ways[up][0];
            totals[up] =
                (ways[up][1] < ways[up][0] ? ways[up][1] : ways[up][0]) + choices[i].errors[up];
        }
    }
    bool up = totals[1] < totals[0];
    for (int i = count - 1; i >= 0; up = came_from[i--][up])
        choices[i].lower += up;
}
