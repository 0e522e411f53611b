/* SPDX-License-Identifier: MIT */
/* The SSE4.1 tier. x86/avx2.c says what each operation does. It has no per-lane shifts, so it
 * writes symbols in plain C. */
#include <immintrin.h>

#define VECTOR_BYTES 16
#define MM(name) _mm_##name
typedef __m128i Native;

#include "dsp/simd/one_granule.h"
#include "dsp/x86/common.h"

static ALWAYS_INLINE I16 load_widened(const uint8_t *from)
{
    return (I16)_mm_cvtepu8_epi16(_mm_loadl_epi64((const void *)from));
}

static ALWAYS_INLINE void store_half(void *to, I16 vector, bool high)
{
    if (high)
        _mm_storeh_pi(to, (__m128)vector);
    else
        _mm_storel_epi64(to, (Native)vector);
}

static ALWAYS_INLINE uint64_t match8(I16 bytes, uint8_t value)
{
    return (uint32_t)_mm_movemask_epi8((Native)((U8)bytes == value));
}

static ALWAYS_INLINE uint64_t nonzero_mask(const I16 block[BLOCK_VECTORS])
{
    uint64_t zeros = 0;
    UNROLL
    for (int i = 0; i < BLOCK_VECTORS; i += 2)
        zeros |= match8(pack_to_signed_bytes(block[i], block[i + 1]), 0) << 8 * i;
    return ~zeros;
}

static ALWAYS_INLINE bool any_set(I16 a)
{
    return !_mm_testz_si128((Native)a, (Native)a);
}

/* Its callers move words only between granules. */
static ALWAYS_INLINE I16 permute32(I16 a, I32 order)
{
    (void)order;
    return a;
}

static ALWAYS_INLINE I16 blend_words(I16 even, I16 odd)
{
    return (I16)_mm_blend_epi16((Native)even, (Native)odd, 0xaa);
}

#include "dsp/simd/narrow_operations.h"
#include "dsp/x86/pixels.h"

#include "dsp/simd/shared_kernels.h"
#include "dsp/x86/idct.h"

void jfif_use_sse4_kernels(Kernels *kernels)
{
    use_shared_kernels(kernels);
    kernels->dct.idct = idct;
}
