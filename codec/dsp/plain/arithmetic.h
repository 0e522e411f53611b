/* SPDX-License-Identifier: MIT */
/* Scalar versions of the vector operations that the plain kernels must match. */
#pragma once

#include "base/compiler.h"
#include "base/integers.h"

/* a x b / 2^15, rounded. */
static ALWAYS_INLINE int16_t multiply_q15(int16_t a, int16_t b)
{
    return (int16_t)((a * b + (1 << 14)) >> 15);
}

static ALWAYS_INLINE uint8_t to_byte(int value)
{
    return (uint8_t)clamp_int(value, 0, 255);
}

static ALWAYS_INLINE int16_t to_word(int value)
{
    return (int16_t)clamp_int(value, INT16_MIN, INT16_MAX);
}
