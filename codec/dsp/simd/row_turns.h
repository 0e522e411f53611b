/* SPDX-License-Identifier: MIT */
/* Turning and mirroring. Each granule takes a tile of its own. */
#pragma once

#include "base/integers.h"
#include "dsp/simd/transpose.h"

/* A shuffle in which byte i of each granule comes from source(i, a), or is zero for -1. */
static ALWAYS_INLINE I16 shuffle_by(I16 bytes, int (*source)(int i, int a), int a)
{
    U8 control;
    UNROLL
    for (int i = 0; i < VECTOR_BYTES; i++)
        control[i] = (uint8_t)source(i % 16, a);
    return shuffle8(bytes, (I16)control);
}

static ALWAYS_INLINE int mirrored_byte(int i, int size)
{
    return i < 16 / size * size ? (16 / size - 1 - i / size) * size + i % size : -1;
}

/* Five pixels of three bytes leave a spare byte in a granule, which the next store overwrites. */
static ALWAYS_INLINE void mirror_rows(RowTurn how, int size)
{
    const ptrdiff_t granule = (ptrdiff_t)16 / size * size, bytes = (ptrdiff_t)how.width * size;
    for (ptrdiff_t y = 0; y < how.height; y++) {
        const uint8_t *end = how.in + y * how.stride + bytes;
        uint8_t *out = how.out + y * how.y_step + size - bytes;
        ptrdiff_t at = 0;
        for (; at + GRANULES * granule + 16 % size <= bytes; at += GRANULES * granule) {
            I16 mirrored =
                shuffle_by(load_granules(end - at - granule, -granule), mirrored_byte, size);
            __builtin_prefetch((const void *)((uintptr_t)(out + at) + (uintptr_t)(2 * how.y_step)),
                               1);
            if (size == 3)
                store_granules(out + at, granule, mirrored);
            else
                store(out + at, mirrored);
        }
        for (; at < bytes; at += size)
            memcpy(out + at, end - at - size, (size_t)size);
    }
}

/* The rows of a tile, and its columns in each granule. Its columns come out as whole granules. */
static ALWAYS_INLINE int tile_rows(int size)
{
    return size == 3 ? 16 : 16 / size;
}

static ALWAYS_INLINE int tile_columns(int size)
{
    return size == 3 ? 4 : 16 / size;
}

static ALWAYS_INLINE int widened_byte(int i, int unused)
{
    (void)unused;
    return i % 4 < 3 ? i / 4 * 3 + i % 4 : -1;
}

/* Four vectors of four widened pixels pack into three. Packed vector v takes its start from vector
 * v, for which `which` is 2v, and the rest from vector v + 1, for which it is 2v + 1. */
static ALWAYS_INLINE int packed_byte(int i, int which)
{
    int byte = which / 2 * 16 + i - (which + 1) / 2 * 12;
    return byte >= 0 && byte < 12 ? byte / 3 * 4 + byte % 3 : -1;
}

static ALWAYS_INLINE void turn_rgb_tile(uint8_t *out, ptrdiff_t out_stride, const uint8_t *in,
                                        ptrdiff_t stride, int last_row)
{
    I16 columns[4][4];
    UNROLL
    for (int group = 0; group < 4; group++) {
        I16 rows[4];
        UNROLL
        for (int i = 0; i < 4; i++)
            rows[i] = shuffle_by(load_granules(in + min_int(4 * group + i, last_row) * stride, 12),
                                 widened_byte, 0);
        transpose_pairs(columns[group], rows);
    }
    UNROLL
    for (ptrdiff_t x = 0; x < 4; x++) {
        UNROLL
        for (int v = 0; v < 3; v++)
            store_granules(out + x * out_stride + (ptrdiff_t)16 * v, 4 * out_stride,
                           shuffle_by(columns[v][x], packed_byte, 2 * v) |
                               shuffle_by(columns[v + 1][x], packed_byte, 2 * v + 1));
    }
}

