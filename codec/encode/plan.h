/* What some settings make of some input: checked once, and then fixed for the frame. */
#pragma once

#include "encode/code/coding.h"
#include "jfif/encoder.h"
#include "pixel/raster.h"

typedef struct {
    const JfifEncoderSettings *settings;
    JfifFormat format;
    Frame frame; /* At full size. */
    int levels;
    Raster input;
    JfifColour colour; /* What the input is converted to. */
    Coding coding;     /* Its kernels and threads serve every stage. */
} Plan;

/* Fails, naming both, if two settings cannot go together. */
JfifStatus jfif_make_plan(Plan *plan, const JfifEncoderSettings *settings, const JfifImage *image,
                          const Kernels *kernels, JfifMessage *message);

/* Otherwise the samples, or the differences between levels, are too wide for them. */
static inline bool dct_kernels_suit(const Plan *plan)
{
    return plan->frame.process != PROCESS_LOSSLESS && plan->frame.precision == 8 &&
           plan->levels == 1;
}

/* Whether to make up for the light that lost detail takes with it. That needs the samples to mean
 * what JFIF says. */
static inline bool keeps_light(const Plan *plan)
{
    return plan->settings->effort != JFIF_EFFORT_FAST && dct_kernels_suit(plan) &&
           !plan->colour.limited_range && jfif_has_bt601_matrix(&plan->colour) &&
           !plan->format.keeps_colour;
}
