/* SPDX-License-Identifier: MIT */
/* Trellis quantisation: chooses the values with the least distortion + lambda x bits. */
#pragma once

#include "dsp/kernels.h"
#include "syntax/tables.h"

enum { MAX_PRICED_BANDS = 3, PRICED_SIZES = 12 };

/* What the symbols of one scan's AC coefficients cost, in bits. */
typedef struct {
    int first, last;
    float bits[PRICED_SIZES][BLOCK_SIZE]; /* By size and run: ZRLs, code and extra bits. */
    float ending, empty; /* The bits of an EOB, and of a block with nothing in the band. */
} BandPrices;

/* For one component. */
typedef struct {
    float to_steps[BLOCK_SIZE]; /* From a coefficient to its size in steps. */
    float
        weights[BLOCK_SIZE]; /* The bits that a squared step of error is worth, at a lambda of 1. */
    BandPrices bands[MAX_PRICED_BANDS];
    int band_count;
    float undershoot;
    float dc_bits[PRICED_SIZES + 1]; /* By the size of a difference. */
} Trellis;

void jfif_trellis_price_dc(Trellis *trellis, const HuffmanTable *table);
/* Adds the bit costs of the next band. A band that starts at 1 replaces all earlier ones. */
void jfif_trellis_price_band(Trellis *trellis, const HuffmanTable *table, int first, int last,
                             bool has_eob_runs);

/* `nearest` is `block` rounded to the nearest steps. This lowers or zeroes its AC values. */
void jfif_trellis_prune(const Trellis *trellis, const Kernels *kernels, int16_t *nearest,
                        const int16_t *block, uint16_t lambda);

/* A block's DC may be `lower` or one more. The errors of the two are given in bits. */
typedef struct {
    int lower;
    float errors[2];
} DcChoice;

enum { MAX_DC_CHOICES = 64 };

/* Leaves the chosen value in each `lower`. The blocks are in coding order. `before` is the DC that
 * the first is predicted from, and may be NULL. */
void jfif_trellis_choose_dc(const Trellis *trellis, DcChoice *choices, int count,
                            const int16_t *before);
