/* SPDX-License-Identifier: MIT */
/* How coefficients are to be coded, beyond what their frame header says, and the scans that follow
 * from that. */
#pragma once

#include "dsp/kernels.h"
#include "entropy/coefficients.h"

typedef struct {
    bool optimal_huffman; /* The standard tables have codes only for sequential scans of 8 bits. */
    bool has_chroma;      /* The components after the first have entropy tables of their own. */
    bool separate_scans;
    bool searches_scans; /* Fit a progression to the frame. */
    int restart_interval, restart_rows;
    int predictor, point_transform;
    const Kernels *kernels;
    JfifThreads threads;
} Coding;

enum { MAX_SCRIPT_SCANS = 24 };

typedef struct {
    Scan scans[MAX_SCRIPT_SCANS];
    int count;
} ScanScript;

int jfif_restart_interval(const Coding *coding, const Frame *frame, const Scan *scan);

/* The frame's sequential or lossless scan that has component c in it. */
Scan jfif_scan_with(const Coding *coding, const Frame *frame, int c);

/* The sample is some or all of the frame's rows of MCUs. */
void jfif_choose_scans(ScanScript *script, const Coding *coding, const Frame *frame,
                       const Coefficients *sample);

static inline int table_class(const Coding *coding, int c)
{
    return c > 0 && coding->has_chroma;
}

static inline bool interleaves(const Coding *coding, const Frame *frame)
{
    enum { MOST_UNITS = 10 }; /* T.81 B.2.3 */
    return frame->component_count == 1 ||
           (!coding->separate_scans && units_in_mcu(frame) <= MOST_UNITS);
}
