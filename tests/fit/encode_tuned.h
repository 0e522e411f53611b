/* SPDX-License-Identifier: MIT */
#pragma once

#include "encode/quantise/tuning.h"

typedef struct {
    int width, height, quality, effort, mode, subsampling;
} Trial;

/* Returns the size, or 0 on failure. */
size_t encode_tuned(uint8_t *jpeg, size_t room, uint8_t *rgb, const Trial *trial,
                    const Tuning *tuning);
