/* From 8-bit strips to blocks. */
#pragma once

#include "encode/quantisation.h"
#include "encode/strip_loader.h"
#include "entropy/units.h"

/* Some MCUs of one strip, and the column of the units that the first of them goes to. */
typedef struct {
    int strip, column, count;
    int unit_column;
} McuSpan;

/* Transforms the span's blocks. With no quantisation it leaves them at that, unpadded. */
void jfif_transform_mcus(const Plan *plan, const StripLoader *loader,
                         const Quantisation *quantisation, const Units *units, McuSpan span);

/* Fills the blocks that only complete an MCU with what costs least: the DC before them, alone. */
void jfif_pad_mcus(const Frame *frame, const Units *units, McuSpan span);
