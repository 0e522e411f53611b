/* SPDX-License-Identifier: MIT */
/* The binary decisions that make up each kind of data unit, and the bins that they use (T.81 F.1.4,
 * G.1.3, H.1.2.3). One body serves both directions. Before including it, define:
 *
 *   BinaryCoder, and ENCODING as true or false;
 *   bool decide(BinaryCoder *, Bin *, bool decision), which codes a decision and returns it.
 *
 * A decoder ignores the `decision` that it is given, and stores what it finds in the unit. */
#pragma once

#include "dsp/kernels.h"
#include "entropy/arithmetic_states.h"

#include <stdlib.h>

typedef struct {
    BinaryCoder binary;
    ArithmeticModel *model;
    const Kernels *kernels;
    int prediction_mask;
    bool invalid;
} UnitCoder;

enum { CLASS_ZERO, CLASS_SMALL = 1, CLASS_LARGE = 3, CLASS_COUNT = 5 }; /* Add 1 for negative. */
enum { DC_WIDTH_BINS = 20, LOW_AC_WIDTH_BINS = 189, HIGH_AC_WIDTH_BINS = 217 };
enum { LOSSLESS_WIDTH_BINS = 100, LOSSLESS_LARGE_WIDTH_BINS = 129, WIDTH_TO_BITS = 14 };

static ALWAYS_INLINE void keep(int16_t *place, int found)
{
    if (!ENCODING)
        *place = (int16_t)found;
}

static ALWAYS_INLINE bool decide_evenly(UnitCoder *coder, bool decision)
{
    return decide(&coder->binary, &(Bin){EVEN_ODDS}, decision);
}

/* Figures F.8 and F.9 */
static ALWAYS_INLINE int code_magnitude(UnitCoder *coder, Bin *over_one, Bin *over_two, Bin *wider,
                                        int magnitude)
{
    int excess = magnitude - 1, top = 2;
    if (!decide(&coder->binary, over_one, excess >= 1))
        return 1;
    if (!decide(&coder->binary, over_two, excess >= 2))
        return 2;
    for (; decide(&coder->binary, wider, excess >= 2 * top); wider++) {
        top *= 2;
        if (UNLIKELY(top == 0x8000)) {
            coder->invalid = true;
            return 1;
        }
    }
    int found = top;
    while (top /= 2)
        found |= decide(&coder->binary, wider + WIDTH_TO_BITS, excess & top) ? top : 0;
    return found + 1;
}

/* Figure F.4, and the classes of F.1.4.4.1.2 */
static ALWAYS_INLINE int code_difference(UnitCoder *coder, Bin *bins, Bin *widths, int conditioning,
                                         int difference, uint8_t *difference_class)
{
    *difference_class = CLASS_ZERO;
    if (!decide(&coder->binary, bins, difference != 0))
        return 0;
    bool negative = decide(&coder->binary, bins + 1, difference < 0);
    int magnitude = code_magnitude(coder, bins + 2 + negative, widths, widths + 1, abs(difference));
    if (magnitude > (1 << (conditioning & 15)) / 2)
        *difference_class =
            (uint8_t)((magnitude > 1 << (conditioning >> 4) ? CLASS_LARGE : CLASS_SMALL) +
                      negative);
    return negative ? -magnitude : magnitude;
}

static ALWAYS_INLINE void code_dc(UnitCoder *coder, int16_t *block, int part, int16_t *predictor)
{
    ArithmeticModel *model = coder->model;
    int shift = model->scan->low_bit, predicted = *predictor & coder->prediction_mask;
    Bin *bins = model->statistics.dc_bins[model->scan->parts[part].dc_table];
    uint8_t *difference_class = &model->statistics.dc_classes[part];
    int difference = code_difference(coder, bins + 4 * (ptrdiff_t)*difference_class,
                                     bins + DC_WIDTH_BINS, model->conditioning[part][TABLE_DC],
                                     (int16_t)((block[0] >> shift) - predicted), difference_class);
    *predictor = (int16_t)(predicted + difference);
    keep(block, *predictor * (1 << shift));
}

static ALWAYS_INLINE void code_dc_refinement(UnitCoder *coder, int16_t *block)
{
    int bit = 1 << coder->model->scan->low_bit;
    if (decide_evenly(coder, block[0] & bit))
        keep(block, block[0] | bit);
}

/* The mask of the band's coefficients whose magnitude is at least 1 << bit. */
static ALWAYS_INLINE uint64_t reaching_bit(const UnitCoder *coder, const int16_t *block, int bit)
{
    return coder->kernels->blocks.mask_above(block, (1 << bit) - 1) &
           bit_range(0, coder->model->scan->last);
}

