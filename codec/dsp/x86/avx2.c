/* SPDX-License-Identifier: MIT */
/* The AVX2 tier. With x86/common.h, this is the list of operations that a tier supplies. */
#include <immintrin.h>

#define VECTOR_BYTES 32
#define MM(name) _mm256_##name
typedef __m256i Native;

#include "dsp/x86/common.h"

/* Half a vector of bytes, widened. */
static ALWAYS_INLINE I16 load_widened(const uint8_t *from)
{
    return (I16)_mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)from));
}

/* The granules lie `stride` bytes apart. */
static ALWAYS_INLINE I16 load_granules(const void *from, ptrdiff_t stride)
{
    return (I16)_mm256_loadu2_m128i((const void *)((const char *)from + stride), from);
}

/* Cast to floats, since only then does gcc 12 extract straight to memory. */
static ALWAYS_INLINE void store_half(void *to, I16 vector, bool high)
{
    _mm_storeu_ps(to, high ? _mm256_extractf128_ps((__m256)vector, 1)
                           : _mm256_castps256_ps128((__m256)vector));
}

static ALWAYS_INLINE void store_granules(void *to, ptrdiff_t stride, I16 vector)
{
    store_half(to, vector, false);
    store_half((char *)to + stride, vector, true);
}

/* The low halves of all granules and then their high halves, which puts a packed vector in order.
 */
static ALWAYS_INLINE I16 gather_halves(I16 a)
{
    return (I16)_mm256_permute4x64_epi64((Native)a, 0xd8);
}

/* The reverse, after which zips interleave in order. */
static ALWAYS_INLINE I16 spread_halves(I16 a)
{
    return gather_halves(a);
}

/* A bit for each byte that has this value. */
static ALWAYS_INLINE uint64_t match8(I16 bytes, uint8_t value)
{
    return (uint32_t)_mm256_movemask_epi8((Native)((U8)bytes == value));
}

/* A bit for each word of a block that is not zero. */
static ALWAYS_INLINE uint64_t nonzero_mask(const I16 block[BLOCK_VECTORS])
{
    return ~(match8(gather_halves(pack_to_signed_bytes(block[0], block[1])), 0) |
             match8(gather_halves(pack_to_signed_bytes(block[2], block[3])), 0) << 32);
}

static ALWAYS_INLINE bool any_set(I16 a)
{
    return !_mm256_testz_si256((Native)a, (Native)a);
}

/* Word i of the result is word order[i] of a, from any granule. */
static ALWAYS_INLINE I16 permute32(I16 a, I32 order)
{
    return (I16)_mm256_permutevar8x32_epi32((Native)a, (Native)order);
}

/* The even words of one vector, and the odd words of another. */
static ALWAYS_INLINE I16 blend_words(I16 even, I16 odd)
{
    return (I16)_mm256_blend_epi16((Native)even, (Native)odd, 0xaa);
}

#include "base/cpu.h"
#include "dsp/simd/narrow_operations.h"
#include "dsp/x86/pixels.h"

#include "dsp/simd/shared_kernels.h"
#include "dsp/simd/write_symbols.h"
#include "dsp/x86/idct.h"

void jfif_use_avx2_kernels(Kernels *kernels)
{
    kernels->has_bit_instructions = true;
    kernels->has_fast_pdep = jfif_is_pdep_fast();
    use_shared_kernels(kernels);
    kernels->dct.idct = idct;
    kernels->entropy.write_symbols = write_symbols;
}
