/* Compiler hints, small arithmetic and big-endian access. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the codec needs a little-endian CPU");

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define COLD __attribute__((cold, noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
/* For loops whose count is a constant once they are inlined. */
#if defined(__clang__)
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 64")
#endif
/* Scalar loops that live on shifts are built twice, and tiers from AVX2 up run this build. */
#if defined(__x86_64__)
#define WITH_BIT_INSTRUCTIONS __attribute__((target("bmi,bmi2,lzcnt,movbe,popcnt")))
#else
#define WITH_BIT_INSTRUCTIONS
#endif
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline int min_int(int a, int b)
{
    return a < b ? a : b;
}

static inline int max_int(int a, int b)
{
    return a > b ? a : b;
}

static inline int clamp_int(int value, int low, int high)
{
    return min_int(max_int(value, low), high);
}

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline int div_ceil(int value, int divisor)
{
    return (value + divisor - 1) / divisor;
}

static inline int round_up(int value, int multiple)
{
    return div_ceil(value, multiple) * multiple;
}

/* Bits needed for a value: the magnitude category of T.81 F.1.2.1. */
static inline int bit_length(uint32_t value)
{
    return 63 - __builtin_clzll((uint64_t)value * 2 + 1);
}

static inline int lowest_bit(uint64_t mask)
{
    return __builtin_ctzll(mask);
}

/* Bits `first` to `last` of a 64-bit mask. */
static inline uint64_t bit_range(int first, int last)
{
    return (UINT64_MAX << first) & (UINT64_MAX >> (63 - last));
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
