/* SPDX-License-Identifier: MIT */
/* Which prediction a row of a lossless scan has. */
#pragma once

#include "dsp/prediction.h"
#include "syntax/frame.h"

/* For row y of component c, given the row before it. */
static inline Prediction scan_prediction(const Frame *frame, const Scan *scan, int c, int y,
                                         const uint16_t *above)
{
    int restart_rows = scan->restart_interval / scan_columns(frame, scan) *
                       (scan->part_count > 1 ? frame->components[c].v : 1);
    bool is_first = (restart_rows ? y % restart_rows : y) == 0;
    return (Prediction){frame->differential ? 0 : scan->first,
                        1 << (frame->precision - scan->low_bit - 1), is_first ? NULL : above};
}
