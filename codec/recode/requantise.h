/* Coarser steps for blocks that are already quantised, from the scale that rate control gives. */
#pragma once

#include "recode/dc_sample.h"

typedef struct {
    QuantTable steps[MAX_COMPONENTS]; /* By component. */
    bool changes[MAX_COMPONENTS];     /* Otherwise the component keeps its values. */
    StepChange of[MAX_COMPONENTS];
} Requantisation;

/* Up to the first of these, a picture loses nothing. Beyond the second, no step can grow. */
double jfif_finest_scale(const RecodingPlan *plan);
double jfif_coarsest_scale_for(const RecodingPlan *plan);

/* At a scale of 0, the sample is not read. */
void jfif_requantisation_init(Requantisation *requantisation, const RecodingPlan *plan,
                              const DcSample *sample, double scale);

/* The area is component c's part of a span of MCUs. */
void jfif_requantise(const Requantisation *requantisation, const Coefficients *blocks, int c,
                     BlockArea area, const Kernels *kernels);
