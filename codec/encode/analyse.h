/* SPDX-License-Identifier: MIT */
/* The analyse stage for 8 bits: the DCT and masking, which do not depend on the quantisation scale.
 */
#pragma once

#include "encode/convert.h"
#include "encode/quantise/masking.h"

typedef struct {
    Coefficients spectrum; /* With a tuning, FDCT_SPECTRUM; without, FDCT_UNFINISHED. */
    /* The DCT of downsampled luma. Only with a tuning, and if chroma is subsampled. */
    Coefficients shrunken_luma;
    Masking masking;
} Analysis;

static inline bool is_subsampled(const Frame *frame)
{
    return frame->max_h * frame->max_v > 1;
}

/* The DCT of luma at chroma's resolution. */
static inline const Coefficients *guide_of(const Analysis *analysis)
{
    return is_subsampled(&analysis->spectrum.frame) ? &analysis->shrunken_luma
                                                    : &analysis->spectrum;
}

/* Transforms a span of the loaded MCU row. FDCT_QUANTISED needs `reciprocals` for each component.
 * Padding blocks are skipped. */
void jfif_transform_mcus(const RowLoader *loader, const Coefficients *spectrum, McuSpan span,
                         FdctOutput output, const Reciprocals *reciprocals, const Kernels *kernels);

/* Converts and transforms the whole frame, and with a tuning finds its masking too. */
bool jfif_analyse_frame(Analysis *analysis, const Plan *plan, RowLoaders *loaders,
                        const Tuning *tuning);
void jfif_analysis_free(Analysis *analysis);
