/* The data units of some MCUs, in the order that a scan codes them. */
#pragma once

#include "base/compiler.h"

#include <stddef.h>
#include <stdint.h>

/* Four components sampled 4x4. T.81 B.2.3 allows only ten units, but real files have more. */
enum { MAX_SLOTS = 64 };

/* Neighbouring MCUs of one row. A data unit is a quantised block in zigzag order or, in the
 * lossless process, one difference. */
typedef struct {
    int mcus, slot_count;
    struct {
        int16_t *unit;  /* This slot of the first MCU. */
        ptrdiff_t step; /* From there to the next MCU. */
        int part;       /* Which of the scan's components it belongs to. */
        int table_class;
    } slots[MAX_SLOTS];
    int16_t *predictors; /* The last DC of each part; updated. */
} McuRun;

static ALWAYS_INLINE int16_t *unit_at(const McuRun *run, int mcu, int slot)
{
    return run->slots[slot].unit + mcu * run->slots[slot].step;
}
