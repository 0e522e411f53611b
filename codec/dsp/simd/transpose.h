/* SPDX-License-Identifier: MIT */
/* Transposes within each granule. */
#pragma once

#include "dsp/simd/vector.h"

/* Four vectors of 32-bit words. */
static ALWAYS_INLINE void transpose_pairs(I16 out[4], const I16 in[4])
{
    I16 low01 = zip_low32(in[0], in[1]), high01 = zip_high32(in[0], in[1]);
    I16 low23 = zip_low32(in[2], in[3]), high23 = zip_high32(in[2], in[3]);
    out[0] = zip_low64(low01, low23);
    out[1] = zip_high64(low01, low23);
    out[2] = zip_low64(high01, high23);
    out[3] = zip_high64(high01, high23);
}

/* Three perfect shuffles of eight vectors transpose them. */
static ALWAYS_INLINE void transpose(I16 rows[8])
{
    UNROLL
    for (int round = 0; round < 3; round++) {
        I16 zipped[8];
        UNROLL
        for (ptrdiff_t i = 0; i < 4; i++) {
            zipped[2 * i] = zip_low16(rows[i], rows[i + 4]);
            zipped[2 * i + 1] = zip_high16(rows[i], rows[i + 4]);
        }
        UNROLL
        for (int i = 0; i < 8; i++)
            rows[i] = zipped[i];
    }
}
