/* SPDX-License-Identifier: MIT */
/* Perceptual quantisation, for effort=balanced and effort=best.
 *
 * JPEG has one table for a whole component, so the only freedom in a block is how to round. At
 * balanced, a block's lambda widens its dead zone. At best, it weighs bits against error in the
 * trellis. Chroma is quantised first and DC last, since each corrects for the errors before it. */
#pragma once

#include "encode/quantise/masking.h"
#include "encode/quantise/tables.h"
#include "encode/quantise/trellis.h"
#include "entropy/write/scan_writer.h"

/* What stays the same from one attempt at a frame to the next. */
typedef struct {
    const Frame *frame;
    /* If so, an MCU row must be quantised from left to right, into one Coefficients. */
    bool uses_trellis;
    bool keeps_light;
    bool sharpens_across, sharpens_down; /* Chroma, along the axes where it was halved. */
    const Masking *masking;
    const Coefficients *guide; /* The DCT of luma at chroma's resolution. */
    const Kernels *kernels;
} RoundingRules;

typedef struct {
    Quantiser quantiser;
    Trellis trellis;
    float sharpened_steps[BLOCK_SIZE]; /* In the spectrum's units. */
    uint16_t ac_steps[BLOCK_SIZE];     /* With 0 for DC. */
    int dc_step;
} ComponentRounding;

typedef struct {
    RoundingRules rules;
    ComponentRounding components[3];
} Rounding;

/* The trellis starts with the code lengths of the standard Huffman tables. */
void jfif_rounding_init(Rounding *rounding, const RoundingRules *rules, const QuantTables *tables);

/* Gives the trellis the code lengths that this scan would have. Scans must come in order. */
void jfif_rounding_learn(Rounding *rounding, const ScanInput *input);

/* Skips padding blocks. `to` may be `spectrum`. */
void jfif_round_mcus(const Rounding *rounding, const Coefficients *spectrum, const Coefficients *to,
                     McuSpan span);
