/* SPDX-License-Identifier: MIT */
/* The kernels, in a table for each stage, which its own header declares. Every tier gives the same
 * bits as plain C. Unless a comment allows it, a kernel touches nothing beyond the counts it is
 * given, and its input and output do not overlap. */
#pragma once

#include "dsp/curves.h"
#include "dsp/dct.h"
#include "dsp/deblocking.h"
#include "dsp/perceptual.h"
#include "dsp/prediction.h"
#include "dsp/rows.h"
#include "dsp/symbols.h"
#include "jfif/host.h"

typedef struct {
    bool has_bit_instructions; /* The WITH_BIT_INSTRUCTIONS build of a scalar loop may run. */
    bool has_fast_pdep;        /* That build may also use pdep and pext. */

    EntropyKernels entropy;
    DctKernels dct;
    BlockKernels blocks;
    DeblockingKernels deblocking;
    PerceptualKernels perceptual;
    PredictionKernels prediction;
    PackingKernels packing;
    ResamplingKernels resampling;
    ColourKernels colour;
    LightKernels light;
} Kernels;

extern const Kernels jfif_kernels_c;

/* Plain C, overridden by each tier in turn up to this one, which jfif_cpu_supported() must allow.
 */
Kernels jfif_kernels(JfifCpu cpu);

/* Each sets the kernels that its tier does better than the one before, and leaves the rest. */
void jfif_use_sse4_kernels(Kernels *kernels);
void jfif_use_avx2_kernels(Kernels *kernels);
void jfif_use_avx512_kernels(Kernels *kernels);
void jfif_use_neon_kernels(Kernels *kernels);