static ALWAYS_INLINE void transpose_bytes(I16 rows[16])
{
    UNROLL
    for (int round = 0; round < 4; round++) {
        I16 zipped[16];
        UNROLL
        for (ptrdiff_t i = 0; i < 8; i++) {
            zipped[2 * i] = zip_low8(rows[i], rows[i + 8]);
            zipped[2 * i + 1] = zip_high8(rows[i], rows[i + 8]);
        }
        UNROLL
        for (int i = 0; i < 16; i++)
            rows[i] = zipped[i];
    }
}

/* Rows beyond the last repeat it. */
static ALWAYS_INLINE void turn_tile(uint8_t *out, ptrdiff_t out_stride, const uint8_t *in,
                                    ptrdiff_t stride, int last_row, int size)
{
    if (size == 3) {
        turn_rgb_tile(out, out_stride, in, stride, last_row);
        return;
    }
    I16 rows[16];
    UNROLL
    for (int i = 0; i < tile_rows(size); i++)
        rows[i] = load(in + min_int(i, last_row) * stride);
    if (size == 1)
        transpose_bytes(rows);
    else if (size == 2)
        transpose(rows);
    else
        transpose_pairs(rows, rows);
    UNROLL
    for (int i = 0; i < tile_rows(size); i++)
        store_granules(out + i * out_stride, tile_rows(size) * out_stride, rows[i]);
}

/* Each output row is in a different page, where hardware prefetchers do not follow. They are
 * prefetched into L2, which allows more misses in flight than L1. */
static ALWAYS_INLINE void prefetch_rows(uintptr_t out, ptrdiff_t stride, int rows, int bytes)
{
    enum { CACHE_LINE = 64 };
    for (int row = 0; row < rows; row++, out += (uintptr_t)stride)
        for (uintptr_t at = out / CACHE_LINE * CACHE_LINE; at < out + (uintptr_t)bytes;
             at += CACHE_LINE)
            __builtin_prefetch((const void *)at, 0, 2);
}

/* The last tiles in each direction overlap those before. */
static ALWAYS_INLINE void turn_rows(RowTurn how, int size)
{
    const int rows = tile_rows(size), columns = GRANULES * tile_columns(size);
    if (how.y_step < 0) {
        how.in += (how.height - 1) * how.stride;
        how.out += (how.height - 1) * how.y_step;
        how.stride = -how.stride;
    }
    for (int left = 0; left < how.width; left += columns) {
        ptrdiff_t x = min_int(left, how.width - columns);
        uint8_t *out = how.out + x * how.x_step;
        const uint8_t *in = how.in + x * size;
        prefetch_rows((uintptr_t)out + (uintptr_t)(max_int(columns, 64) * how.x_step), how.x_step,
                      columns, how.height * size);
        if (how.height < rows) {
            uint8_t tile[VECTOR_BYTES][48];
            turn_tile(tile[0], sizeof tile[0], in, how.stride, how.height - 1, size);
            for (ptrdiff_t i = 0; i < columns; i++)
                memcpy(out + i * how.x_step, tile[i], (size_t)how.height * (size_t)size);
            continue;
        }
        for (int top = 0; top < how.height; top += rows) {
            ptrdiff_t y = min_int(top, how.height - rows);
            turn_tile(out + y * size, how.x_step, in + y * how.stride, how.stride, rows - 1, size);
        }
    }
}

static ALWAYS_INLINE void place_of_size(const RowTurn *how, int size)
{
    if (how->x_step == -size)
        mirror_rows(*how, size);
    else if ((how->y_step == size || how->y_step == -size) &&
             how->width >= GRANULES * tile_columns(size))
        turn_rows(*how, size);
    else
        jfif_kernels_c.packing.turn(how);
}

static void turn(const RowTurn *how)
{
    if (how->size == 1)
        place_of_size(how, 1);
    else if (how->size == 2)
        place_of_size(how, 2);
    else if (how->size == 3)
        place_of_size(how, 3);
    else if (how->size == 4)
        place_of_size(how, 4);
    else
        jfif_kernels_c.packing.turn(how);
}
