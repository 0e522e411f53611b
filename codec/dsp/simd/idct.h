/* SPDX-License-Identifier: MIT */
/* What the tiers share of the inverse DCT, with a block in each granule. Each has its own row pass.
 */
#pragma once

#include "dsp/simd/transpose.h"

/* Takes a vector for each vertical frequency, of which the first `count`, 4 or 8, are not zero, and
 * leaves one for each row of samples. */
static ALWAYS_INLINE void idct_columns(I16 rows[8], int count)
{
    U16 sum04 = (U16)rows[0], difference04 = sum04;
    U16 along26 = (U16)rows[2], across26 = (U16)scale(rows[2], TAN_2);
    U16 along17 = (U16)rows[1], across17 = (U16)scale(rows[1], TAN_1);
    U16 along35 = (U16)rows[3], across35 = -(U16)scale(rows[3], TAN_3);
    if (count > 4) {
        sum04 += (U16)rows[4];
        difference04 -= (U16)rows[4];
        along26 += (U16)scale(rows[6], TAN_2);
        across26 -= (U16)rows[6];
        along17 += (U16)scale(rows[7], TAN_1);
        across17 -= (U16)rows[7];
        along35 += (U16)scale(rows[5], TAN_3);
        across35 += (U16)rows[5];
    }
    U16 along = along17 - along35, across = across17 - across35;
    U16 even[4] = {sum04 + along26, difference04 + across26, difference04 - across26,
                   sum04 - along26};
    I16 odd[4] = {(I16)(along17 + along35), scale((I16)(along + across), COS_4),
                  scale((I16)(along - across), COS_4), (I16)(across17 + across35)};
    UNROLL
    for (int y = 0; y < 4; y++) {
        rows[y] = add_saturated((I16)even[y], odd[y]);
        rows[7 - y] = subtract_saturated((I16)even[y], odd[y]);
    }
}

static ALWAYS_INLINE I16 dequantise(I16 values, I16 steps)
{
    return (I16)((U16)values * (U16)steps);
}

/* The samples of a block that has only a DC, as both passes would give them. */
static ALWAYS_INLINE I16 flat_row(I16 first)
{
    return (I16)((U16)shuffle8(first, splat(0x0100)) << (IDCT_FRACTION_BITS - 3));
}

static ALWAYS_INLINE I16 without_dc(I16 first)
{
    static const int16_t all_but_dc[8] = {0, -1, -1, -1, -1, -1, -1, -1};
    return first & load_granules(all_but_dc, 0);
}

/* Zeroes the first `size` coefficients of a block for each granule. */
static ALWAYS_INLINE void clear_blocks(int16_t *blocks, ptrdiff_t block_stride, int size)
{
    UNROLL
    for (ptrdiff_t i = 0; i < GRANULES; i++) {
        UNROLL
        for (int k = 0; k < size; k += VECTOR_WORDS)
            store(blocks + i * block_stride + k, splat(0));
    }
}

/* How much of the transform a vector's blocks need. In photos, about a quarter are flat and half
 * are sparse. */
typedef enum { FLAT, SPARSE, DENSE } Shape;

/* A LevelScale in vectors. The gain is in words, and the rest in bytes. */
typedef struct {
    bool is_limited; /* A constant. If not, the rest is unused. */
    I16 gain, least, most, centre;
} Scaling;

/* From signed bytes that have had the gain. */
static ALWAYS_INLINE I16 offset_levels(I16 levels, const Scaling *scaling)
{
    if (!scaling->is_limited)
        return levels ^ splat(0x8080);
    levels = smaller_bytes(larger_bytes(levels, scaling->least), scaling->most);
    return (I16)((U8)levels + (U8)scaling->centre);
}

typedef Shape (*FindShape)(const int16_t *blocks, ptrdiff_t block_stride);
typedef void (*Transform)(const IdctRun *, int16_t *blocks, uint8_t *samples, Shape,
                          const Scaling *);

