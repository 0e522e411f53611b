/* SPDX-License-Identifier: MIT */
/* Operations across granules, which are trivial where a vector has only one. */
#pragma once

#include "dsp/simd/vector.h"

static ALWAYS_INLINE I16 load_granules(const void *from, ptrdiff_t stride)
{
    (void)stride;
    return load(from);
}

static ALWAYS_INLINE void store_granules(void *to, ptrdiff_t stride, I16 vector)
{
    (void)stride;
    store(to, vector);
}

static ALWAYS_INLINE I16 gather_halves(I16 a)
{
    return a;
}

static ALWAYS_INLINE I16 spread_halves(I16 a)
{
    return a;
}
