#include "support/film.h"

#include "support/random.h"

static int corner(uint64_t seed, int x, int y)
{
    Random random = {seed * 1000003 + (uint64_t)x * 7919 + (uint64_t)y * 104729};
    return random_int(&random, -100, 100);
}

/* Random at the corners of cells, and blended between them. */
static int smooth_noise(uint64_t seed, int x, int y, int cell)
{
    int across = x % cell, down = y % cell, column = x / cell, row = y / cell;
    int upper =
        corner(seed, column, row) * (cell - across) + corner(seed, column + 1, row) * across;
    int lower = corner(seed, column, row + 1) * (cell - across) +
                corner(seed, column + 1, row + 1) * across;
    return (upper * (cell - down) + lower * down) / (cell * cell);
}

static int landscape_at(uint64_t seed, int c, int x, int y)
{
    if (c > 0)
        return 128 + smooth_noise(seed + 10 * (uint64_t)c, x, y, 61) / 3;
    return 128 + (6 * smooth_noise(seed, x, y, 97) + 3 * smooth_noise(seed + 1, x, y, 19) +
                  smooth_noise(seed + 2, x, y, 3)) /
                     10;
}

JfifImage film_frame(Film film, int index, Layout layout, int width, int height)
{
    JfifImage image = new_image(layout, width, height, 0);
    Random noise = {film.landscape + (uint64_t)index};
    int object_left = width / 8 + index * film.object_speed;
    for (int c = 0; c < channel_count(&image); c++) {
        for (int row = 0; row < channel_height(&image, c); row++) {
            for (int column = 0; column < channel_width(&image, c); column++) {
                int x = column * (c ? image.subsample_x : 1), y = row * (c ? image.subsample_y : 1);
                bool is_object = film.object_speed && x >= object_left &&
                                 x < object_left + width / 5 && y > height / 4 &&
                                 y < 3 * height / 4;
                int value = is_object ? landscape_at(film.landscape + 100, c, x - object_left, y)
                                      : landscape_at(film.landscape, c, x + index * film.pan, y);
                put(&image, c, column, row, value + random_int(&noise, -1, 1));
            }
        }
    }
    return image;
}
