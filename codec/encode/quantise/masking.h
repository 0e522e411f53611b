/* SPDX-License-Identifier: MIT */
/* Contrast masking. Each block gets a rate-distortion lambda from the contrast in and around it.
 * That does not depend on the scale, so it is found once for a frame. */
#pragma once

#include "dsp/kernels.h"
#include "encode/quantise/tuning.h"
#include "entropy/coefficients.h"

/* Values by block, in rows with a spare place at each end. */
typedef struct {
    int columns, rows;
    float *means;     /* In levels, with mid-grey as 0. */
    float *ramps;     /* The variance that the two lowest frequencies give. */
    int32_t *squares; /* Of the AC coefficients. For chroma, of both kinds. */
    uint16_t *lambdas;
} BlockMap;

typedef struct {
    const Tuning *tuning;
    BlockMap luma, chroma; /* Chroma has no means or ramps. */
    Scratch memory;
} Masking;

bool jfif_masking_start(Masking *masking, const Frame *frame, const Tuning *tuning);
void jfif_masking_free(Masking *masking);

/* Every MCU row must be measured, from its unquantised blocks, before any gets its lambdas. */
void jfif_masking_measure(const Masking *masking, const Coefficients *spectrum, int mcu_row,
                          const Kernels *kernels);
void jfif_masking_grade(const Masking *masking, const Frame *frame, int mcu_row);

/* Rows beyond the top and bottom are clamped. */
static inline ptrdiff_t map_index(const BlockMap *map, int column, int row)
{
    return (ptrdiff_t)clamp_int(row, 0, map->rows - 1) * (map->columns + 2) + 1 + column;
}
