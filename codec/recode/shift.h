/* SPDX-License-Identifier: MIT */
/* Moves a picture right and down by less than an MCU. A component that moves by whole blocks keeps
 * its coefficients. Any other goes through samples. */
#pragma once

#include "decode/block_sink.h"
#include "recode/rearrange.h"

/* It must start out zeroed. */
typedef struct {
    PictureBlocks blocks; /* Of the rearrangement's source frame. */
    Scratch samples[MAX_COMPONENTS];
} ShiftedPicture;

/* The steps for a component that is re-encoded. Halving them adds only a quarter to its squared
 * error. */
void jfif_halve_steps(QuantTable *table);

/* `spares` are as for jfif_fetch_mcus(), one for each thread. False if memory runs out. */
bool jfif_shift_picture(ShiftedPicture *shifted, const Rearrangement *plan,
                        const PictureBlocks *blocks, Coefficients *spares,
                        const JfifThreads *threads, const Kernels *kernels);

void jfif_shifted_picture_free(ShiftedPicture *shifted);
