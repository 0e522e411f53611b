/* SPDX-License-Identifier: MIT */
/* Kernels take a row VECTOR_BYTES pixels at a time. The last vector overlaps the one before it, so
 * nothing beyond the row is touched. Rows shorter than a vector go to the plain kernels. */
#pragma once

#include "dsp/simd/vector.h"

/* Runs over the whole vectors, and once more, overlapping, if there is a remainder. */
/* NOLINTBEGIN(bugprone-macro-parentheses): x is a name. */
#define FOR_EACH_VECTOR(x, count)                                                                  \
    for (ptrdiff_t x = 0, last_ = (count)-VECTOR_BYTES; x < (count); x = x < (count) ? last_ : x)  \
        for (; x <= last_; x += VECTOR_BYTES)
/* NOLINTEND(bugprone-macro-parentheses) */

#define USE_PLAIN_IF_SHORT(count, call)                                                            \
    do {                                                                                           \
        if ((count) < VECTOR_BYTES) {                                                              \
            jfif_kernels_c.call;                                                                   \
            return;                                                                                \
        }                                                                                          \
    } while (0)

static ALWAYS_INLINE I16 narrow(I16 first, I16 second)
{
    return gather_halves(pack_to_bytes(first, second));
}

static ALWAYS_INLINE I16 weigh_taps(const int16_t *centre, const int16_t taps[3])
{
    return load(centre - 1) * taps[0] + load(centre) * taps[1] + load(centre + 1) * taps[2];
}
