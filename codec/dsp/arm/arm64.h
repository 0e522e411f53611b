/* SPDX-License-Identifier: MIT */
/* Vector operations for 64-bit ARM. */
#pragma once

DEFINE_BINARY(zip_low64, vzip1q_u64, uint64x2_t)
DEFINE_BINARY(zip_high64, vzip2q_u64, uint64x2_t)
DEFINE_BINARY(shuffle8, vqtbl1q_u8, uint8x16_t)

static ALWAYS_INLINE I16 shuffle8_into(I16 earlier, I16 bytes, I16 control)
{
    return (I16)vqtbx1q_u8((U8)earlier, (U8)bytes, (U8)control);
}

static ALWAYS_INLINE I16 pack_alternately(I16 even, I16 odd)
{
    uint8x8_t none = vdup_n_u8(0);
    return (I16)vzip1q_u8(vcombine_u8(vqmovun_s16(even), none),
                          vcombine_u8(vqmovun_s16(odd), none));
}

static ALWAYS_INLINE bool any_set(I16 a)
{
    return vgetq_lane_u64((U64)vpmaxq_u32((U32)a, (U32)a), 0);
}

/* Byte i of the result is the sum of the ith eight bytes. */
static ALWAYS_INLINE uint64_t add_eights(const U8 bytes[4])
{
    U8 fours = vpaddq_u8(vpaddq_u8(bytes[0], bytes[1]), vpaddq_u8(bytes[2], bytes[3]));
    return vgetq_lane_u64((U64)vpaddq_u8(fours, fours), 0);
}

/* The low half of the result is nonzero if any of a is, and the high half if any of b is. */
static ALWAYS_INLINE uint64_t any_in_each(I16 a, I16 b)
{
    U32 twos = vpmaxq_u32((U32)a, (U32)b);
    return vgetq_lane_u64((U64)vpmaxq_u32(twos, twos), 0);
}
