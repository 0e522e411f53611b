/* SPDX-License-Identifier: MIT */
/* The kernels for blocks, with the constants and layouts that all their twins share. */
#pragma once

#include "base/compiler.h"
#include "base/integers.h"
#include "base/zigzag.h"

enum { BLOCK_SIZE = 64, HALF_BLOCK = BLOCK_SIZE / 2 };

/* Both transforms are factored into scaled rotations: a + b tan t in place of a cos t + b sin t. A
 * pass then takes 8 products and 26 sums, all in 16 bits. These are tan(k pi / 16) and cos(4 pi /
 * 16), in units of 2^-15. */
enum { TAN_1 = 6518, TAN_2 = 13573, TAN_3 = 21895, COS_4 = 23170 };

/* By frequency, the k of the factor cos(k pi / 16) that those rotations leave out. It is folded
 * into the row weights or the quantiser. */
static const uint8_t omitted_cosine[8] = {4, 1, 2, 3, 4, 3, 2, 1};

/* cos(k pi / 16) x the cosine that is omitted from a frequency, in units of 2^-15. */
static ALWAYS_INLINE int cosine_product(int k, int frequency)
{
    static const int16_t products[4][7] = {
        {31521, 29692, 26722, 22725, 17855, 12299, 6270},
        {29692, 27969, 25172, 21407, 16819, 11585, 5906},
        {26722, 25172, 22654, 19266, 15137, 10426, 5315},
        {22725, 21407, 19266, 16384, 12873, 8867, 4520},
    };
    return products[omitted_cosine[frequency] - 1][k - 1];
}

/* The inverse DCT reads a block in "IDCT order". Entropy decoders place coefficients through a
 * table anyway, so the order is free. The upper four rows come first, since the lower ones are
 * mostly empty. Each half has the horizontal frequencies in the pairs that one multiply-add
 * instruction combines, and each pair for four rows:
 *
 *   index        0  1   2  3   4  5   6  7    8  9  10 11  ...  30 31   32 33  ...
 *   horizontal   0  4   0  4   0  4   0  4    2  6   2  6  ...   5  7    0  4  ...
 *   vertical      0      2      1      3       0      2    ...    3       4    ... */
static const uint8_t idct_horizontal[8] = {0, 4, 2, 6, 1, 3, 5, 7};
static const uint8_t idct_vertical[8] = {0, 2, 1, 3, 4, 6, 5, 7};

/* The same as a constant expression. */
#define IDCT_RANK(u) ((u) % 2 ? 4 + (u) / 2 : (u) % 4 + (u) / 4)
#define IDCT_INDEX(u, v)                                                                           \
    ((v) / 4 * HALF_BLOCK + IDCT_RANK(u) / 2 * 8 + (v) % 2 * 4 + (v) % 4 / 2 * 2 + IDCT_RANK(u) % 2)

static ALWAYS_INLINE int idct_index(int horizontal, int vertical)
{
    return IDCT_INDEX(horizontal, vertical);
}

static ALWAYS_INLINE int zigzag_to_idct_index(int k)
{
    return idct_index(zigzag_to_row_order[k] % 8, zigzag_to_row_order[k] / 8);
}

static inline void steps_in_idct_order(uint16_t *out, const uint16_t *in_zigzag)
{
    for (int k = 0; k < BLOCK_SIZE; k++)
        out[zigzag_to_idct_index(k)] = in_zigzag[k];
}

/* The rows of a full-size block are transformed by a plain matrix, in 32 bits. This is the weight
 * of coefficient (u, v) in sample x of row v: C(u) cos((2x + 1) u pi / 16) / 4 of T.81 A.3.3, times
 * the cosine that the column pass omits, in units of 2^-17. */
static ALWAYS_INLINE int idct_weight(int u, int v, int x)
{
    int angle = u ? (2 * x + 1) * u % 32 : 4;
    angle = angle > 16 ? 32 - angle : angle;
    return angle > 8 ? -cosine_product(16 - angle, v) : cosine_product(angle, v);
}

/* The columns then have six fractional bits, which IEEE 1180 needs, and so span 512 levels on each
 * side of grey. Sums beyond that wrap, alike on every tier. */
