/* Takes bits from unstuffed data, which is padded so that no load needs a test. */
#pragma once

#include "base/bytes.h"
#include "base/compiler.h"

/* At least 57 bits from a bit position, at the top of the word. */
static ALWAYS_INLINE uint64_t bits_at(const uint8_t *bytes, uint64_t position)
{
    return load_be64(bytes + position / 8) << position % 8;
}

/* Keeps the next bits in a register. Filling is off the path from one symbol to the next. */
typedef struct {
    const uint8_t *next;
    uint64_t bits;
    unsigned count;
} BitReader;

static ALWAYS_INLINE void fill_bits(BitReader *reader)
{
    reader->bits |= load_be64(reader->next) >> reader->count;
    reader->next += (63 - reader->count) / 8;
    reader->count |= 56;
}

static ALWAYS_INLINE void drop_bits(BitReader *reader, unsigned count)
{
    reader->bits <<= count;
    reader->count -= count;
}

static ALWAYS_INLINE BitReader bit_reader_at(const uint8_t *bytes, uint64_t position)
{
    BitReader reader = {bytes + position / 8, 0, 0};
    fill_bits(&reader);
    drop_bits(&reader, position % 8);
    return reader;
}

static ALWAYS_INLINE uint64_t bit_position(const BitReader *reader, const uint8_t *bytes)
{
    return (uint64_t)(reader->next - bytes) * 8 - reader->count;
}

/* Up to 32 bits. */
static ALWAYS_INLINE uint32_t read_bits(BitReader *reader, unsigned count)
{
    fill_bits(reader);
    uint32_t bits = (uint32_t)(reader->bits >> 32 >> (32 - count));
    drop_bits(reader, count);
    return bits;
}
