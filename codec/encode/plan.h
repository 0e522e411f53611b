/* SPDX-License-Identifier: MIT */
/* How an input is to be encoded with given settings. It is checked once, and then fixed for the
 * frame. */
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

/* If two settings conflict, it fails with a message that names both. */
JfifStatus jfif_make_plan(Plan *plan, const JfifEncoderSettings *settings, const JfifImage *image,
                          const Kernels *kernels, JfifMessage *message);

/* The steps of planning that need no pixels. */
JfifStatus jfif_fail_clash(const char *one, const char *other, JfifMessage *message);
JfifStatus jfif_check_huffman(const JfifCodingOptions *options, JfifMessage *message);
Coding jfif_choose_coding(const JfifCodingOptions *options, const Frame *frame, JfifModel model,
                          const JfifThreads *threads, const Kernels *kernels);

/* False if the samples, or a hierarchy's differences, are too wide for the 8-bit kernels. */
static inline bool dct_kernels_suit(const Plan *plan)
{
    return plan->frame.process != PROCESS_LOSSLESS && plan->frame.precision == 8 &&
           plan->levels == 1;
}

/* Whether to correct DCs for the light that quantisation removes. That assumes JFIF's YCbCr. */
static inline bool keeps_light(const Plan *plan)
{
    return plan->settings->coding.effort != JFIF_EFFORT_FAST && dct_kernels_suit(plan) &&
           !plan->colour.limited_range && jfif_has_bt601_matrix(&plan->colour) &&
           !plan->format.keeps_colour;
}
