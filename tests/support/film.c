/* SPDX-License-Identifier: MIT */
#include "support/film.h"

#include "base/compiler.h"
#include "base/integers.h"
#include "support/random.h"

static int corner(uint64_t seed, int x, int y)
{
    Random random = {seed * 1000003 + (uint64_t)x * 7919 + (uint64_t)y * 104729};
    return random_int(&random, -100, 100);
}

/* Samples of one row, `step` pixels apart. */
typedef struct {
    int x, y, step, count;
} Stretch;

enum { LONGEST_STRETCH = 256 };

static int edge_at(uint64_t seed, int column, int y, int cell)
{
    return corner(seed, column, y / cell) * (cell - y % cell) +
           corner(seed, column, y / cell + 1) * (y % cell);
}

/* Random at the corners of cells, and blended between them. */
static ALWAYS_INLINE void add_smooth_noise(int *sums, int weight, uint64_t seed, Stretch stretch,
                                           int cell)
{
    int column = stretch.x / cell, across = stretch.x % cell,
        left = edge_at(seed, column, stretch.y, cell);
    for (int i = 0; i < stretch.count; across -= cell) {
        int right = edge_at(seed, ++column, stretch.y, cell);
        for (; across < cell && i < stretch.count; across += stretch.step)
            sums[i++] += weight * ((left * (cell - across) + right * across) / (cell * cell));
        left = right;
    }
}

static void draw_landscape(int *values, uint64_t seed, int c, Stretch stretch)
{
    int sums[LONGEST_STRETCH] = {0};
    if (c > 0) {
        add_smooth_noise(sums, 1, seed + 10 * (uint64_t)c, stretch, 61);
    } else {
        add_smooth_noise(sums, 6, seed, stretch, 97);
        add_smooth_noise(sums, 3, seed + 1, stretch, 19);
        add_smooth_noise(sums, 1, seed + 2, stretch, 3);
    }
    for (int i = 0; i < stretch.count; i++)
        values[i] = 128 + (c > 0 ? sums[i] / 3 : sums[i] / 10);
}

static void draw_row(const JfifImage *image, Film film, int index, int c, int row, Random *noise)
{
    int step = c ? image->subsample_x : 1, y = row * (c ? image->subsample_y : 1),
        columns = channel_width(image, c);
    bool has_object = film.object_speed && y > image->height / 4 && y < 3 * image->height / 4;
    int object_left = image->width / 8 + index * film.object_speed;
    int object_first = has_object ? div_ceil(object_left, step) : columns,
        object_end = div_ceil(object_left + image->width / 5, step);
    for (int column = 0, count; column < columns; column += count) {
        bool is_object = column >= object_first && column < object_end;
        int end = is_object               ? object_end
                  : column < object_first ? object_first
                                          : columns,
            values[LONGEST_STRETCH];
        count = min_int(min_int(end, columns) - column, LONGEST_STRETCH);
        int x = column * step + (is_object ? -object_left : index * film.pan);
        draw_landscape(values, film.landscape + (is_object ? 100 : 0), c,
                       (Stretch){x, y, step, count});
        for (int i = 0; i < count; i++)
            values[i] += random_int(noise, -1, 1);
        put_samples(image, c, column, row, values, count);
    }
}

JfifImage film_frame(Film film, int index, Layout layout, int width, int height)
{
    JfifImage image = new_image(layout, width, height, 0);
    Random noise = {film.landscape + (uint64_t)index};
    for (int c = 0; c < channel_count(&image); c++)
        for (int row = 0; row < channel_height(&image, c); row++)
            draw_row(&image, film, index, c, row, &noise);
    return image;
}
