/* Some of a picture's DC values, from which to tell what a new step would cost and save. */
#pragma once

#include "recode/plan.h"

enum {
    SAMPLE_SPANS = 32,
    SAMPLE_SPAN_MCUS = 16,
    SAMPLE_ROOM = 4 * SAMPLE_SPANS * SAMPLE_SPAN_MCUS
};

/* By component: runs of neighbours, one after another in the order of coding. */
typedef struct {
    int16_t values[MAX_COMPONENTS][SAMPLE_ROOM];
    int16_t follows[MAX_COMPONENTS][SAMPLE_ROOM]; /* 0 for the first of a run, and otherwise 1. */
    int counts[MAX_COMPONENTS];
} DcSample;

/* `spare` is as for jfif_fetch_mcus(). */
void jfif_sample_dc(DcSample *sample, const RecodingPlan *plan, const PictureBlocks *blocks,
                    Coefficients *spare);

typedef struct {
    double squared_error, bits;
} DcOutcome;

/* Of the sample's values for component c. */
DcOutcome jfif_try_dc_step(const DcSample *sample, const RecodingPlan *plan, int c, int step);