/* The branch on the shape is often mispredicted. Shapes are found ahead of the transforms, so it
 * resolves at once, while the vector units are still busy with earlier blocks. */
static ALWAYS_INLINE void transform_by_shape(const IdctRun *given, FindShape shape_of,
                                             Transform transform, Scaling scaling)
{
    enum { MOST_AHEAD = 64 };
    IdctRun run = *given;
    int16_t *blocks = run.blocks;
    uint8_t *samples = run.samples;
    for (int left = run.count / GRANULES; left > 0; left -= MOST_AHEAD) {
        uint8_t shapes[MOST_AHEAD];
        ptrdiff_t count = min_int(left, MOST_AHEAD), step = GRANULES * run.block_stride;
        for (ptrdiff_t i = 0; i < count; i++)
            shapes[i] = (uint8_t)shape_of(blocks + i * step, run.block_stride);
        for (ptrdiff_t i = 0; i < count; i++, blocks += step, samples += (ptrdiff_t)8 * GRANULES) {
            look_ahead(&run.ahead);
            if (shapes[i] == SPARSE)
                transform(&run, blocks, samples, SPARSE, &scaling);
            else if (shapes[i] == FLAT)
                transform(&run, blocks, samples, FLAT, &scaling);
            else
                transform(&run, blocks, samples, DENSE, &scaling);
        }
    }
}

static ALWAYS_INLINE void transform_run(const IdctRun *run, FindShape shape_of, Transform transform)
{
    const LevelScale *range = run->limited;
    if (range)
        transform_by_shape(run, shape_of, transform,
                           (Scaling){true, splat(range->gain), splat((uint8_t)range->least * 0x101),
                                     splat((uint8_t)range->most * 0x101),
                                     splat(range->centre * 0x101)});
    else
        transform_by_shape(run, shape_of, transform, (Scaling){false});
}

/* Runs a kernel that takes only whole vectors of blocks, on any count. */
static ALWAYS_INLINE void in_whole_vectors(void (*kernel)(const IdctRun *), const IdctRun *run)
{
    if (run->count % GRANULES == 0) {
        kernel(run);
        return;
    }
    IdctRun whole = *run;
    whole.count = run->count / GRANULES * GRANULES;
    kernel(&whole);

    _Alignas(VECTOR_BYTES) int16_t blocks[GRANULES][BLOCK_SIZE] = {0};
    uint8_t samples[8][8 * GRANULES];
    ptrdiff_t done = whole.count, left = run->count - done;
    for (ptrdiff_t i = 0; i < left; i++) {
        int16_t *block = run->blocks + (done + i) * run->block_stride;
        memcpy(blocks[i], block, sizeof blocks[i]);
        memset(block, 0, sizeof blocks[i]);
    }
    kernel(&(IdctRun){&blocks[0][0], BLOCK_SIZE, GRANULES, run->quant, run->width, run->height,
                      &samples[0][0], sizeof samples[0], .limited = run->limited});
    for (ptrdiff_t y = 0; y < run->height; y++)
        memcpy(run->samples + y * run->stride + done * run->width, samples[y],
               (size_t)(left * run->width));
}

static ALWAYS_INLINE int zigzag_of_idct_index(int index)
{
    return zigzag_of(idct_horizontal[index % HALF_BLOCK / 8 * 2 + index % 2],
                     idct_vertical[index / HALF_BLOCK * 4 + index % 8 / 2]);
}

static void unzigzag(int16_t *out, int16_t *in, int count)
{
    enum { STEP = GRANULES * BLOCK_SIZE };
    for (; count >= GRANULES; count -= GRANULES, in += STEP, out += STEP) {
        I16 rows[8];
        load_half_blocks(rows, in, BLOCK_SIZE);
        load_half_blocks(rows + 4, in + HALF_BLOCK, BLOCK_SIZE);
        store_reordered(out, rows, zigzag_of_idct_index);
        clear_blocks(in, BLOCK_SIZE, BLOCK_SIZE);
    }
    jfif_kernels_c.dct.unzigzag(out, in, count);
}
