/* SPDX-License-Identifier: MIT */
/* Lossless prediction. Every tier builds this same text with its own flags. */
#pragma once

#include "base/compiler.h"
#include "base/integers.h"
#include "dsp/prediction.h"

#include <string.h>

/* Table H.1 */
static ALWAYS_INLINE int predict(int predictor, int left, const uint16_t *above, ptrdiff_t x)
{
    switch (predictor) {
    case 0:
        return 0;
    case 1:
        return left;
    case 2:
        return above[x];
    case 3:
        return above[x - 1];
    case 4:
        return left + above[x] - above[x - 1];
    case 5:
        return left + ((above[x] - above[x - 1]) >> 1);
    case 6:
        return above[x] + ((left - above[x - 1]) >> 1);
    default:
        return (left + above[x]) >> 1;
    }
}

static ALWAYS_INLINE void subtract_row(uint16_t *restrict out, const uint16_t *restrict samples,
                                       const uint16_t *restrict above, int count, int predictor)
{
    for (ptrdiff_t x = 1; x < count; x++)
        out[x] = (uint16_t)(samples[x] - predict(predictor, samples[x - 1], above, x));
}

/* A running sum. Within eight words it takes three steps, of 1, 2 and 4 words. */
static void accumulate(uint16_t *values, int count)
{
    typedef uint16_t Words __attribute__((vector_size(16)));
    typedef uint64_t Halves __attribute__((vector_size(16)));
    const Words zero = {0};
    Words before = zero;
    ptrdiff_t x = 0;
    for (; x + 8 <= count; x += 8) {
        Words sums;
        memcpy(&sums, values + x, sizeof sums);
        sums += (Words)((Halves)sums << 16);
        sums += (Words)((Halves)sums << 32);
        sums += (zero + sums[3]) & (Words)(Halves){0, UINT64_MAX};
        Words total = zero + sums[7];
        sums += before;
        before += total;
        memcpy(values + x, &sums, sizeof sums);
    }
    for (uint16_t sum = before[0]; x < count; x++)
        values[x] = sum = (uint16_t)(sum + values[x]);
}

/* Each sample waits for the one on its left, so all else is first added up in vectors. What remains
 * is a running sum, or for predictors 6 and 7 a mean: b + ((a - c) >> 1) is (a + (2b - c)) >> 1. */
static ALWAYS_INLINE void add_row(uint16_t *restrict out, const uint16_t *restrict differences,
                                  const uint16_t *restrict above, int count, int predictor)
{
    enum { BATCH = 256 };
    if (predictor < 6) {
        for (ptrdiff_t x = 1; x < count; x++)
            out[x] = (uint16_t)(differences[x] + predict(predictor, 0, above, x));
        if (predictor == 1 || predictor > 3)
            accumulate(out, count);
        return;
    }
    uint32_t left = out[0], terms[BATCH];
    for (ptrdiff_t first = 1; first < count; first += BATCH) {
        ptrdiff_t batch = min_int(BATCH, count - (int)first);
        for (ptrdiff_t i = 0, x = first; i < batch; i++, x++)
            terms[i] =
                2U * differences[x] + (predictor == 7 ? above[x] : 2U * above[x] - above[x - 1]);
        for (ptrdiff_t i = 0; i < batch; i++) {
            left = (uint16_t)((left + terms[i]) >> 1);
            out[first + i] = (uint16_t)left;
        }
    }
}

static ALWAYS_INLINE void predict_row(uint16_t *out, const uint16_t *in, int count, Prediction how,
                                      bool adds)
{
    int first = how.predictor == 0 ? 0 : how.above ? how.above[0] : how.initial;
    int chosen = how.above ? how.predictor : how.predictor != 0;
    out[0] = (uint16_t)(adds ? in[0] + first : in[0] - first);
    /* Unrolled, this gives each predictor a loop of its own. */
    UNROLL
    for (int predictor = 0; predictor < 8; predictor++) {
        if (predictor != chosen || (predictor > 1 && !how.above))
            continue;
        if (adds)
            add_row(out, in, how.above, count, predictor);
        else
            subtract_row(out, in, how.above, count, predictor);
    }
}

static void subtract_prediction(int16_t *differences, const uint16_t *samples, int count,
                                Prediction prediction)
{
    predict_row((uint16_t *)differences, samples, count, prediction, false);
}

static void add_prediction(uint16_t *samples, const int16_t *differences, int count,
                           Prediction prediction)
{
    predict_row(samples, (const uint16_t *)differences, count, prediction, true);
}
