/* SPDX-License-Identifier: MIT */
/* The NEON tier, of both 64-bit and 32-bit ARM. The x86 folder says what each operation does. */
#include <arm_neon.h>

#define VECTOR_BYTES 16
#include "dsp/simd/one_granule.h"

static ALWAYS_INLINE int16x4_t half_of(I16 a, bool high)
{
    return high ? vget_high_s16((int16x8_t)a) : vget_low_s16((int16x8_t)a);
}

static ALWAYS_INLINE uint8x8_t bytes_of_half(I16 a, bool high)
{
    return vreinterpret_u8_s16(half_of(a, high));
}

#define DEFINE_BINARY(name, intrinsic, Native)                                                     \
    static ALWAYS_INLINE I16 name(I16 a, I16 b)                                                    \
    {                                                                                              \
        return (I16)intrinsic((Native)a, (Native)b);                                               \
    }

#if defined(__aarch64__)
#include "dsp/arm/arm64.h"
#else
#include "dsp/arm/arm32.h"
#endif

#define DEFINE_ZIPS(bits, Native)                                                                  \
    static ALWAYS_INLINE I16 zip_low##bits(I16 a, I16 b)                                           \
    {                                                                                              \
        return (I16)vzipq_u##bits((Native)a, (Native)b).val[0];                                    \
    }                                                                                              \
    static ALWAYS_INLINE I16 zip_high##bits(I16 a, I16 b)                                          \
    {                                                                                              \
        return (I16)vzipq_u##bits((Native)a, (Native)b).val[1];                                    \
    }

DEFINE_ZIPS(8, uint8x16_t)
DEFINE_ZIPS(16, uint16x8_t)
DEFINE_ZIPS(32, uint32x4_t)
DEFINE_BINARY(multiply_q15, vqrdmulhq_s16, int16x8_t)
DEFINE_BINARY(add_saturated, vqaddq_s16, int16x8_t)
DEFINE_BINARY(subtract_saturated, vqsubq_s16, int16x8_t)
DEFINE_BINARY(mean_of_bytes, vrhaddq_u8, uint8x16_t)
DEFINE_BINARY(larger, vmaxq_s16, int16x8_t)
DEFINE_BINARY(larger_bytes, vmaxq_s8, int8x16_t)
DEFINE_BINARY(smaller_bytes, vminq_s8, int8x16_t)

/* On 32 bits, C's operators would go through scalar registers. */
static ALWAYS_INLINE F32 add_floats(F32 a, F32 b)
{
    return vaddq_f32(a, b);
}

static ALWAYS_INLINE F32 multiply_floats(F32 a, F32 b)
{
    return vmulq_f32(a, b);
}

static ALWAYS_INLINE I16 amount_over(U16 a, U16 b)
{
    return (I16)vqsubq_u16((uint16x8_t)a, (uint16x8_t)b);
}

static ALWAYS_INLINE I16 pack_to_words(I32 a, I32 b)
{
    return (I16)vcombine_s16(vqmovn_s32((int32x4_t)a), vqmovn_s32((int32x4_t)b));
}

static ALWAYS_INLINE I16 pack_to_bytes(I16 a, I16 b)
{
    return (I16)vcombine_u8(vqmovun_s16((int16x8_t)a), vqmovun_s16((int16x8_t)b));
}

/* Where b is constant, or a is used again, the compiler shares the unzips, which leaves two
 * multiplies. */
static ALWAYS_INLINE I32 multiply_add(I16 a, I16 b)
{
    int32x4_t even = vmull_s16(vmovn_s32((int32x4_t)a), vmovn_s32((int32x4_t)b));
    return (I32)vmlal_s16(even, vshrn_n_s32((int32x4_t)a, 16), vshrn_n_s32((int32x4_t)b, 16));
}

static ALWAYS_INLINE I16 multiply_q19(I16 a, I16 b)
{
    return (I16)vrshrq_n_s16(vqdmulhq_s16((int16x8_t)a, (int16x8_t)b), 4);
}

static ALWAYS_INLINE I16 add_rounded(I16 levels, I16 fine)
{
    return (I16)vrsraq_n_s16((int16x8_t)levels, (int16x8_t)fine, COLOUR_BITS);
}

static ALWAYS_INLINE I16 magnitude(I16 a)
{
    return (I16)vabsq_s16((int16x8_t)a);
}

