/* The constants and block layouts that every twin of the DCT kernels shares. */
#pragma once

#include "base/compiler.h"
#include "base/integers.h"
#include "base/zigzag.h"

enum { BLOCK_SIZE = 64 };

/* The inverse DCT reads a block in "IDCT order", which puts side by side the coefficients that one
 * multiply-add instruction combines. Entropy decoders place coefficients through a table anyway,
 * so the order is free. Frequencies pair up as (0,4) (2,6) (1,3) (5,7). */
static const uint8_t idct_frequency[8] = {0, 4, 2, 6, 1, 3, 5, 7};

static inline int idct_index(int horizontal, int vertical)
{
    static const uint8_t rank[8] = {0, 4, 2, 5, 1, 6, 3, 7};
    return rank[horizontal] / 2 * 16 + rank[vertical] * 2 + rank[horizontal] % 2;
}

static inline int zigzag_to_idct_index(int k)
{
    return idct_index(zigzag_to_row_order[k] % 8, zigzag_to_row_order[k] / 8);
}

/* Row x of idct_basis(n) weighs each frequency for sample x of an n-sample output, in units of
 * 2^-13: sqrt(2) C(u) cos((2i + 1) u pi / 16) of T.81 A.3.3, averaged over the samples i that x
 * covers. Sample n - 1 - x has the same weights, with the odd frequencies negated. */
typedef int16_t IdctBasisRow[8];

static inline const IdctBasisRow *idct_basis(int samples)
{
    static const IdctBasisRow rows[8] = {
        {8192, 0, 0, 0, 0, 0, 0, 0},
        {8192, 7423, 0, -2607, 0, 1742, 0, -1477},
        {8192, 10498, 7568, 3686, 0, -2463, -3135, -2088},
        {8192, 4348, -7568, -8900, 0, 5946, 3135, -865},
        {8192, 11363, 10703, 9633, 8192, 6436, 4433, 2260},
        {8192, 9633, 4433, -2260, -8192, -11363, -10703, -6436},
        {8192, 6436, -4433, -11363, -8192, 2260, 10703, 9633},
        {8192, 2260, -10703, -6436, 8192, 9633, -4433, -11363},
    };
    return &rows[samples / 2];
}

/* Three fractional bits survive between the passes. No sum can overflow 32 bits. */
enum {
    IDCT_ROW_SHIFT = 10,
    IDCT_ROW_BIAS = 1 << (IDCT_ROW_SHIFT - 1),
    IDCT_COLUMN_SHIFT = 19,
    IDCT_COLUMN_BIAS = (128 << IDCT_COLUMN_SHIFT) + (1 << (IDCT_COLUMN_SHIFT - 1)),
};

typedef struct {
    int16_t *blocks;        /* In IDCT order. The kernel leaves them zeroed, ready for more. */
    ptrdiff_t block_stride; /* Coefficients from one block to the next. */
    int count;
    const uint16_t *quant; /* In IDCT order. */
    int width, height;     /* Samples that a block becomes: 1, 2, 4 or 8. */
    uint8_t *samples;      /* The blocks go side by side. */
    ptrdiff_t stride;
} IdctRun;

/* The forward DCT gives coefficients in zigzag order, with this many fractional bits. */
enum { FDCT_FRACTION_BITS = 4 };

/* cos(k pi / 16) / 2 in units of 2^-15. */
enum {
    FDCT_C1 = 16069,
    FDCT_C2 = 15137,
    FDCT_C3 = 13623,
    FDCT_C4 = 11585,
    FDCT_C5 = 9102,
    FDCT_C6 = 6270,
    FDCT_C7 = 3196,
};

static const int16_t fdct_odd_basis[4][4] = {
    {FDCT_C1, FDCT_C3, FDCT_C5, FDCT_C7},
    {FDCT_C3, -FDCT_C7, -FDCT_C1, -FDCT_C5},
    {FDCT_C5, -FDCT_C1, FDCT_C7, FDCT_C3},
    {FDCT_C7, -FDCT_C5, FDCT_C3, -FDCT_C1},
};

/* A magnitude m becomes 0 if it is under the threshold, and otherwise
 * (m + bias) x reciprocal >> (16 + FDCT_FRACTION_BITS). Zigzag order. */
typedef struct {
    int16_t threshold[BLOCK_SIZE];
    uint16_t bias[BLOCK_SIZE];
    uint16_t reciprocal[BLOCK_SIZE];
} Quantiser;
