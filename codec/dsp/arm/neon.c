/* The NEON tier of 64-bit ARM. x86/avx2.c and x86/common.h say what each operation does. */
#include <arm_neon.h>

#define VECTOR_BYTES 16
#include "dsp/simd/vector.h"

#define DEFINE_BINARY(name, intrinsic, Native)                                                     \
    static ALWAYS_INLINE I16 name(I16 a, I16 b)                                                    \
    {                                                                                              \
        return (I16)intrinsic((Native)a, (Native)b);                                               \
    }

DEFINE_BINARY(zip_low8, vzip1q_u8, uint8x16_t)
DEFINE_BINARY(zip_high8, vzip2q_u8, uint8x16_t)
DEFINE_BINARY(zip_low16, vzip1q_u16, uint16x8_t)
DEFINE_BINARY(zip_high16, vzip2q_u16, uint16x8_t)
DEFINE_BINARY(zip_low32, vzip1q_u32, uint32x4_t)
DEFINE_BINARY(zip_high32, vzip2q_u32, uint32x4_t)
DEFINE_BINARY(zip_low64, vzip1q_u64, uint64x2_t)
DEFINE_BINARY(zip_high64, vzip2q_u64, uint64x2_t)
DEFINE_BINARY(shuffle8, vqtbl1q_u8, uint8x16_t)
DEFINE_BINARY(multiply_q15, vqrdmulhq_s16, int16x8_t)
DEFINE_BINARY(add_saturated, vqaddq_s16, int16x8_t)
DEFINE_BINARY(max_bytes, vmaxq_u8, uint8x16_t)

static ALWAYS_INLINE I16 pack_to_words(I32 a, I32 b)
{
    return vqmovn_high_s32(vqmovn_s32(a), b);
}

static ALWAYS_INLINE I16 pack_to_bytes(I16 a, I16 b)
{
    return (I16)vqmovun_high_s16(vqmovun_s16(a), b);
}

/* Where b is constant, or a is used again, the unzips are shared and two multiplies remain. */
static ALWAYS_INLINE I32 multiply_add(I16 a, I16 b)
{
    I32 even = vmull_s16(vmovn_s32((I32)a), vmovn_s32((I32)b));
    return vmlal_s16(even, vshrn_n_s32((I32)a, 16), vshrn_n_s32((I32)b, 16));
}

static ALWAYS_INLINE U16 multiply_high(U16 a, U16 b)
{
    return vuzp2q_u16((U16)vmull_u16(vget_low_u16(a), vget_low_u16(b)), (U16)vmull_high_u16(a, b));
}

static ALWAYS_INLINE I16 magnitude(I16 a)
{
    return vabsq_s16(a);
}

static ALWAYS_INLINE I16 load_widened(const uint8_t *from)
{
    return (I16)vmovl_u8(vld1_u8(from));
}

static ALWAYS_INLINE void store_half(void *to, I16 vector, bool high)
{
    vst1_u8(to, high ? vget_high_u8((U8)vector) : vget_low_u8((U8)vector));
}

/* With a single slice, the next four have nothing to rearrange. */
static ALWAYS_INLINE I16 load_slices(const void *from, ptrdiff_t stride)
{
    (void)stride;
    return load(from);
}

static ALWAYS_INLINE void store_slices(void *to, ptrdiff_t stride, I16 vector)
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

static ALWAYS_INLINE uint64_t bits_of_bytes(U8 mask)
{
    const U8 weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    U8 bits = mask & weights;
    return vaddvq_u16((U16)vzip1q_u8(bits, vextq_u8(bits, bits, 8)));
}

static ALWAYS_INLINE uint64_t match8(I16 bytes, uint8_t value)
{
    return bits_of_bytes((U8)((U8)bytes == value));
}

static ALWAYS_INLINE uint64_t words_above(I16 first, I16 second, int threshold)
{
    U16 limit = (U16)splat(threshold);
    return bits_of_bytes(vuzp1q_u8((U8)((U16)first > limit), (U8)((U16)second > limit)));
}

static ALWAYS_INLINE bool any_set(I16 a)
{
    return vmaxvq_u32((U32)a) != 0;
}

static ALWAYS_INLINE void gather_slice(void *to, const void *from, const void *indices)
{
    store(to, shuffle8(load(from), load_widened(indices) * 0x0202 + 0x0100));
}

#include "dsp/simd/narrow_operations.h"

#include "dsp/simd/bytes.h"
#include "dsp/simd/fdct.h"
#include "dsp/simd/idct.h"
#include "dsp/simd/rows.h"
#include "dsp/simd/symbols.h"
#include "dsp/simd/tokens.h"

void jfif_use_neon_kernels(Kernels *kernels)
{
    use_byte_kernels(kernels);
    use_fdct_kernels(kernels);
    use_idct_kernels(kernels);
    use_row_kernels(kernels);
    use_symbol_kernels(kernels);
    use_token_kernels(kernels);
}
