/* SPDX-License-Identifier: MIT */
/* Resynchronises the scans of an 8-bit sequential Huffman frame: reads the MCUs that arrived, puts
 * them back where they belong, and finds the motion for the rest. */
#pragma once

#include "mend/alignment.h"

/* It must start out zeroed. */
typedef struct {
    /* The result, by scan. */
    FrameData frame;
    TokenImage images[MAX_COMPONENTS];
    LostMcus lost[MAX_COMPONENTS];

    Scratch choices[MAX_COMPONENTS];
    TokenTargets targets;
    Received received;
    DcImage reference;
    SampleCache samples;
    Fragments fragments;
    Scratch memory, path_memory;
} Resync;

void jfif_resync_free(Resync *resync);

bool jfif_can_resynchronise(const FrameData *frame);

typedef struct {
    const FrameData *frame;
    const Coefficients *reference; /* NULL, or a whole frame of the same blocks. */
    SampleCache *reference_samples;
    Anchor *anchors; /* By scan. */
    /* The scan ends with an older frame's bytes, so all that follows a break is dropped. */
    bool has_stale_end;
    TokenReader *reader;
    const Kernels *kernels;
    const JfifThreads *threads;
} ResyncJob;

/* These two return false if memory runs out or the threads are stopped. */
bool jfif_resynchronise(Resync *resync, const ResyncJob *job);

/* For a scan with no fault but MCUs too many at its end, which may be padding: whether its own
 * seams show where they came in. It needs no reference. */
bool jfif_find_insertion(Resync *resync, const ResyncJob *job, int scan, bool *is_found);

/* The result's blocks. Those of lost MCUs are zero. */
McuRowSource jfif_resynchronised_rows(const Resync *resync);
