/* SPDX-License-Identifier: MIT */
/* The zigzag order of T.81 figure A.6. */
#pragma once

#include "base/compiler.h"

#include <stdint.h>

/* The row-order index (8 x vertical frequency + horizontal frequency) of each zigzag position. */
static const uint8_t zigzag_to_row_order[64] = {
    0,  1,  8,  16, 9,  2,  3,  10, 17, 24, 32, 25, 18, 11, 4,  5,  12, 19, 26, 33, 40, 48,
    41, 34, 27, 20, 13, 6,  7,  14, 21, 28, 35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23,
    30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63};

static ALWAYS_INLINE int zigzag_of(int horizontal, int vertical)
{
    static const uint8_t row_order_to_zigzag[64] = {
        0,  1,  5,  6,  14, 15, 27, 28, 2,  4,  7,  13, 16, 26, 29, 42, 3,  8,  12, 17, 25, 30,
        41, 43, 9,  11, 18, 24, 31, 40, 44, 53, 10, 19, 23, 32, 39, 45, 52, 54, 20, 22, 33, 38,
        46, 51, 55, 60, 21, 34, 37, 47, 50, 56, 59, 61, 35, 36, 48, 49, 57, 58, 62, 63};
    return row_order_to_zigzag[8 * vertical + horizontal];
}

/* The zigzag position of the transposed coefficient: (v, u) for (u, v). */
static ALWAYS_INLINE int swapped_zigzag(int k)
{
    return zigzag_of(zigzag_to_row_order[k] / 8, zigzag_to_row_order[k] % 8);
}
