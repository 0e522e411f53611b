/* The operations that AVX2 and AVX-512 spell alike. The tier defines MM() and Native. */
#pragma once

#include "dsp/simd/vector.h"

#define DEFINE_BINARY(name, intrinsic, Result, Operand)                                            \
    static ALWAYS_INLINE Result name(Operand a, Operand b)                                         \
    {                                                                                              \
        return (Result)MM(intrinsic)((Native)a, (Native)b);                                        \
    }

/* Interleave the low or high halves of each slice, in units of so many bits. */
DEFINE_BINARY(zip_low8, unpacklo_epi8, I16, I16)
DEFINE_BINARY(zip_high8, unpackhi_epi8, I16, I16)
DEFINE_BINARY(zip_low16, unpacklo_epi16, I16, I16)
DEFINE_BINARY(zip_high16, unpackhi_epi16, I16, I16)
DEFINE_BINARY(zip_low32, unpacklo_epi32, I16, I16)
DEFINE_BINARY(zip_high32, unpackhi_epi32, I16, I16)
DEFINE_BINARY(zip_low64, unpacklo_epi64, I16, I16)
DEFINE_BINARY(zip_high64, unpackhi_epi64, I16, I16)
/* Narrow with saturation. */
DEFINE_BINARY(pack_to_words, packs_epi32, I16, I32)
DEFINE_BINARY(pack_to_bytes, packus_epi16, I16, I16)
/* A control byte of -1 gives zero. */
DEFINE_BINARY(shuffle8, shuffle_epi8, I16, I16)
/* The sum of each pair of neighbouring products. */
DEFINE_BINARY(multiply_add, madd_epi16, I32, I16)
/* a x b / 2^15, rounded. */
DEFINE_BINARY(multiply_q15, mulhrs_epi16, I16, I16)
DEFINE_BINARY(multiply_high, mulhi_epu16, U16, U16)
DEFINE_BINARY(add_saturated, adds_epi16, I16, I16)
DEFINE_BINARY(max_bytes, max_epu8, I16, I16)

static ALWAYS_INLINE I16 magnitude(I16 a)
{
    return (I16)MM(abs_epi16)((Native)a);
}

/* Half a vector of bytes, widened. */
static ALWAYS_INLINE I16 load_widened(const uint8_t *from)
{
    HalfNative bytes;
    memcpy(&bytes, from, sizeof bytes);
    return (I16)MM(cvtepu8_epi16)(bytes);
}
