/* Finds where the eye would least miss some bits. Each block gets a level of thrift from the detail
 * in and around it. That does not depend on the scale, so it is found once for a frame. */
#pragma once

#include "dsp/kernels.h"
#include "encode/quantise/tuning.h"
#include "entropy/coefficients.h"

enum { THRIFT_LEVELS = 32, LEVELS_PER_E = 5 }; /* Thrift grows by a factor of e over so many. */

typedef struct {
    float detail;     /* About 0 for an average block, and -1.5 for a flat one. */
    float brightness; /* From -1 to 1. */
    uint8_t level;
    uint8_t chroma_level; /* In the first block of each MCU. */
} Features;

typedef struct {
    const Tuning *tuning;
    int columns, rows; /* Of luma blocks. */
    Scratch features;
} Masking;

bool jfif_masking_start(Masking *masking, const Frame *frame, const Tuning *tuning);
void jfif_masking_free(Masking *masking);

/* Every strip must be measured, from its unquantised blocks, before any is graded. */
void jfif_masking_measure(const Masking *masking, const Coefficients *spectrum, int strip,
                          const Kernels *kernels);
void jfif_masking_grade(const Masking *masking, const Frame *frame, int strip);

/* Beyond the frame's edge, the nearest block's. */
static inline Features *features_at(const Masking *masking, int column, int row)
{
    return (Features *)masking->features.data +
           (ptrdiff_t)clamp_int(row, 0, masking->rows - 1) * masking->columns +
           clamp_int(column, 0, masking->columns - 1);
}
