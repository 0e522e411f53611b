/* SPDX-License-Identifier: MIT */
/* Finds where a block needs ZRL symbols, from the mask of its coefficients. */
#pragma once

#include "base/compiler.h"

#include <stdint.h>

/* The start of each run of 16 zeros that has a coefficient somewhere after it. */
static ALWAYS_INLINE uint64_t long_runs(uint64_t mask)
{
    uint64_t zeros = ~mask & (UINT64_MAX >> __builtin_clzll(mask));
    UNROLL
    for (int length = 1; length < 16; length *= 2)
        zeros &= zeros >> length;
    return zeros;
}

/* Adds the 16th zero of each such run. Bit 0 is set, so nothing below bit 16 changes. */
static ALWAYS_INLINE uint64_t with_zrls(uint64_t mask)
{
    for (uint64_t runs = long_runs(mask); UNLIKELY(runs); runs = long_runs(mask))
        mask |= (runs & -runs) << 15;
    return mask;
}