enum { IDCT_FRACTION_BITS = 6, IDCT_ROW_SHIFT = 17 - IDCT_FRACTION_BITS };

/* Row 0 is truncated, and the others rounded. Row 0 is part of every sample, so its small downward
 * bias cancels the upward bias of the final rounding. */
static ALWAYS_INLINE int idct_row_bias(int v)
{
    return v ? 1 << (IDCT_ROW_SHIFT - 1) : 0;
}

/* A scaled block takes a matrix in both passes. Row x of scaled_basis(n) weighs each frequency for
 * sample x of n, in units of 2^-13: sqrt(2) C(u) cos((2i + 1) u pi / 16), averaged over the samples
 * i that x covers. Sample n - 1 - x has the same weights, with the odd frequencies negated. */
typedef int16_t BasisRow[8];

static inline const BasisRow *scaled_basis(int samples)
{
    static const BasisRow rows[8] = {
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

/* Three fractional bits survive between its passes. No sum can overflow 32 bits. */
enum {
    SCALED_ROW_SHIFT = 10,
    SCALED_ROW_BIAS = 1 << (SCALED_ROW_SHIFT - 1),
    SCALED_COLUMN_SHIFT = 19,
    SCALED_COLUMN_BIAS = (128 << SCALED_COLUMN_SHIFT) + (1 << (SCALED_COLUMN_SHIFT - 1)),
};

/* Software prefetch of the caller's picture, `step` bytes for each block. The picture is seldom in
 * cache, and the transforms have enough arithmetic to hide the wait, which the row kernels do not.
 */
typedef struct {
    uintptr_t address, step;
} Lookahead;

/* The full-size inverse DCT can give limited-range samples, since its last shift is a
 * multiplication anyway. A level about 0 becomes `centre` + level x gain / 512, clipped to
 * `least` and `most` about that centre. For luma, 440 / 512 is 219 / 255, so -128 gives 16. */
typedef struct {
    int16_t gain;
    int8_t least, most;
    uint8_t centre;
} LevelScale;

static const LevelScale full_range = {1 << (15 - IDCT_FRACTION_BITS), -128, 127, 128},
                        limited_luma = {440, 16 - 126, 235 - 126, 126},
                        limited_chroma = {450, 16 - 128, 240 - 128, 128};

typedef struct {
    int16_t *blocks;        /* In IDCT order. The kernel leaves them zeroed, ready for more. */
    ptrdiff_t block_stride; /* Coefficients from one block to the next. */
    int count;
    const uint16_t *quant; /* In IDCT order. */
    int width, height;     /* Samples that a block becomes: 1, 2, 4 or 8. */
    uint8_t *samples;      /* The blocks go side by side. */
    ptrdiff_t stride;
    Lookahead ahead;
    const LevelScale *limited; /* NULL for full range. Only for 8 x 8 samples. */
} IdctRun;

/* The forward DCT takes samples with two fractional bits, so that the sum of 64 fits in 16 bits.
 * A spectrum has four. */
enum { FDCT_SAMPLE_BITS = 2, FDCT_FRACTION_BITS = 4 };

/* The scale factor that the two passes leave out of coefficient (u, v), in units of 2^-15. */
static ALWAYS_INLINE int fdct_gain(int u, int v)
{
    return cosine_product(omitted_cosine[u], v);
}

/* fdct_gain(u, v) / step, so that one multiplication both scales and quantises a coefficient. */
typedef struct {
    int16_t of[8][8];
    int16_t in_zigzag[BLOCK_SIZE];
} Reciprocals;

/* The steps are in zigzag order. */
static inline void set_reciprocals(Reciprocals *reciprocals, const uint16_t *steps)
{
    for (int k = 0; k < BLOCK_SIZE; k++) {
        int u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
        reciprocals->of[u][v] = reciprocals->in_zigzag[k] =
            (int16_t)((fdct_gain(u, v) + steps[k] / 2) / steps[k]);
    }
}

enum { RECIPROCAL_BITS = 15 + FDCT_FRACTION_BITS };

typedef enum {
    FDCT_SPECTRUM,
    FDCT_QUANTISED, /* To the nearest step. */
    /* Not yet scaled, so that finish_blocks() can later give the same result as FDCT_QUANTISED. */
    FDCT_UNFINISHED,
} FdctOutput;

typedef struct {
    int16_t *blocks; /* In zigzag order. */
    int count;
    FdctOutput output;
    const Reciprocals *reciprocals; /* Only for FDCT_QUANTISED. */
    const uint8_t *samples;         /* The blocks lie side by side. */
    ptrdiff_t stride;
    Lookahead ahead;
} FdctRun;

/* The coefficients that T.81 F.1.2 and F.1.5 can code. A decoded scan may hold larger ones. */
typedef struct {
    int16_t least[BLOCK_SIZE], most;
} BlockRange;

/* The DC may be one lower, since its differences still fit: 1023 - -1024 has 11 bits. */
static inline void set_block_range(BlockRange *range, int precision)
{
    range->most = (int16_t)((4 << precision) - 1);
    for (int k = 0; k < BLOCK_SIZE; k++)
        range->least[k] = (int16_t)(-range->most - (k == 0));
}

/* To turn a block's samples, turn its coefficients: swapping the axes swaps the frequencies, and a
 * mirror negates the odd ones along its axis. */
typedef struct {
    bool swaps;
    int16_t negations[BLOCK_SIZE]; /* -1 or 0, for the output's coefficients. */
    BlockRange range;
} BlockTurn;

/* A magnitude becomes magnitude x ratio + bias, rounded down. */
typedef struct {
    float ratios[BLOCK_SIZE], biases[BLOCK_SIZE];
    BlockRange range;
} StepChange;

/* A value between two new steps rounds up if it is at least `threshold` of the way to the upper. */
static inline void set_step_change(StepChange *change, const uint16_t *from, const uint16_t *to,
                                   float threshold, int precision)
{
    for (int k = 0; k < BLOCK_SIZE; k++) {
        change->ratios[k] = (float)from[k] / (float)max_int(to[k], 1);
        change->biases[k] = k ? 1 - threshold : 0.5F;
    }
    set_block_range(&change->range, precision);
}

typedef struct {
    void (*idct)(const IdctRun *run);        /* To 8 x 8 samples. */
    void (*idct_scaled)(const IdctRun *run); /* To fewer. */
    void (*fdct)(const FdctRun *run);
    /* May work in place. */
    void (*finish_blocks)(int16_t *out, const int16_t *in, const Reciprocals *reciprocals,
                          int count);
    /* From zigzag order to IDCT order, leaving the input zeroed. */
    void (*unzigzag)(int16_t *out, int16_t *in, int count);
    /* To samples of 16 bits, and of any size. They are clipped to 0 and 2 x centre - 1, or with a
     * centre of 0 they are signed. */
    void (*idct_wide)(const IdctRun *run, int centre);
    /* From eight rows of levels about 0, each within 13 bits, to quantised blocks. Those and the
     * steps are in zigzag order. */
    void (*fdct_wide)(int16_t *blocks, const int16_t *levels, ptrdiff_t stride,
                      const uint16_t *steps, int count);
} DctKernels;

typedef struct {
    /* Bit k is set if the magnitude of coefficient k is over the threshold. */
    uint64_t (*mask_above)(const int16_t *block, int threshold);
    /* For blocks that lie `stride` coefficients apart: bit k of each mask is set if the magnitude
     * of coefficient k has any of the bits. */
    void (*find_masks)(uint64_t *masks, const int16_t *blocks, ptrdiff_t stride, uint16_t bits,
                       int count);
    /* Moves the coefficients that the masks name away from 0, by `step`. */
    void (*correct_blocks)(int16_t *blocks, ptrdiff_t stride, const uint64_t *masks, int step,
                           int count);
    /* Takes blocks that lie `in_stride` coefficients apart, and puts them side by side. */
    void (*turn_blocks)(int16_t *out, const int16_t *in, ptrdiff_t in_stride, const BlockTurn *turn,
                        int count);
    /* Works in place, on blocks that are within the range. */
    void (*change_steps)(int16_t *blocks, const StepChange *change, int count);
} BlockKernels;