static ALWAYS_INLINE I16 bit_lengths(I16 magnitudes)
{
    return 16 - (I16)vclzq_s16((int16x8_t)magnitudes);
}

static ALWAYS_INLINE I16 low_bits(I16 values, I16 counts)
{
    return values & ~(I16)vshlq_s16(vdupq_n_s16(-1), (int16x8_t)counts);
}

/* C's operator would go through scalar registers on 32 bits. */
static ALWAYS_INLINE U64 shift_up(U64 words, U64 counts)
{
    return (U64)vshlq_u64((uint64x2_t)words, (int64x2_t)counts);
}

static ALWAYS_INLINE I16 load_widened(const uint8_t *from)
{
    return (I16)vmovl_u8(vld1_u8(from));
}

static ALWAYS_INLINE void store_half(void *to, I16 vector, bool high)
{
    vst1_u8(to, bytes_of_half(vector, high));
}

static ALWAYS_INLINE Granule shuffle_granule(Granule bytes, Granule control)
{
    return (Granule)shuffle8((I16)bytes, (I16)control);
}

static ALWAYS_INLINE void split_and_shift(I16 bytes, int shift, I16 *even, I16 *odd)
{
    *even = (bytes & 0xff) << shift;
    *odd = (I16)((U16)bytes >> 8) << shift;
}

static ALWAYS_INLINE void weigh_bytes(I16 sums[2], I16 a, int a_weight, I16 b, int b_weight)
{
    I16 a_weights = (I16)vdupq_n_u8((uint8_t)a_weight),
        b_weights = (I16)vdupq_n_u8((uint8_t)b_weight);
    UNROLL
    for (int half = 0; half < 2; half++)
        sums[half] = (I16)vmlal_u8(vmull_u8(bytes_of_half(a, half), bytes_of_half(a_weights, half)),
                                   bytes_of_half(b, half), bytes_of_half(b_weights, half));
}

static ALWAYS_INLINE void load_pixels(I16 planes[4], const uint8_t *from, int samples)
{
    UNROLL
    for (int i = 0; i < samples; i++)
        planes[i] = (I16)(samples == 2   ? vld2q_u8(from).val[i]
                          : samples == 3 ? vld3q_u8(from).val[i]
                                         : vld4q_u8(from).val[i]);
}

static ALWAYS_INLINE void store_pixels(uint8_t *to, const I16 planes[4], int samples)
{
    uint8x16_t a = (uint8x16_t)planes[0], b = (uint8x16_t)planes[1];
    if (samples == 2)
        vst2q_u8(to, ((uint8x16x2_t){{a, b}}));
    else if (samples == 3)
        vst3q_u8(to, ((uint8x16x3_t){{a, b, (uint8x16_t)planes[2]}}));
    else
        vst4q_u8(to, ((uint8x16x4_t){{a, b, (uint8x16_t)planes[2], (uint8x16_t)planes[3]}}));
}

/* NEON has no movemask. So each byte of a comparison is masked to a different bit, and three
 * pairwise additions merge eight bytes. */
static ALWAYS_INLINE U8 keep_own_bits(U8 comparison)
{
    return comparison & (U8){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
}

static ALWAYS_INLINE uint64_t match8(I16 bytes, uint8_t value)
{
    U8 matches = (U8)((U8)bytes == value);
    if (LIKELY(!any_set((I16)matches)))
        return 0;
    return add_eights((U8[4]){keep_own_bits(matches)});
}

static ALWAYS_INLINE uint64_t nonzero_mask(const I16 block[BLOCK_VECTORS])
{
    U8 bits[4];
    UNROLL
    for (ptrdiff_t i = 0; i < 4; i++) {
        int8x16_t bytes = vcombine_s8(vqmovn_s16((int16x8_t)block[2 * i]),
                                      vqmovn_s16((int16x8_t)block[2 * i + 1]));
        bits[i] = keep_own_bits((U8)vtstq_s8(bytes, bytes));
    }
    return add_eights(bits);
}

#include "dsp/simd/narrow_operations.h"

#include "dsp/arm/idct.h"
#include "dsp/simd/shared_kernels.h"
#include "dsp/simd/write_symbols.h"

void jfif_use_neon_kernels(Kernels *kernels)
{
    use_shared_kernels(kernels);
    kernels->dct.idct = idct;
    kernels->entropy.write_symbols = write_symbols;
}