/* Figures F.5 and G.10. A first scan is coded like a refinement in which nothing is known yet, but
 * with magnitudes. */
static ALWAYS_INLINE void code_ac(UnitCoder *coder, int16_t *block, int part, bool refining)
{
    ArithmeticModel *model = coder->model;
    const int last = model->scan->last, shift = model->scan->low_bit;
    Bin *bins = model->statistics.ac_bins[model->scan->parts[part].ac_table];
    uint64_t known = refining ? reaching_bit(coder, block, shift + 1) : 0;
    uint64_t present = ENCODING ? reaching_bit(coder, block, shift) : 0;
    for (ptrdiff_t k = max_int(model->scan->first, 1); k <= last; k++) {
        if (!(known >> k) && decide(&coder->binary, bins + 3 * (k - 1), !(present >> k)))
            return;
        while (!(known >> k & 1) && !decide(&coder->binary, bins + 3 * k - 2, present >> k & 1)) {
            if (UNLIKELY(++k > last)) {
                coder->invalid = true;
                return;
            }
        }
        Bin *bin = bins + 3 * k - 1;
        int magnitude = abs(block[k]) >> shift, step;
        if (known >> k & 1) {
            step = decide(&coder->binary, bin, magnitude & 1) * (block[k] < 0 ? -1 : 1);
        } else {
            step = decide_evenly(coder, block[k] < 0) ? -1 : 1;
            bool is_low = k <= model->conditioning[part][TABLE_AC];
            if (!refining)
                step *= code_magnitude(coder, bin, bin,
                                       bins + (is_low ? LOW_AC_WIDTH_BINS : HIGH_AC_WIDTH_BINS),
                                       magnitude);
        }
        keep(&block[k], (refining ? block[k] : 0) + step * (1 << shift));
    }
}

static ALWAYS_INLINE void code_block(UnitCoder *coder, int16_t *block, int part, int16_t *predictor)
{
    const Scan *scan = coder->model->scan;
    if (scan->first == 0 && scan->high_bit == 0)
        code_dc(coder, block, part, predictor);
    else if (scan->first == 0)
        code_dc_refinement(coder, block);
    if (scan->last > 0 && scan->high_bit == 0)
        code_ac(coder, block, part, false);
    else if (scan->last > 0)
        code_ac(coder, block, part, true);
}

/* Codes neighbouring differences of one line, from `column` on. `left` is the class of the last. */
static ALWAYS_INLINE void code_lossless_line(UnitCoder *coder, int part, ptrdiff_t column,
                                             int16_t *differences, ptrdiff_t count, uint8_t *left)
{
    ArithmeticModel *model = coder->model;
    Bin *bins = model->statistics.dc_bins[model->scan->parts[part].dc_table];
    uint8_t *above = model->above + (size_t)part * model->above_stride + column;
    uint8_t last = *left, conditioning = model->conditioning[part][TABLE_DC];
    for (ptrdiff_t x = 0; x < count; x++) {
        Bin *widths =
            bins + (above[x] >= CLASS_LARGE ? LOSSLESS_LARGE_WIDTH_BINS : LOSSLESS_WIDTH_BINS);
        int found = code_difference(coder, bins + 4 * (ptrdiff_t)(CLASS_COUNT * last + above[x]),
                                    widths, conditioning, differences[x], &last);
        above[x] = last;
        keep(&differences[x], found);
    }
    *left = last;
}

/* `left` holds, for the row of MCUs, the class of the last difference in each slot's line. */
static ALWAYS_INLINE int code_lossless_mcus(UnitCoder *coder, const McuRun *run, int mcu,
                                            uint8_t left[MAX_SLOTS])
{
    /* With one sample in an MCU, per-MCU overhead would dominate, so they are coded in batches. */
    enum { GREY_BATCH = 8 };
    int count = run->slot_count == 1 ? min_int(GREY_BATCH, run->mcus - mcu) : 1;
    for (int line = 0; line < run->slot_count; line += (int)run->slots[line].step) {
        ptrdiff_t width = run->slots[line].step;
        code_lossless_line(coder, run->slots[line].part, mcu * width, unit_at(run, mcu, line),
                           count * width, &left[line]);
    }
    return count;
}

/* Codes one MCU or a few, and returns how many. A run of a lossless scan must be a whole row. */
static ALWAYS_INLINE int code_mcus(UnitCoder *coder, const McuRun *run, int mcu,
                                   uint8_t left[MAX_SLOTS])
{
    if (coder->model->above_stride)
        return code_lossless_mcus(coder, run, mcu, left);
    for (int slot = 0; slot < run->slot_count; slot++) {
        int part = run->slots[slot].part;
        code_block(coder, unit_at(run, mcu, slot), part, &run->predictors[part]);
    }
    return 1;
}
