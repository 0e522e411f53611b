/* SPDX-License-Identifier: MIT */
/* Concealment, for every process and every sink: the data units of a lost MCU are taken from the
 * reference frame, motion-compensated if the motion is known. With no reference they are grey. */
#pragma once

#include "mend/sample_cache.h"

/* In samples of a scan's first component: (u, v) comes from (u + x, v + y) in the reference. */
typedef struct {
    int x, y;
} Motion;

static inline bool is_moving(Motion motion)
{
    return motion.x || motion.y;
}

enum { MAX_MOTIONS = 6 };

/* The lost MCUs of a scan, and a motion vector for each. */
typedef struct {
    Scan scan;
    uint8_t *choices;            /* By MCU: 0 if it arrived, or else 1 + the index of its motion. */
    Motion motions[MAX_MOTIONS]; /* The first is the global motion. */
} LostMcus;

typedef struct {
    const LostMcus *scans;
    int scan_count;
    const Coefficients *reference;  /* NULL, or a whole frame with the same kind of units. */
    SampleCache *reference_samples; /* Needed only for motion. */
    const Kernels *kernels;
} Concealment;

/* Replaces the lost units among those that `to` holds, which span the frame's width. */
void jfif_conceal(const Concealment *how, const Coefficients *to);

/* Chooses each lost MCU's motion, from the global one and up to five more, by matching the samples
 * that arrived just above and below its gap. All choices are 0 or 1 beforehand. */
void jfif_find_local_motion(LostMcus *lost, SampleCache *now, SampleCache *reference);
