/* The inverse DCT, one block in each slice.
 *
 * In IDCT order, vector 2p + h holds horizontal frequency pair p, interleaved, for the even (h = 0)
 * or odd (h = 1) vertical frequencies. The row pass leaves a vector for each x, whose four 32-bit
 * words are the vertical frequency pairs. Transposing those words gives the column pass its input
 * in the same form. */
#pragma once

#include "dsp/simd/vector.h"

static ALWAYS_INLINE I32 weigh_pair(I16 pairs, const IdctBasisRow weights, ptrdiff_t pair)
{
    int first = weights[idct_frequency[2 * pair]], second = weights[idct_frequency[2 * pair + 1]];
    return first || second ? multiply_add(pairs, splat_pair(first, second)) : (I32){0};
}

static ALWAYS_INLINE void idct_pass(I32 out[8], const I16 pairs[4], int samples, int bias,
                                    int shift)
{
    const IdctBasisRow *basis = idct_basis(samples);
    UNROLL
    for (int x = 0; x < (samples + 1) / 2; x++) {
        /* The even weights repeat with other signs, which saves half of their products. */
        int mirror = samples >= 4 && x >= samples / 4 ? samples / 2 - 1 - x : x;
        I32 flat = weigh_pair(pairs[0], basis[mirror], 0) + bias;
        I32 bowed = weigh_pair(pairs[1], basis[mirror], 1);
        I32 even = mirror == x ? flat + bowed : flat - bowed;
        I32 odd = weigh_pair(pairs[2], basis[x], 2) + weigh_pair(pairs[3], basis[x], 3);
        out[x] = (even + odd) >> shift;
        out[samples - 1 - x] = (even - odd) >> shift;
    }
}

static ALWAYS_INLINE void transpose_pairs(I16 out[4], const I16 in[4])
{
    I16 low01 = zip_low32(in[0], in[1]), high01 = zip_high32(in[0], in[1]);
    I16 low23 = zip_low32(in[2], in[3]), high23 = zip_high32(in[2], in[3]);
    out[0] = zip_low64(low01, low23);
    out[1] = zip_high64(low01, low23);
    out[2] = zip_low64(high01, high23);
    out[3] = zip_high64(high01, high23);
}

/* Stores two rows, of `width` samples from each slice. */
static ALWAYS_INLINE void store_row_pair(uint8_t *samples, ptrdiff_t stride, const I16 rows[2],
                                         int width, int height)
{
    I16 ordered = gather_halves(pack_to_bytes(rows[0], rows[1]));
    UNROLL
    for (ptrdiff_t y = 0; y < min_int(height, 2); y++) {
        if (width == 8) {
            prefetch_below(samples + y * stride, stride);
            store_half(samples + y * stride, ordered, y);
            continue;
        }
        const uint8_t *row = (const uint8_t *)&ordered + y * VECTOR_WORDS;
        UNROLL
        for (ptrdiff_t slice = 0; slice < SLICES; slice++)
            memcpy(samples + y * stride + slice * width, row + slice * 8, (size_t)width);
    }
}

static ALWAYS_INLINE void transform(I16 rows[8], const I16 in[8], const I16 quant[8], int width,
                                    int height)
{
    I16 pairs[4], columns[8] = {0};
    I32 sums[2][8] = {0};
    UNROLL
    for (int half = 0; half < 2; half++) {
        UNROLL
        for (int p = 0; p < 4; p++)
            pairs[p] = (I16)((U16)in[2 * p + half] * (U16)quant[2 * p + half]);
        idct_pass(sums[half], pairs, width, IDCT_ROW_BIAS, IDCT_ROW_SHIFT);
    }
    UNROLL
    for (int x = 0; x < width; x++)
        columns[x] = pack_to_words(sums[0][x], sums[1][x]);
    UNROLL
    for (ptrdiff_t half = 0; half < (width + 3) / 4; half++) {
        transpose_pairs(pairs, columns + 4 * half);
        idct_pass(sums[half], pairs, height, IDCT_COLUMN_BIAS, IDCT_COLUMN_SHIFT);
    }
    UNROLL
    for (int y = 0; y < height; y++)
        rows[y] = pack_to_words(sums[0][y], sums[width > 4][y]);
}

static ALWAYS_INLINE bool has_ac(const I16 in[8])
{
    static const int16_t all_but_dc[8] = {0, -1, -1, -1, -1, -1, -1, -1};
    return any_set((in[0] & load_slices(all_but_dc, 0)) | in[1] | in[2] | in[3] | in[4] | in[5] |
                   in[6] | in[7]);
}

