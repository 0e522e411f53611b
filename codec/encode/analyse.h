/* The analyse stage for 8 bits: all that can be known of a frame before a scale is chosen. */
#pragma once

#include "encode/convert.h"
#include "encode/quantise/masking.h"

typedef struct {
    Coefficients spectrum;      /* With a tuning, FDCT_SPECTRUM; without, FDCT_UNFINISHED. */
    Coefficients shrunken_luma; /* With a tuning, if chroma is smaller. */
    Masking masking;
} Analysis;

static inline bool is_subsampled(const Frame *frame)
{
    return frame->max_h * frame->max_v > 1;
}

/* Luma's spectrum at the size of chroma. */
static inline const Coefficients *guide_of(const Analysis *analysis)
{
    return is_subsampled(&analysis->spectrum.frame) ? &analysis->shrunken_luma
                                                    : &analysis->spectrum;
}

/* Transforms a span of the MCU row that is loaded, for FDCT_QUANTISED with `reciprocals` for each
 * component. Blocks that only complete an MCU are left out. */
void jfif_transform_mcus(const RowLoader *loader, const Coefficients *spectrum, McuSpan span,
                         FdctOutput output, const Reciprocals *reciprocals, const Kernels *kernels);

/* Converts and transforms the whole frame, and with a tuning finds its masking too. */
bool jfif_analyse_frame(Analysis *analysis, const Plan *plan, RowLoaders *loaders,
                        const Tuning *tuning);
void jfif_analysis_free(Analysis *analysis);
