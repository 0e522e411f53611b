/* What the two ways of placing fragments share. */
#pragma once

#include "decode/mend/survey.h"

#include <stdlib.h>

/* Evidence is counted in sixteenths of a bit. */
enum { BIT = 16 };

/* About log2(error + floor): what it would cost to code the error. Sums of these are not swayed by
 * a few large errors, such as a moving object makes.
 *
 * A float's exponent and the next four bits are just that. 40 is 1.25 x 2^5, which gives 5 bits and
 * 4 sixteenths. */
static inline int error_cost(int error, int floor)
{
    enum { FRACTION_BITS = 23, EXPONENT_BIAS = 127 }; /* Of IEEE 754. */
    float value = (float)(error + floor);
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits / ((1U << FRACTION_BITS) / BIT)) - EXPONENT_BIAS * BIT;
}

enum { MAX_SAMPLES = 255 };

typedef struct {
    int16_t values[MAX_SAMPLES];
    int count;
} Samples;

static inline void add_sample(Samples *samples, int value)
{
    if (samples->count < MAX_SAMPLES)
        samples->values[samples->count++] = (int16_t)value;
}

/* The mean of the half that lie closest together, or 0 if there are none. Reorders them. */
int jfif_typical_value(Samples *samples);

/* DC is off by whole steps. */
static inline int nearest_multiple(int value, int step)
{
    step = max_int(step, 1);
    return (value + (value < 0 ? -step : step) / 2) / step * step;
}

static inline void add_fragment(Fragments *fragments, Fragment fragment)
{
    if (fragment.first < fragment.end && fragments->count < MAX_FRAGMENTS)
        fragments->of[fragments->count++] = fragment;
}

/* A marker's number repeats after so many MCUs, so fragments move only by multiples of it. */
static inline int shift_unit(const Survey *survey)
{
    return survey->restart_interval ? 8 * survey->restart_interval : 1;
}

/* The shift that brings the last MCU to the end of the picture, if it seems to belong there. */
static inline bool find_end_shift(const Survey *survey, int *shift)
{
    *shift = survey->grid.mcus - survey->count;
    return survey->ends_cleanly && *shift % shift_unit(survey) == 0;
}
