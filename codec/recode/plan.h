/* SPDX-License-Identifier: MIT */
/* How one picture is to be recoded with given settings. It is checked once, and then fixed for the
 * frame. */
#pragma once

#include "encode/code/coding.h"
#include "jfif/recoder.h"
#include "recode/rearrange.h"
#include "stream/decoder.h"

typedef enum {
    SCANS_KEPT,     /* Copied, if they are sound and within the size limits. */
    SCANS_SMALLEST, /* Likewise, unless recoding them makes them smaller. */
    SCANS_CODED,
} ScanAction;

typedef struct {
    const Picture *picture;
    Frame frame; /* The new one. Of a hierarchy, the first. */
    JfifModel model;
    Rearrangement rearrangement;
    /* By component: the source's steps after the turn, and the coarsest steps that lose nothing in
     * the new frame. */
    QuantTable old_steps[MAX_COMPONENTS], exact_steps[MAX_COMPONENTS];
    Coding coding;
    ScanAction action;
} RecodingPlan;

/* For one of the frame's pictures. */
JfifStatus jfif_plan_recoding(RecodingPlan *plan, const JfifRecoderSettings *settings,
                              const VideoFrame *frame, int index, const JfifThreads *threads,
                              const Kernels *kernels, JfifMessage *message);

/* From the plan of its first picture, and what the caller was told of the frame. */
JfifRecodedFormat jfif_recoded_format(const RecodingPlan *plan, const VideoFrame *frame,
                                      const JfifInfo *info);

/* For a setting that would change a lossless or hierarchical picture, which can only be copied. */
JfifStatus jfif_fail_needs_blocks(const char *setting, const Picture *picture,
                                  JfifMessage *message);
