/* SPDX-License-Identifier: MIT */
/* Stores tokens' values where they belong, with no branch on them. */
#pragma once

#include "dsp/symbols.h"

/* For a token's position: the offset of its value from its MCU, and the step to the next MCU if it
 * ends this one, or else 0. */
typedef uint32_t Target;

static inline Target make_target(int offset, int step)
{
    return (Target)(step << 16 | offset);
}

/* `fill` is where in `values` the current MCU lies. Returns the number of tokens used, which is all
 * of them unless `fill` reaches `end`. */
size_t jfif_scatter(int16_t *values, ptrdiff_t *fill, const Target *targets, const Token *tokens,
                    size_t count, ptrdiff_t end);
