/* SPDX-License-Identifier: MIT */
/* The vectors that the kernels in this folder are written in. A tier defines VECTOR_BYTES, includes
 * this, and adds the operations that C's operators lack; x86/avx2.c lists them.
 *
 * A vector is one, two or four 128-bit granules. Zips, packs and shuffles work within each granule.
 */
#pragma once

#include "dsp/kernels.h"

typedef uint8_t U8 __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t I16 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t U16 __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t I32 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t U32 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t U64 __attribute__((vector_size(VECTOR_BYTES)));
typedef float F32 __attribute__((vector_size(VECTOR_BYTES)));

typedef uint16_t Granule __attribute__((vector_size(16)));

enum {
    GRANULES = VECTOR_BYTES / 16,
    VECTOR_WORDS = VECTOR_BYTES / 2,
    BLOCK_VECTORS = BLOCK_SIZE / VECTOR_WORDS,
};

static ALWAYS_INLINE I16 load(const void *from)
{
    I16 vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

static ALWAYS_INLINE void store(void *to, I16 vector)
{
    memcpy(to, &vector, sizeof vector);
}

static ALWAYS_INLINE I16 splat(int value)
{
    return (I16){0} + (int16_t)value;
}

static ALWAYS_INLINE I16 splat_pair(int even, int odd)
{
    return (I16)((U32){0} + ((uint16_t)even | (uint32_t)(uint16_t)odd << 16));
}

static ALWAYS_INLINE I16 choose(I16 mask, I16 if_set, I16 if_clear)
{
    return (mask & if_set) | (~mask & if_clear);
}

/* By a weight in units of 2^-15. */
#define scale(values, weight) multiply_q15(values, splat(weight))

/* Prefetches for one vector of blocks. The address may lie outside the picture, which is harmless.
 */
static ALWAYS_INLINE void look_ahead(Lookahead *ahead)
{
    enum { CACHE_LINE = 64 };
    uintptr_t address = ahead->address;
    ahead->address += GRANULES * ahead->step;
    for (; address < ahead->address; address += (uintptr_t)GRANULES * CACHE_LINE) {
        UNROLL
        for (uintptr_t i = 0; i < GRANULES; i++)
            __builtin_prefetch((const void *)(address + i * CACHE_LINE), 0, 2);
    }
}
