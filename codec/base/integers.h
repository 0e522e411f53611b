/* SPDX-License-Identifier: MIT */
/* Small arithmetic on integers and bit masks. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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

/* The bits above a single one. Negation keeps that bit and sets all above it, so from 00010000 come
 * 11110000, and then 11100000. */
static inline uint64_t bits_above(uint64_t bit)
{
    return -bit ^ bit;
}

/* Bits `first` to `last` of a 64-bit mask. */
static inline uint64_t bit_range(int first, int last)
{
    return (UINT64_MAX << first) & (UINT64_MAX >> (63 - last));
}

static inline uint64_t reverse_bits(uint64_t bits)
{
    bits = (bits & 0x5555555555555555) << 1 | (bits >> 1 & 0x5555555555555555);
    bits = (bits & 0x3333333333333333) << 2 | (bits >> 2 & 0x3333333333333333);
    return __builtin_bswap64((bits & 0x0f0f0f0f0f0f0f0f) << 4 | (bits >> 4 & 0x0f0f0f0f0f0f0f0f));
}
