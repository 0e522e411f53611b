/* The AVX2 tier. With x86/common.h, this is the list of operations that a tier supplies. */
#include <immintrin.h>

#define VECTOR_BYTES 32
#define MM(name) _mm256_##name
typedef __m256i Native;
typedef __m128i HalfNative;

#include "dsp/x86/common.h"

/* The slices lie `stride` bytes apart. */
static ALWAYS_INLINE I16 load_slices(const void *from, ptrdiff_t stride)
{
    return (I16)_mm256_loadu2_m128i((const void *)((const char *)from + stride), from);
}

static ALWAYS_INLINE void store_slices(void *to, ptrdiff_t stride, I16 vector)
{
    _mm256_storeu2_m128i((void *)((char *)to + stride), to, (Native)vector);
}

static ALWAYS_INLINE void store_half(void *to, I16 vector, bool high)
{
    _mm_storeu_si128(to, high ? _mm256_extracti128_si256((Native)vector, 1)
                              : _mm256_castsi256_si128((Native)vector));
}

/* The low halves of all slices and then their high halves, which puts a packed vector in order. */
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

/* A bit for each word of two vectors that is over the threshold, without sign. */
static ALWAYS_INLINE uint64_t words_above(I16 first, I16 second, int threshold)
{
    Native limit = (Native)splat(threshold);
    Native excess = _mm256_packs_epi16(_mm256_subs_epu16((Native)first, limit),
                                       _mm256_subs_epu16((Native)second, limit));
    return match8(gather_halves((I16)excess), 0) ^ UINT32_MAX;
}

static ALWAYS_INLINE bool any_set(I16 a)
{
    return !_mm256_testz_si256((Native)a, (Native)a);
}

/* to[i] = from[indices[i]], for eight words and eight byte-sized indices. */
static ALWAYS_INLINE void gather_slice(void *to, const void *from, const void *indices)
{
    __m128i doubled = _mm_slli_epi64(_mm_loadl_epi64(indices), 1);
    __m128i control = _mm_or_si128(_mm_unpacklo_epi8(doubled, doubled), _mm_set1_epi16(0x0100));
    _mm_storeu_si128(to, _mm_shuffle_epi8(_mm_loadu_si128(from), control));
}

#include "dsp/simd/narrow_operations.h"

#include "dsp/simd/bytes.h"
#include "dsp/simd/fdct.h"
#include "dsp/simd/idct.h"
#include "dsp/simd/rows.h"
#include "dsp/simd/symbols.h"
#include "dsp/simd/tokens.h"

void jfif_use_avx2_kernels(Kernels *kernels)
{
    kernels->has_bit_instructions = true;
    use_byte_kernels(kernels);
    use_fdct_kernels(kernels);
    use_idct_kernels(kernels);
    use_row_kernels(kernels);
    use_symbol_kernels(kernels);
    use_token_kernels(kernels);
}
