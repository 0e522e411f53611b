/* SPDX-License-Identifier: MIT */
/* The kernels for the predictors of the lossless process (T.81 H.1.2). All sums are modulo 2^16. */
#pragma once

#include <stdint.h>

typedef struct {
    int predictor;         /* 1 to 7, or 0 for none, in differential frames. */
    int initial;           /* The prediction for the very first sample. */
    const uint16_t *above; /* NULL in the first row of a scan or restart interval. */
} Prediction;

typedef struct {
    void (*subtract)(int16_t *differences, const uint16_t *samples, int count,
                     Prediction prediction);
    void (*add)(uint16_t *samples, const int16_t *differences, int count, Prediction prediction);
} PredictionKernels;
