/* SPDX-License-Identifier: MIT */
/* The AVX-512 tier (BW, VL, VBMI and VBMI2). x86/avx2.c and simd/narrow_operations.h say what each
 * operation does. */
#include <immintrin.h>

#define VECTOR_BYTES 64
#define MM(name) _mm512_##name
typedef __m512i Native;

#include "dsp/simd/long_runs.h"
#include "dsp/x86/common.h"

static ALWAYS_INLINE I16 load_widened(const uint8_t *from)
{
    return (I16)_mm512_cvtepu8_epi16(_mm256_loadu_si256((const void *)from));
}

static ALWAYS_INLINE I16 load_granules(const void *from, ptrdiff_t stride)
{
    const char *bytes = from;
    if (stride == 0)
        return (I16)_mm512_broadcast_i32x4(_mm_loadu_si128(from));
    Native granules = _mm512_castsi128_si512(_mm_loadu_si128(from));
    granules = _mm512_inserti32x4(granules, _mm_loadu_si128((const void *)(bytes + stride)), 1);
    granules = _mm512_inserti32x4(granules, _mm_loadu_si128((const void *)(bytes + 2 * stride)), 2);
    return (I16)_mm512_inserti32x4(granules, _mm_loadu_si128((const void *)(bytes + 3 * stride)),
                                   3);
}

static ALWAYS_INLINE void store_granules(void *to, ptrdiff_t stride, I16 vector)
{
    char *bytes = to;
    _mm_storeu_si128(to, _mm512_castsi512_si128((Native)vector));
    _mm_storeu_si128((void *)(bytes + stride), _mm512_extracti32x4_epi32((Native)vector, 1));
    _mm_storeu_si128((void *)(bytes + 2 * stride), _mm512_extracti32x4_epi32((Native)vector, 2));
    _mm_storeu_si128((void *)(bytes + 3 * stride), _mm512_extracti32x4_epi32((Native)vector, 3));
}

static ALWAYS_INLINE void store_half(void *to, I16 vector, bool high)
{
    _mm256_storeu_si256(to, high ? _mm512_extracti64x4_epi64((Native)vector, 1)
                                 : _mm512_castsi512_si256((Native)vector));
}

static ALWAYS_INLINE I16 gather_halves(I16 a)
{
    return (I16)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), (Native)a);
}

static ALWAYS_INLINE I16 spread_halves(I16 a)
{
    return (I16)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), (Native)a);
}

static ALWAYS_INLINE uint64_t match8(I16 bytes, uint8_t value)
{
    return _mm512_cmpeq_epi8_mask((Native)bytes, _mm512_set1_epi8((char)value));
}

static ALWAYS_INLINE uint64_t nonzero_mask(const I16 block[BLOCK_VECTORS])
{
    return _mm512_kunpackd(_mm512_test_epi16_mask((Native)block[1], (Native)block[1]),
                           _mm512_test_epi16_mask((Native)block[0], (Native)block[0]));
}

static ALWAYS_INLINE I16 permute32(I16 a, I32 order)
{
    return (I16)_mm512_permutexvar_epi32((Native)order, (Native)a);
}

static ALWAYS_INLINE I16 blend_words(I16 even, I16 odd)
{
    return (I16)_mm512_mask_blend_epi16(0xaaaaaaaa, (Native)even, (Native)odd);
}

static ALWAYS_INLINE bool any_set(I16 a)
{
    return _mm512_test_epi64_mask((Native)a, (Native)a) != 0;
}

static ALWAYS_INLINE void transpose_granules(I16 out[4], const I16 in[4])
{
    Native low01 = _mm512_shuffle_i32x4((Native)in[0], (Native)in[1], 0x44);
    Native high01 = _mm512_shuffle_i32x4((Native)in[0], (Native)in[1], 0xee);
    Native low23 = _mm512_shuffle_i32x4((Native)in[2], (Native)in[3], 0x44);
    Native high23 = _mm512_shuffle_i32x4((Native)in[2], (Native)in[3], 0xee);
    out[0] = (I16)_mm512_shuffle_i32x4(low01, low23, 0x88);
    out[1] = (I16)_mm512_shuffle_i32x4(low01, low23, 0xdd);
    out[2] = (I16)_mm512_shuffle_i32x4(high01, high23, 0x88);
    out[3] = (I16)_mm512_shuffle_i32x4(high01, high23, 0xdd);
}

static ALWAYS_INLINE void load_half_blocks(I16 rows[4], const int16_t *halves,
                                           ptrdiff_t block_stride)
{
    I16 blocks[4];
    UNROLL
    for (ptrdiff_t i = 0; i < 4; i++)
        blocks[i] = load(halves + i * block_stride);
    transpose_granules(rows, blocks);
}

static ALWAYS_INLINE void store_reordered(int16_t *blocks, const I16 rows[8], int (*source)(int))
{
    I16 first[4], second[4];
    transpose_granules(first, rows);
    transpose_granules(second, rows + 4);
    UNROLL
    for (int half = 0; half < 2; half++) {
        I16 order = {0};
        UNROLL
        for (int k = 0; k < VECTOR_WORDS; k++)
            order[k] = (int16_t)source(half * VECTOR_WORDS + k);
        UNROLL
        for (ptrdiff_t i = 0; i < 4; i++)
            store(
                blocks + (2 * i + half) * VECTOR_WORDS,
                (I16)_mm512_permutex2var_epi16((Native)first[i], (Native)order, (Native)second[i]));
    }
}

