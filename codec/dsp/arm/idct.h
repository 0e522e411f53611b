/* SPDX-License-Identifier: MIT */
/* The inverse DCT for NEON, a block at a time. NEON can multiply a vector by one lane of another,
 * so the row pass multiplies the weights of samples 0 to 3 by each coefficient in place, with no
 * transpose. Samples 7 to 4 are the same sums with the odd frequencies negated, and stay in reverse
 * order until they are bytes. */
#pragma once

#include "dsp/simd/idct.h"

/* The weights of horizontal frequency u, and in the upper half those of u + 1. */
static ALWAYS_INLINE int16x8_t row_weights(int u, int v)
{
    I16 weights = {0};
    UNROLL
    for (int i = 0; i < 8; i++)
        weights[i] = (int16_t)idct_weight(u + i / 4, v, i % 4);
    return (int16x8_t)weights;
}

/* Macros, because a lane index must be a constant expression. */
#if defined(__aarch64__)
#define BY_COEFFICIENT(instruction, u, v, ...)                                                     \
    instruction##_laneq_s16(__VA_ARGS__, (int16x8_t)block[IDCT_INDEX(u, v) / 8],                   \
                            IDCT_INDEX(u, v) % 8)
#else
#define BY_COEFFICIENT(instruction, u, v, ...)                                                     \
    instruction##_lane_s16(__VA_ARGS__,                                                            \
                           half_of(block[IDCT_INDEX(u, v) / 8], IDCT_INDEX(u, v) % 8 / 4),         \
                           IDCT_INDEX(u, v) % 4)
#endif

#define FIRST_TERM(u, v) BY_COEFFICIENT(vmull, u, v, half_of((I16)row_weights((u)&6, v), (u) % 2))
#define NEXT_TERM(sum, u, v)                                                                       \
    BY_COEFFICIENT(vmlal, u, v, sum, half_of((I16)row_weights((u)&6, v), (u) % 2))

#define DEFINE_ROW(v)                                                                              \
    static ALWAYS_INLINE I16 idct_row_##v(const I16 block[8], int count)                           \
    {                                                                                              \
        int32x4_t even = FIRST_TERM(0, v), odd = FIRST_TERM(1, v);                                 \
        even = NEXT_TERM(even, 2, v), odd = NEXT_TERM(odd, 3, v);                                  \
        if (count > 4) {                                                                           \
            even = NEXT_TERM(even, 4, v), odd = NEXT_TERM(odd, 5, v);                              \
            even = NEXT_TERM(even, 6, v), odd = NEXT_TERM(odd, 7, v);                              \
        }                                                                                          \
        return join_row((U32)even, (U32)odd, idct_row_bias(v));                                    \
    }

static ALWAYS_INLINE I16 join_row(U32 even, U32 odd, bool rounds)
{
    uint32x4_t left = (uint32x4_t)(even + odd), right = (uint32x4_t)(even - odd);
    return (I16)(rounds ? vcombine_u16(vrshrn_n_u32(left, IDCT_ROW_SHIFT),
                                       vrshrn_n_u32(right, IDCT_ROW_SHIFT))
                        : vcombine_u16(vshrn_n_u32(left, IDCT_ROW_SHIFT),
                                       vshrn_n_u32(right, IDCT_ROW_SHIFT)));
}

DEFINE_ROW(0)
DEFINE_ROW(1)
DEFINE_ROW(2)
DEFINE_ROW(3)
DEFINE_ROW(4)
DEFINE_ROW(5)
DEFINE_ROW(6)
DEFINE_ROW(7)

static ALWAYS_INLINE int8x8_t to_levels(I16 row, const Scaling *scaling)
{
    return scaling->is_limited ? vqmovn_s16((int16x8_t)multiply_q15(row, scaling->gain))
                               : vqrshrn_n_s16((int16x8_t)row, IDCT_FRACTION_BITS);
}

static ALWAYS_INLINE I16 to_samples(I16 upper, I16 lower, const Scaling *scaling)
{
    return offset_levels((I16)vcombine_s8(to_levels(upper, scaling), to_levels(lower, scaling)),
                         scaling);
}

/* Transforms a block that has only the first `count`, 4 or 8, frequencies along each axis. */
static ALWAYS_INLINE void transform_up_to(uint8_t *samples, ptrdiff_t stride, I16 block[8],
                                          const uint16_t *quant, int count, const Scaling *scaling)
{
    const U8 in_order = {0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11, 15, 14, 13, 12};
    UNROLL
    for (ptrdiff_t i = 0; i < count; i++)
        block[i] = dequantise(block[i], load(quant + 8 * i));
    I16 rows[8] = {idct_row_0(block, count), idct_row_1(block, count), idct_row_2(block, count),
                   idct_row_3(block, count)};
    if (count > 4) {
        rows[4] = idct_row_4(block, count);
        rows[5] = idct_row_5(block, count);
        rows[6] = idct_row_6(block, count);
        rows[7] = idct_row_7(block, count);
    }
    idct_columns(rows, count);
    UNROLL
    for (ptrdiff_t y = 0; y < 8; y += 2) {
        I16 bytes = shuffle8(to_samples(rows[y], rows[y + 1], scaling), (I16)in_order);
        store_half(samples + y * stride, bytes, false);
        store_half(samples + (y + 1) * stride, bytes, true);
    }
}

/* Sparse blocks have nothing outside their first four rows and columns. */
static ALWAYS_INLINE Shape shape_of(const int16_t *coefficients, ptrdiff_t block_stride)
{
    I16 block[8];
    load_half_blocks(block, coefficients, block_stride);
    load_half_blocks(block + 4, coefficients + HALF_BLOCK, block_stride);
    I16 even = without_dc(block[0]) | block[1];
    I16 outside = (even & splat_pair(0, -1)) | block[3] | block[4] | block[5] | block[6] | block[7];
    uint64_t both = any_in_each(even | block[2], outside);
    return both >> 32 ? DENSE : (Shape)(both != 0);
}

static ALWAYS_INLINE void transform(const IdctRun *run, int16_t *coefficients, uint8_t *samples,
                                    Shape shape, const Scaling *scaling)
{
    I16 block[8];
    load_half_blocks(block, coefficients, 0);
    if (shape == FLAT) {
        I16 flat = flat_row(dequantise(block[0], load(run->quant)));
        coefficients[0] = 0;
        UNROLL
        for (ptrdiff_t y = 0; y < 8; y++)
            store_half(samples + y * run->stride, to_samples(flat, flat, scaling), false);
        return;
    }
    load_half_blocks(block + 4, coefficients + HALF_BLOCK, 0);
    clear_blocks(coefficients, 0, shape == DENSE ? BLOCK_SIZE : HALF_BLOCK);
    transform_up_to(samples, run->stride, block, run->quant, shape == DENSE ? 8 : 4, scaling);
}

static void idct(const IdctRun *run)
{
    transform_run(run, shape_of, transform);
}
