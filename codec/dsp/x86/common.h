/* SPDX-License-Identifier: MIT */
/* Vector operations that are the same in every x86 tier. The tier defines MM() and Native. */
#pragma once

#include "dsp/simd/vector.h"

#define DEFINE_BINARY(name, intrinsic, Result, Operand)                                            \
    static ALWAYS_INLINE Result name(Operand a, Operand b)                                         \
    {                                                                                              \
        return (Result)MM(intrinsic)((Native)a, (Native)b);                                        \
    }

/* Interleave the low or high halves of each granule, in units of so many bits. */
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
DEFINE_BINARY(pack_to_signed_bytes, packs_epi16, I16, I16)
/* A control byte of -1 gives zero. */
DEFINE_BINARY(shuffle8, shuffle_epi8, I16, I16)
/* The sum of each pair of neighbouring products. */
DEFINE_BINARY(multiply_add, madd_epi16, I32, I16)
/* a x b / 2^15, rounded. */
DEFINE_BINARY(multiply_q15, mulhrs_epi16, I16, I16)
DEFINE_BINARY(add_saturated, adds_epi16, I16, I16)
DEFINE_BINARY(subtract_saturated, subs_epi16, I16, I16)
DEFINE_BINARY(larger, max_epi16, I16, I16)
DEFINE_BINARY(larger_bytes, max_epi8, I16, I16)
DEFINE_BINARY(smaller_bytes, min_epi8, I16, I16)
/* a - b, or 0. */
DEFINE_BINARY(amount_over, subs_epu16, I16, U16)
/* Rounded up. */
DEFINE_BINARY(mean_of_bytes, avg_epu8, I16, I16)
/* Unsigned bytes by signed ones, each pair added. */
DEFINE_BINARY(multiply_add_bytes, maddubs_epi16, I16, I16)

static ALWAYS_INLINE F32 add_floats(F32 a, F32 b)
{
    return a + b;
}

static ALWAYS_INLINE F32 multiply_floats(F32 a, F32 b)
{
    return a * b;
}

/* a x b / 2^19, rounded. */
static ALWAYS_INLINE I16 multiply_q19(I16 a, I16 b)
{
    return scale((I16)MM(mulhi_epi16)((Native)a, (Native)b), 1 << 12);
}

/* Fills the bytes that earlier shuffles have left zero. */
static ALWAYS_INLINE I16 shuffle8_into(I16 earlier, I16 bytes, I16 control)
{
    return earlier | shuffle8(bytes, control);
}

static ALWAYS_INLINE Granule shuffle_granule(Granule bytes, Granule control)
{
    return (Granule)_mm_shuffle_epi8((__m128i)bytes, (__m128i)control);
}

/* Widens the even and the odd bytes, and shifts them up by at most 6 bits. */
static ALWAYS_INLINE void split_and_shift(I16 bytes, int shift, I16 *even, I16 *odd)
{
    *even = shift ? multiply_add_bytes(bytes, splat(1 << shift)) : bytes & 0xff;
    *odd = shift ? multiply_add_bytes(bytes, splat(256 << shift)) : (I16)((U16)bytes >> 8);
}

static ALWAYS_INLINE I16 magnitude(I16 a)
{
    return (I16)MM(abs_epi16)((Native)a);
}

#include "dsp/simd/nibbles.h"

/* For magnitudes under 2^12. Each nibble has a lookup, which is right if the top bit is in that
 * nibble and too low otherwise, so the maximum is the answer. */
static ALWAYS_INLINE I16 bit_lengths(I16 magnitudes)
{
    static const uint8_t tables[3][16] = {
        {0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4},
        {0, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8},
        {0, 9, 10, 10, 11, 11, 11, 11, 12, 12, 12, 12, 12, 12, 12, 12}};
    Native lengths = (Native)look_up_nibbles(tables[2], (I16)((U16)magnitudes >> 8));
    UNROLL
    for (int i = 0; i < 2; i++)
        lengths =
            MM(max_epu8)(lengths, (Native)look_up_nibbles(tables[i], magnitudes >> 4 * i & 15));
    return (I16)lengths;
}

/* The mask's low byte is looked up by the count, and its high byte by 8 less. Where that is
 * negative, the shuffle gives zero. */
static ALWAYS_INLINE I16 low_bits(I16 values, I16 counts)
{
    static const uint8_t masks[16] = {0,   1,   3,   7,   15,  31,  63,  127,
                                      255, 255, 255, 255, 255, 255, 255, 255};
    return values & look_up_nibbles(masks, counts * 0x0101 - 0x0800);
}

/* Narrows with saturation, and interleaves. */
static ALWAYS_INLINE I16 pack_alternately(I16 even, I16 odd)
{
    U8 control = {0};
    UNROLL
    for (int i = 0; i < VECTOR_BYTES; i++)
        control[i] = (uint8_t)(i % 16 / 2 + i % 2 * 8);
    return shuffle8(pack_to_bytes(even, odd), (I16)control);
}

/* Each word by its own count. */
static ALWAYS_INLINE U64 shift_up(U64 words, U64 counts)
{
    return words << counts;
}

/* levels + fine / 2^COLOUR_BITS, rounded. */
static ALWAYS_INLINE I16 add_rounded(I16 levels, I16 fine)
{
    return levels + multiply_q15(fine, splat(1 << (15 - COLOUR_BITS)));
}
