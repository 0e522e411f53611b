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
    /* If set, the input has alpha but is expected to be opaque, which the loaders check. */
    const JfifImage *watched;
} Plan;

/* Fails, naming both, if two settings cannot go together. */
JfifStatus jfif_make_plan(Plan *plan, const JfifEncoderSettings *settings, const JfifImage *image,
                          const Kernels *kernels, JfifMessage *message);

/* The parts of that which need no pixels. */
JfifStatus jfif_fail_clash(const char *one, const char *other, JfifMessage *message);
JfifStatus jfif_check_huffman(const JfifEncoderSettings *settings, JfifMessage *message);
Coding jfif_choose_coding(const JfifEncoderSettings *settings, const Frame *frame, JfifModel model,
                          const Kernels *kernels);
/* From the pixels that a chroma sample covers. JFIF_SUBSAMPLING_AUTO if that has no name. */
JfifSubsampling jfif_subsampling_of(int across, int down);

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
