/* SPDX-License-Identifier: MIT */
/* Coarser steps for blocks that are already quantised, from the scale that rate control gives. */
#pragma once

#include "recode/plan.h"

enum {
    SAMPLE_SPANS = 32,
    SAMPLE_SPAN_MCUS = 16,
    SAMPLE_ROOM = 4 * SAMPLE_SPANS * SAMPLE_SPAN_MCUS
};

/* A sample of a picture's DCs. For each component, runs of neighbouring blocks in coding order. */
typedef struct {
    int16_t values[MAX_COMPONENTS][SAMPLE_ROOM];
    int16_t follows[MAX_COMPONENTS][SAMPLE_ROOM]; /* 0 for the first of a run, and otherwise 1. */
    int counts[MAX_COMPONENTS];
} DcSample;

/* `spare` is as for jfif_fetch_mcus(). */
void jfif_sample_dc(DcSample *sample, const RecodingPlan *plan, const PictureBlocks *blocks,
                    Coefficients *spare);

typedef struct {
    double squared_error, bits;
} DcOutcome;

/* The error and bits that a step would give for component c of the sample. */
DcOutcome jfif_try_dc_step(const DcSample *sample, const RecodingPlan *plan, int c, int step);

typedef struct {
    QuantTable steps[MAX_COMPONENTS]; /* By component. */
    bool changes[MAX_COMPONENTS];     /* Otherwise the component keeps its values. */
    StepChange of[MAX_COMPONENTS];
} Requantisation;

/* At scales up to the finest, a picture loses nothing. Beyond the coarsest, no step can grow. */
double jfif_finest_scale(const RecodingPlan *plan);
double jfif_coarsest_scale_for(const RecodingPlan *plan);

/* At a scale of 0, the sample is not read. */
void jfif_requantisation_init(Requantisation *requantisation, const RecodingPlan *plan,
                              const DcSample *sample, double scale);

/* The area is component c's part of a span of MCUs. */
void jfif_requantise(const Requantisation *requantisation, const Coefficients *blocks, int c,
                     BlockArea area, const Kernels *kernels);
