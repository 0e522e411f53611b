/* Packs bits into bytes, with no branches. */
#pragma once

#include "base/bytes.h"
#include "base/compiler.h"

/* Bits on their way to memory, not yet stuffed. Each write stores eight bytes at `next`. */
typedef struct {
    uint8_t *next;
    uint64_t pending; /* From the top down. */
    unsigned count;   /* Of pending bits: under 8. */
} BitWriter;

enum { MAX_BITS_PER_WRITE = 56 };

/* Writes the top `count` bits, below which `bits` is zero. */
static ALWAYS_INLINE void write_top_bits(BitWriter *writer, uint64_t bits, unsigned count)
{
    writer->pending |= bits >> writer->count;
    writer->count += count;
    store_be64(writer->next, writer->pending);
    writer->next += writer->count / 8;
    writer->pending <<= writer->count & ~7U;
    writer->count &= 7;
}

static ALWAYS_INLINE void write_bits(BitWriter *writer, uint32_t bits, unsigned count)
{
    write_top_bits(writer, (uint64_t)bits << 32 << (32 - count), count);
}

/* Fills the last byte with ones (T.81 F.1.2.3). */
static inline void write_padding(BitWriter *writer)
{
    unsigned count = -writer->count & 7;
    write_bits(writer, (1U << count) - 1, count);
}
