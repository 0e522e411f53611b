/* The predictors of the lossless process (T.81 H.1.2). All sums are modulo 2^16. */
#pragma once

#include "syntax/frame.h"

typedef struct {
    int predictor;         /* 1 to 7, or 0 for none, in differential frames. */
    int initial;           /* The prediction for the very first sample. */
    const uint16_t *above; /* NULL in the first row of a scan or restart interval. */
} Prediction;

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

void jfif_subtract_prediction(int16_t *differences, const uint16_t *samples, int count,
                              Prediction prediction);
void jfif_add_prediction(uint16_t *samples, const int16_t *differences, int count,
                         Prediction prediction);
