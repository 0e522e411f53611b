/* SPDX-License-Identifier: MIT */
/* Table lookups, for a tier that has defined shuffle8(). */
#pragma once

#include "dsp/simd/vector.h"

/* Each byte of `indices` is under 16. */
static ALWAYS_INLINE I16 look_up_nibbles(const uint8_t table[16], I16 indices)
{
    I16 tables = {0};
    UNROLL
    for (ptrdiff_t i = 0; i < VECTOR_WORDS; i++)
        tables[i] = (int16_t)(table[i % 8 * 2] | table[i % 8 * 2 + 1] << 8);
    return shuffle8(tables, indices);
}
