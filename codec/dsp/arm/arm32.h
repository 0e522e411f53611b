/* SPDX-License-Identifier: MIT */
/* Vector operations for 32-bit ARM, most of which work on half a vector at a time. */
#pragma once

static ALWAYS_INLINE I16 zip_low64(I16 a, I16 b)
{
    return (I16)vcombine_s16(half_of(a, false), half_of(b, false));
}

static ALWAYS_INLINE I16 zip_high64(I16 a, I16 b)
{
    return (I16)vcombine_s16(half_of(a, true), half_of(b, true));
}

static ALWAYS_INLINE uint8x8x2_t as_table(I16 bytes)
{
    union {
        I16 whole;
        uint8x8x2_t halves;
    } table = {bytes};
    return table.halves;
}

static ALWAYS_INLINE I16 shuffle8(I16 bytes, I16 control)
{
    return (I16)vcombine_u8(vtbl2_u8(as_table(bytes), bytes_of_half(control, false)),
                            vtbl2_u8(as_table(bytes), bytes_of_half(control, true)));
}

static ALWAYS_INLINE I16 shuffle8_into(I16 earlier, I16 bytes, I16 control)
{
    return earlier | shuffle8(bytes, control);
}

static ALWAYS_INLINE I16 pack_alternately(I16 even, I16 odd)
{
    return (I16)vsriq_n_u16(vqshluq_n_s16((int16x8_t)odd, 8), vqshluq_n_s16((int16x8_t)even, 8), 8);
}

static ALWAYS_INLINE bool any_set(I16 a)
{
    return vget_lane_u64(vreinterpret_u64_u32(vqmovn_u64((uint64x2_t)a)), 0);
}

static ALWAYS_INLINE uint64_t add_eights(const U8 bytes[4])
{
    uint8x8_t twos[4];
    UNROLL
    for (int i = 0; i < 4; i++)
        twos[i] = vpadd_u8(vget_low_u8((uint8x16_t)bytes[i]), vget_high_u8((uint8x16_t)bytes[i]));
    uint8x8_t eights = vpadd_u8(vpadd_u8(twos[0], twos[1]), vpadd_u8(twos[2], twos[3]));
    return vget_lane_u64(vreinterpret_u64_u8(eights), 0);
}

static ALWAYS_INLINE uint64_t any_in_each(I16 a, I16 b)
{
    return vget_lane_u64(
        vreinterpret_u64_u32(vpmax_u32(vqmovn_u64((uint64x2_t)a), vqmovn_u64((uint64x2_t)b))), 0);
}
