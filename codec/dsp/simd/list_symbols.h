/* SPDX-License-Identifier: MIT */
/* Lists the symbols of blocks, in two steps. Block by block, the coefficients that need a symbol
 * are compacted into a list of values and one of positions (64 x table class + zigzag position).
 * Then, with no regard to blocks, vectors of those turn into symbols.
 *
 * ZRL joins in as the 16th zero of a run, and EOB as the first zero after the last coefficient. So
 * both follow the rule for any coefficient: their size is 0, and their runs are 15 and 0. */
#pragma once

#include "dsp/simd/vector.h"

static uint64_t mask_above(const int16_t *block, int threshold)
{
    I16 excess[BLOCK_VECTORS];
    UNROLL
    for (ptrdiff_t i = 0; i < BLOCK_VECTORS; i++)
        excess[i] =
            amount_over((U16)magnitude(load(block + i * VECTOR_WORDS)), (U16)splat(threshold));
    return nonzero_mask(excess);
}

static void find_masks(uint64_t *masks, const int16_t *blocks, ptrdiff_t stride, uint16_t bits,
                       int count)
{
    for (int n = 0; n < count; n++, blocks += stride) {
        I16 kept[BLOCK_VECTORS];
        UNROLL
        for (ptrdiff_t i = 0; i < BLOCK_VECTORS; i++)
            kept[i] = magnitude(load(blocks + i * VECTOR_WORDS)) & splat(bits);
        masks[n] = nonzero_mask(kept);
    }
}

/* Each granule spreads one byte of the mask over its words, and each word keeps its own bit. */
static void correct_blocks(int16_t *blocks, ptrdiff_t stride, const uint64_t *masks, int step,
                           int count)
{
    I16 own_bits = {0}, bytes = {0};
    UNROLL
    for (int k = 0; k < VECTOR_WORDS; k++) {
        own_bits[k] = (int16_t)(1 << k % 8);
        bytes[k] = (int16_t)(k / 8 * 0x101);
    }
    for (int n = 0; n < count; n++, blocks += stride) {
        I16 mask = (I16)((U64){0} + masks[n]);
        UNROLL
        for (ptrdiff_t i = 0; i < BLOCK_VECTORS; i++) {
            I16 values = load(blocks + i * VECTOR_WORDS), signs = values >> 15;
            I16 named =
                (shuffle8(mask, bytes + splat((int)i * GRANULES * 0x101)) & own_bits) == own_bits;
            store(blocks + i * VECTOR_WORDS,
                  (I16)((U16)values + (U16)(((splat(step) ^ signs) - signs) & named)));
        }
    }
}

typedef struct {
    uint64_t mask; /* Of the DC, the coefficients that are not zero, and the EOB. */
    const int16_t *block;
    int16_t *predictor;
    int table_class;
} Survey;

/* Takes one slot of all the MCUs, so that the loop's tables and pointers are constant. */
static ALWAYS_INLINE void survey_slot(Survey *surveys, const McuRun *run, int slot)
{
    const int slots = run->slot_count, table_class = run->slots[slot].table_class;
    const int16_t *block = run->slots[slot].unit;
    int16_t *predictor = &run->predictors[run->slots[slot].part];
    const ptrdiff_t step = run->slots[slot].step;
    for (int left = run->mcus; left > 0; left--, block += step, surveys += slots) {
        I16 coefficients[BLOCK_VECTORS];
        UNROLL
        for (ptrdiff_t i = 0; i < BLOCK_VECTORS; i++)
            coefficients[i] = load(block + i * VECTOR_WORDS);
        uint64_t mask = nonzero_mask(coefficients) | 1;
        surveys->mask = mask | 2ULL << (63 - __builtin_clzll(mask));
        surveys->block = block;
        surveys->predictor = predictor;
        surveys->table_class = table_class;
    }
}

/* Compaction branches on the masks. They are found beforehand, so a misprediction resolves early.
 */