static ALWAYS_INLINE U8 byte_positions(void)
{
    U8 positions = {0};
    UNROLL
    for (int i = 0; i < VECTOR_BYTES; i++)
        positions[i] = (uint8_t)i;
    return positions;
}

/* It computes the positions as bytes. */
static ALWAYS_INLINE uint16_t *compact_block(SymbolList *list, uint16_t *next, const int16_t *block,
                                             uint64_t mask, int table_class)
{
    U8 positions = byte_positions() + (uint8_t)(table_class * BLOCK_SIZE);
    mask = with_zrls(mask);
    store((uint8_t *)(list->positions + FIRST_POSITION) + (next - list->extras),
          (I16)_mm512_maskz_compress_epi8(mask, (Native)positions));
    store(next, (I16)_mm512_maskz_compress_epi16((uint32_t)mask, (Native)load(block)));
    store(next + __builtin_popcount((uint32_t)mask),
          (I16)_mm512_maskz_compress_epi16((uint32_t)(mask >> 32),
                                           (Native)load(block + VECTOR_WORDS)));
    return next + __builtin_popcountll(mask);
}

static ALWAYS_INLINE I16 load_positions(const SymbolList *list, ptrdiff_t first)
{
    return load_widened((const uint8_t *)(list->positions + FIRST_POSITION) + first);
}

/* One permute looks up 64 codes, so eight cover the book. The index's top bits choose among them.
 */
static ALWAYS_INLINE U16 look_up_short_entries(const CodeBook *book, const uint16_t *symbols)
{
    enum { PART = 2 * VECTOR_WORDS, PARTS = SYMBOL_COUNT / PART };
    Native index = (Native)load(symbols), found[PARTS];
    UNROLL
    for (ptrdiff_t i = 0; i < PARTS; i++)
        found[i] =
            _mm512_permutex2var_epi16((Native)load(book->short_entries + i * PART), index,
                                      (Native)load(book->short_entries + i * PART + VECTOR_WORDS));
    UNROLL
    for (int half = PARTS / 2; half > 0; half /= 2) {
        __mmask32 is_upper = _mm512_test_epi16_mask(index, (Native)splat(half * PART));
        for (int i = 0; i < half; i++)
            found[i] = _mm512_mask_mov_epi16(found[i], is_upper, found[i + half]);
    }
    return (U16)found[0];
}

static ALWAYS_INLINE void look_up_entries(U32 entries[2], const CodeBook *book,
                                          const uint16_t *symbols)
{
    U16 found = look_up_short_entries(book, symbols), lengths = found >> 8;
    U16 codes = (found | 0xff00) & ~(U16)_mm512_sllv_epi16((Native)splat(-1), (Native)lengths);
    I16 classless = load(symbols) & (SYMBOLS_PER_CLASS - 1);
    U32 sizes = (U32)choose(classless >= DC_SYMBOLS, classless & 15, classless >> 4);
    U32 totals = (U32)lengths + sizes, shifts = sizes + (U32)splat(ENTRY_LENGTH_BITS);
    entries[0] = ((U32)codes & 0xffff) << (shifts & 0xffff) | (totals & 0xffff);
    entries[1] = (U32)codes >> 16 << (shifts >> 16) | totals >> 16;
}

static ALWAYS_INLINE void list_set_bits(uint32_t *list, uint64_t mask, uint32_t first)
{
    Native positions = _mm512_maskz_compress_epi8(mask, (Native)byte_positions());
    const uint32_t *end = list + __builtin_popcountll(mask);
    do {
        store(list, (I16)((U32)_mm512_cvtepu8_epi32(_mm512_castsi512_si128(positions)) + first));
        positions = _mm512_alignr_epi32(positions, positions, 4);
        list += VECTOR_BYTES / sizeof *list;
    } while (list < end);
}

/* Nearly every step takes a whole vector, so the loads need not wait for each other. An FF in the
 * last byte is left for the next step. */
static ALWAYS_INLINE Copied unstuff_vector(uint8_t *out, const uint8_t *in, bool *at_marker)
{
    I16 bytes = load(in);
    uint64_t ff = match8(bytes, 0xff), markers = ff & ~match8(load(in + 1), 0), keep = ~(ff << 1);
    store(out, (I16)_mm512_maskz_compress_epi8(keep, (Native)bytes));
    if (UNLIKELY(markers || ff >> 63)) {
        size_t before = markers ? (size_t)lowest_bit(markers) : VECTOR_BYTES - 1;
        *at_marker = markers != 0;
        return (Copied){before, (size_t)__builtin_popcountll(_bzhi_u64(keep, before))};
    }
    return (Copied){VECTOR_BYTES, (size_t)__builtin_popcountll(keep)};
}

/* Widening puts a zero after every byte; only those after an FF are kept. */
static ALWAYS_INLINE Copied stuff_vector(uint8_t *out, const uint8_t *in)
{
    I16 words = load_widened(in);
    uint64_t keep = 0x5555555555555555 | match8(words, 0xff) << 1;
    store(out, (I16)_mm512_maskz_compress_epi8(keep, (Native)words));
    return (Copied){VECTOR_WORDS, (size_t)__builtin_popcountll(keep)};
}

#include "dsp/x86/pixels.h"

#include "dsp/simd/shared_kernels.h"
#include "dsp/simd/write_symbols.h"
#include "dsp/x86/idct.h"

void jfif_use_avx512_kernels(Kernels *kernels)
{
    use_shared_kernels(kernels);
    kernels->dct.idct = idct;
    kernels->entropy.write_symbols = write_symbols;
}