static ALWAYS_INLINE void idct_slices(const int16_t *blocks, ptrdiff_t block_stride,
                                      const I16 quant[8], uint8_t *samples, ptrdiff_t stride,
                                      int width, int height)
{
    I16 in[8], rows[8] = {0};
    load_blocks(in, blocks, block_stride);
    if (width * height > 1 && has_ac(in)) {
        transform(rows, in, quant, width, height);
    } else {
        I16 dc = shuffle8((I16)((U16)in[0] * (U16)quant[0]), splat(0x0100));
        UNROLL
        for (int y = 0; y < height; y++)
            rows[y] = multiply_q15(dc, splat(1 << 12)) + 128;
    }
    UNROLL
    for (int y = 0; y < height; y += 2)
        store_row_pair(samples + y * stride, stride, rows + y, width, height);
}

static ALWAYS_INLINE void idct_sized(const IdctRun *given, int width, int height)
{
    const IdctRun run = *given;
    I16 quant[8];
    load_blocks(quant, (const int16_t *)run.quant, 0);
    for (ptrdiff_t i = 0; i < run.count; i += SLICES) {
        int16_t *blocks = run.blocks + i * run.block_stride;
        idct_slices(blocks, run.block_stride, quant, run.samples + i * width, run.stride, width,
                    height);
        UNROLL
        for (ptrdiff_t v = 0; v < (ptrdiff_t)SLICES * BLOCK_VECTORS; v++)
            store(blocks + v / BLOCK_VECTORS * run.block_stride + v % BLOCK_VECTORS * VECTOR_WORDS,
                  splat(0));
    }
}

/* The count is a multiple of SLICES. Sizes that sampling factors of 1 and 2 lead to have their own
 * code; the plain kernel takes the rest. */
static void idct_whole_vectors(const IdctRun *run)
{
#define IDCT_CASE(width, height)                                                                   \
    case (width)*16 + (height):                                                                    \
        idct_sized(run, width, height);                                                            \
        break
    switch (run->width * 16 + run->height) {
        IDCT_CASE(8, 8);
        IDCT_CASE(8, 4);
        IDCT_CASE(4, 8);
        IDCT_CASE(4, 4);
        IDCT_CASE(4, 2);
        IDCT_CASE(2, 4);
        IDCT_CASE(2, 2);
        IDCT_CASE(2, 1);
        IDCT_CASE(1, 2);
        IDCT_CASE(1, 1);
    default:
        jfif_kernels_c.idct(run);
    }
#undef IDCT_CASE
}

static void idct(const IdctRun *run)
{
    IdctRun whole = *run;
    whole.count = run->count / SLICES * SLICES;
    idct_whole_vectors(&whole);
    if (whole.count == run->count)
        return;

    _Alignas(VECTOR_BYTES) int16_t blocks[SLICES][BLOCK_SIZE] = {0};
    uint8_t samples[8][8 * SLICES];
    ptrdiff_t done = whole.count, left = run->count - done;
    for (ptrdiff_t i = 0; i < left; i++) {
        int16_t *block = run->blocks + (done + i) * run->block_stride;
        memcpy(blocks[i], block, sizeof blocks[i]);
        memset(block, 0, sizeof blocks[i]);
    }
    idct_whole_vectors(&(IdctRun){&blocks[0][0], BLOCK_SIZE, SLICES, run->quant, run->width,
                                  run->height, &samples[0][0], sizeof samples[0]});
    for (ptrdiff_t y = 0; y < run->height; y++)
        memcpy(run->samples + y * run->stride + done * run->width, samples[y],
               (size_t)(left * run->width));
}

static ALWAYS_INLINE int zigzag_of_idct_index(int index)
{
    static const uint8_t row_order_to_zigzag[BLOCK_SIZE] = {
        0,  1,  5,  6,  14, 15, 27, 28, 2,  4,  7,  13, 16, 26, 29, 42, 3,  8,  12, 17, 25, 30,
        41, 43, 9,  11, 18, 24, 31, 40, 44, 53, 10, 19, 23, 32, 39, 45, 52, 54, 20, 22, 33, 38,
        46, 51, 55, 60, 21, 34, 37, 47, 50, 56, 59, 61, 35, 36, 48, 49, 57, 58, 62, 63};
    int horizontal = idct_frequency[index / 16 * 2 + index % 2];
    return row_order_to_zigzag[8 * idct_frequency[index % 16 / 2] + horizontal];
}

static void unzigzag(int16_t *out, int16_t *in, int count)
{
    enum { STEP = SLICES * BLOCK_SIZE };
    for (; count >= SLICES; count -= SLICES, in += STEP, out += STEP) {
        I16 rows[8];
        load_blocks(rows, in, BLOCK_SIZE);
        store_reordered(out, rows, zigzag_of_idct_index);
        UNROLL
        for (ptrdiff_t i = 0; i < STEP; i += VECTOR_WORDS)
            store(in + i, splat(0));
    }
    jfif_kernels_c.unzigzag(out, in, count);
}

static void use_idct_kernels(Kernels *kernels)
{
    kernels->idct = idct;
    kernels->unzigzag = unzigzag;
}