static ALWAYS_INLINE size_t compact_run(SymbolList *list, const McuRun *run)
{
    Survey surveys[MAX_LISTED_BLOCKS];
    uint16_t *next = list->extras;
    for (int slot = 0; slot < run->slot_count; slot++)
        survey_slot(surveys + slot, run, slot);
    for (const Survey *survey = surveys, *end = surveys + (ptrdiff_t)run->mcus * run->slot_count;
         survey < end; survey++) {
        uint16_t *first = next;
        int16_t dc = survey->block[0], *predictor = survey->predictor;
        next = compact_block(list, next, survey->block, survey->mask, survey->table_class);
        *first = (uint16_t)(dc - *predictor);
        *predictor = dc;
    }
    return (size_t)(next - list->extras);
}

/* bit_lengths() takes only 12 bits. */
static ALWAYS_INLINE I16 sizes_of(I16 values, bool is_wide)
{
    U16 magnitudes = (U16)magnitude(values);
    if (!is_wide)
        return bit_lengths((I16)magnitudes);
    I16 is_large = (I16)(magnitudes >> 12) > 0;
    return bit_lengths(choose(is_large, (I16)(magnitudes >> 4), (I16)magnitudes)) + (is_large & 4);
}

static ALWAYS_INLINE I16 extras_of(I16 values, I16 sizes)
{
    return low_bits((I16)((U16)values + (U16)(values >> 15)), sizes);
}

static ALWAYS_INLINE size_t list_blocks(SymbolList *list, const McuRun *run, bool is_wide)
{
    size_t count = compact_run(list, run);
    list->positions[FIRST_POSITION - 1] = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i += VECTOR_WORDS) {
        I16 values = load(list->extras + i), positions = load_positions(list, i);
        I16 sizes = sizes_of(values, is_wide);
        I16 runs = (positions - load_positions(list, i - 1) - 1) & 15;
        I16 symbols = choose((positions & 63) == 0, sizes + DC_SYMBOLS, sizes * 16 + runs);
        store(list->symbols + i, symbols + ((positions > 63) & SYMBOLS_PER_CLASS));
        store(list->extras + i, extras_of(values, sizes));
    }
    return count;
}

static size_t list_symbols(SymbolList *list, const McuRun *run)
{
    return list_blocks(list, run, false);
}

static size_t list_wide_symbols(SymbolList *list, const McuRun *run)
{
    return list_blocks(list, run, true);
}

/* Puts the differences in the scan's order, each with the first symbol of its class. */
static ALWAYS_INLINE void interleave_units(SymbolList *list, const McuRun *run, ptrdiff_t slots,
                                           bool is_dense)
{
    const int16_t *units[MAX_SLOTS];
    uint16_t bases[MAX_SLOTS];
    for (ptrdiff_t slot = 0; slot < slots; slot++) {
        units[slot] = run->slots[slot].unit;
        bases[slot] = (uint16_t)(run->slots[slot].table_class * SYMBOLS_PER_CLASS);
    }
    const ptrdiff_t mcus = run->mcus;
    INDEPENDENT
    for (ptrdiff_t mcu = 0; mcu < mcus; mcu++) {
        for (ptrdiff_t slot = 0; slot < slots; slot++) {
            list->extras[mcu * slots + slot] =
                (uint16_t)units[slot][mcu * (is_dense ? 1 : run->slots[slot].step)];
            list->symbols[mcu * slots + slot] = bases[slot];
        }
    }
}

static size_t list_differences(SymbolList *list, const McuRun *run)
{
    ptrdiff_t count = (ptrdiff_t)run->mcus * run->slot_count;
    bool is_dense = true;
    for (int slot = 0; slot < run->slot_count; slot++)
        is_dense &= run->slots[slot].step == 1;
    /* Constants let the usual samplings run in vectors. */
    if (is_dense && run->slot_count == 1)
        interleave_units(list, run, 1, true);
    else if (is_dense && run->slot_count == 3)
        interleave_units(list, run, 3, true);
    else
        interleave_units(list, run, run->slot_count, false);
    for (ptrdiff_t i = 0; i < count; i += VECTOR_WORDS) {
        I16 values = load(list->extras + i), is_largest = values == INT16_MIN;
        I16 sizes = sizes_of(values & ~is_largest, true);
        I16 symbols = choose(is_largest, splat(LARGEST_DIFFERENCE), sizes + DC_SYMBOLS);
        store(list->symbols + i, load(list->symbols + i) | symbols);
        store(list->extras + i, extras_of(values, sizes));
    }
    return (size_t)count;
}
