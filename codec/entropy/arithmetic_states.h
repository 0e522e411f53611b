/* SPDX-License-Identifier: MIT */
/* What the two directions of arithmetic coding share: the probability estimator of T.81 annex D,
 * and a scan's statistics. */
#pragma once

#include "syntax/frame.h"
#include "syntax/tables.h"

/* A bin is 2 x its row in table D.3, plus its more probable symbol. */
typedef uint8_t Bin;

typedef struct {
    uint16_t estimate; /* Qe */
    Bin after[2];      /* After the more, and the less, probable symbol. */
} BinState;

enum { EVEN_ODDS = 2 * 113 }; /* A bin that never adapts. */

extern const BinState jfif_bin_states[EVEN_ODDS + 2];

/* All but `above` is zeroed at the start of each restart interval. */
typedef struct {
    Bin dc_bins[TABLE_SLOTS][160];
    Bin ac_bins[TABLE_SLOTS][256];
    uint8_t dc_classes[MAX_COMPONENTS]; /* Of each part's last difference. */
} Statistics;

typedef struct {
    Statistics statistics;
    const Scan *scan;
    uint8_t conditioning[MAX_COMPONENTS][2]; /* By part and TableKind. */
    uint8_t *above; /* Lossless: the class of the difference above each column of each part. */
    size_t above_stride;
} ArithmeticModel;

static inline size_t above_stride(const Frame *frame)
{
    return frame->process == PROCESS_LOSSLESS ? (size_t)frame->width + 4 : 0;
}

static inline void reset_model(ArithmeticModel *model)
{
    model->statistics = (Statistics){0};
    if (model->above_stride)
        memset(model->above, 0, model->above_stride * (size_t)model->scan->part_count);
}
