/* Quantises for the eye, at effort=balanced and effort=best.
 *
 * A JPEG has one table for a whole component, so the only freedom in a block is which way to round.
 * At balanced a block's lambda widens its dead zone, and at best it is the price of a bit in the
 * trellis. Chroma goes first and DC last, since each makes up for what went before. */
#pragma once

#include "encode/quantise/masking.h"
#include "encode/quantise/tables.h"
#include "encode/quantise/trellis.h"
#include "entropy/write/scan_writer.h"

/* What stays the same from one attempt at a frame to the next. */
typedef struct {
    const Frame *frame;
    bool uses_trellis; /* Then a row of MCUs must be rounded in order, into one Coefficients. */
    bool keeps_light;
    bool sharpens_across, sharpens_down; /* Chroma, along the axes where it was halved. */
    const Masking *masking;
    const Coefficients *guide; /* Luma's spectrum at the size of chroma. */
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

/* The trellis starts with the prices of the standard Huffman tables. */
void jfif_rounding_init(Rounding *rounding, const RoundingRules *rules, const QuantTables *tables);

/* Prices the trellis by the table that this scan would have. Scans must come in their order. */
void jfif_rounding_learn(Rounding *rounding, const ScanInput *input);

/* Leaves out the blocks that only complete an MCU. `to` may be `spectrum`. */
void jfif_round_mcus(const Rounding *rounding, const Coefficients *spectrum, const Coefficients *to,
                     McuSpan span);
