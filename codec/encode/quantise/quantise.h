/* SPDX-License-Identifier: MIT */
/* From the blocks that the DCT gives to quantised ones, in frames of 8 bits. */
#pragma once

#include "encode/quantise/rounding.h"

typedef struct {
    const Kernels *kernels;
    bool is_tuned;
    Reciprocals reciprocals[3]; /* For effort=fast, which rounds to the nearest step. */
    Rounding rounding;          /* For the higher efforts. */
} Quantisation;

/* The rules are for tables that have a tuning. */
void jfif_quantisation_init(Quantisation *quantisation, const RoundingRules *rules,
                            const QuantTables *tables);

/* Quantises and pads the span. `to` may be `spectrum`. */
void jfif_quantise_mcus(const Quantisation *quantisation, const Coefficients *spectrum,
                        const Coefficients *to, McuSpan span);

/* Fills the padding blocks as cheaply as possible: with the previous DC, and no AC. */
void jfif_pad_mcus(const Coefficients *coefficients, McuSpan span);
