/* SPDX-License-Identifier: MIT */
/* Reading and writing bytes that lie in memory. */
#pragma once

#include "jfif/bytes.h"

#include <stdbool.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the codec needs a little-endian CPU");

static inline JfifBytes skip_bytes(JfifBytes bytes, size_t count)
{
    return (JfifBytes){bytes.data + count, bytes.size - count};
}

static inline bool starts_with(JfifBytes bytes, const void *prefix, size_t size)
{
    return bytes.size >= size && memcmp(bytes.data, prefix, size) == 0;
}

static inline int load_be16(const uint8_t *bytes)
{
    return bytes[0] << 8 | bytes[1];
}

static inline uint64_t load_be64(const uint8_t *bytes)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return __builtin_bswap64(value);
}

static inline void store_be64(uint8_t *bytes, uint64_t value)
{
    value = __builtin_bswap64(value);
    memcpy(bytes, &value, sizeof value);
}

static inline bool is_all_zero(const void *data, size_t size)
{
    const uint8_t *bytes = data;
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}
