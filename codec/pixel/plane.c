/* SPDX-License-Identifier: MIT */
#include "pixel/plane.h"

bool jfif_plane_reserve(Plane *plane, int width, int height)
{
    plane->width = width;
    plane->height = height;
    return jfif_scratch_reserve(&plane->memory, (size_t)width * (size_t)height, sizeof(uint16_t));
}

bool jfif_plane_fill(Plane *plane, int width, int height, int value, const JfifThreads *threads)
{
    if (!jfif_plane_reserve(plane, width, height))
        return false;
    for (int y = 0; y < height && !jfif_is_stopped(threads); y++) {
        uint16_t *row = plane_row(plane, y);
        for (int x = 0; x < width; x++)
            row[x] = (uint16_t)value;
    }
    return !jfif_is_stopped(threads);
}

static int expanded_sample(const uint16_t *row, int width, bool doubled, int x)
{
    return (row[min_int(x >> doubled, width - 1)] +
            row[min_int((x + doubled) >> doubled, width - 1)]) >>
           1;
}

static void expand_row(uint16_t *out, int width, const uint16_t *upper, const uint16_t *lower,
                       int from_width, bool doubled)
{
    /* Away from the right edge no index needs clamping, and the loop can run in vectors. */
    int pairs = doubled ? min_int(width / 2, from_width - 1) : 0;
    for (ptrdiff_t x = 0; x < pairs; x++) {
        out[2 * x] = (uint16_t)((upper[x] + lower[x]) >> 1);
        out[2 * x + 1] =
            (uint16_t)((((upper[x] + upper[x + 1]) >> 1) + ((lower[x] + lower[x + 1]) >> 1)) >> 1);
    }
    for (int x = 2 * pairs; x < width; x++)
        out[x] = (uint16_t)((expanded_sample(upper, from_width, doubled, x) +
                             expanded_sample(lower, from_width, doubled, x)) >>
                            1);
}

bool jfif_plane_expand(Plane *plane, Plane *spare, bool across, bool down, int width, int height,
                       const JfifThreads *threads)
{
    if (!across && !down && width == plane->width && height == plane->height)
        return true;
    if (!jfif_plane_reserve(spare, width, height))
        return false;
    for (int y = 0; y < height && !jfif_is_stopped(threads); y++)
        expand_row(
            plane_row(spare, y), width, plane_row(plane, min_int(y >> down, plane->height - 1)),
            plane_row(plane, min_int((y + down) >> down, plane->height - 1)), plane->width, across);
    Plane old = *plane;
    *plane = *spare;
    *spare = old;
    return !jfif_is_stopped(threads);
}

static int reduced_sample(const Plane *plane, int x, int y)
{
    const uint16_t *row = plane_row(plane, clamp_int(y, 0, plane->height - 1));
    return row[max_int(x - 1, 0)] + 2 * row[x] + row[min_int(x + 1, plane->width - 1)];
}

bool jfif_plane_reduce(Plane *to, const Plane *from, const JfifThreads *threads)
{
    if (!jfif_plane_reserve(to, div_ceil(from->width, 2), div_ceil(from->height, 2)))
        return false;
    for (int y = 0; y < from->height && !jfif_is_stopped(threads); y += 2)
        for (int x = 0; x < from->width; x += 2)
            plane_row(to, y / 2)[x / 2] =
                (uint16_t)((reduced_sample(from, x, y - 1) + 2 * reduced_sample(from, x, y) +
                            reduced_sample(from, x, y + 1) + 8) /
                           16);
    return !jfif_is_stopped(threads);
}

void jfif_plane_add_blocks(const Plane *plane, int row, const int16_t *blocks,
                           const uint16_t *quant, int precision, const Kernels *kernels)
{
    enum { BATCH = 32, WIDTH = 8 * BATCH };
    _Alignas(64) int16_t copy[BATCH * BLOCK_SIZE], ordered[BATCH * BLOCK_SIZE],
        differences[8][WIDTH];
    uint16_t steps[BLOCK_SIZE];
    steps_in_idct_order(steps, quant);
    for (int left = 0; left < plane->width; left += WIDTH, blocks += COUNT_OF(copy)) {
        int width = min_int(WIDTH, plane->width - left), count = div_ceil(width, 8);
        kernels->dct.unzigzag(
            ordered, memcpy(copy, blocks, (size_t)count * BLOCK_SIZE * sizeof *copy), count);
        kernels->dct.idct_wide(&(IdctRun){ordered, BLOCK_SIZE, count, steps, 8, 8,
                                          (uint8_t *)differences, sizeof *differences},
                               0);
        for (int y = 0; y < min_int(8, plane->height - 8 * row); y++) {
            uint16_t *out = plane_row(plane, 8 * row + y) + left;
            for (int x = 0; x < width; x++)
                out[x] = (uint16_t)clamp_int(out[x] + differences[y][x], 0, (1 << precision) - 1);
        }
    }
}

void jfif_plane_add_row(const Plane *plane, int y, const uint16_t *values, int shift, int precision)
{
    uint16_t *out = plane_row(plane, y);
    for (int x = 0; x < plane->width; x++) {
        uint16_t sum = (uint16_t)(out[x] + ((uint32_t)values[x] << shift));
        out[x] = precision < 16 ? (uint16_t)clamp_int((int16_t)sum, 0, (1 << precision) - 1) : sum;
    }
}
