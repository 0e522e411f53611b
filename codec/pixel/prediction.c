#include "pixel/prediction.h"

#include "base/compiler.h"
#include "base/integers.h"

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

/* Turns differences into samples, or samples into differences. */
static ALWAYS_INLINE void run_row(uint16_t *out, const uint16_t *in, int count,
                                  Prediction prediction, int predictor, bool adding)
{
    int predicted = predictor == 0     ? 0
                    : prediction.above ? prediction.above[0]
                                       : prediction.initial;
    for (int x = 0;; x++) {
        uint16_t sample = adding ? (uint16_t)(in[x] + predicted) : in[x];
        out[x] = adding ? sample : (uint16_t)(sample - predicted);
        if (x + 1 == count)
            break;
        predicted = predict(predictor, sample, prediction.above, x + 1);
    }
}

static ALWAYS_INLINE void run_any_row(uint16_t *out, const uint16_t *in, int count,
                                      Prediction prediction, bool adding)
{
    if (!prediction.above) {
        run_row(out, in, count, prediction, prediction.predictor != 0, adding);
        return;
    }
    /* Unrolled, this gives each predictor a loop of its own. */
    UNROLL
    for (int predictor = 0; predictor < 8; predictor++)
        if (predictor == prediction.predictor)
            run_row(out, in, count, prediction, predictor, adding);
}

void jfif_subtract_prediction(int16_t *differences, const uint16_t *samples, int count,
                              Prediction prediction)
{
    run_any_row((uint16_t *)differences, samples, count, prediction, false);
}

void jfif_add_prediction(uint16_t *samples, const int16_t *differences, int count,
                         Prediction prediction)
{
    run_any_row(samples, (const uint16_t *)differences, count, prediction, true);
}
