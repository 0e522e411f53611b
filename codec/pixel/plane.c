#include "pixel/plane.h"

#include "dsp/dct_wide.h"

bool jfif_plane_reserve(Plane *plane, int width, int height)
{
    plane->width = width;
    plane->height = height;
    return jfif_scratch_reserve(&plane->memory, (size_t)width * (size_t)height, sizeof(uint16_t));
}

bool jfif_plane_fill(Plane *plane, int width, int height, int value)
{
    if (!jfif_plane_reserve(plane, width, height))
        return false;
    uint16_t *samples = plane_row(plane, 0);
    for (size_t i = 0; i < (size_t)width * (size_t)height; i++)
        samples[i] = (uint16_t)value;
    return true;
}

static int expanded_sample(const uint16_t *row, int width, bool doubled, int x)
{
    return (row[min_int(x >> doubled, width - 1)] +
            row[min_int((x + doubled) >> doubled, width - 1)]) >>
           1;
}

bool jfif_plane_expand(Plane *plane, Plane *spare, bool across, bool down, int width, int height)
{
    if (!across && !down && width == plane->width && height == plane->height)
        return true;
    if (!jfif_plane_reserve(spare, width, height))
        return false;
    for (int y = 0; y < height; y++) {
        const uint16_t *upper = plane_row(plane, min_int(y >> down, plane->height - 1));
        const uint16_t *lower = plane_row(plane, min_int((y + down) >> down, plane->height - 1));
        uint16_t *out = plane_row(spare, y);
        for (int x = 0; x < width; x++)
            out[x] = (uint16_t)((expanded_sample(upper, plane->width, across, x) +
                                 expanded_sample(lower, plane->width, across, x)) >>
                                1);
    }
    Plane old = *plane;
    *plane = *spare;
    *spare = old;
    return true;
}

static int reduced_sample(const Plane *plane, int x, int y)
{
    const uint16_t *row = plane_row(plane, clamp_int(y, 0, plane->height - 1));
    return row[max_int(x - 1, 0)] + 2 * row[x] + row[min_int(x + 1, plane->width - 1)];
}

bool jfif_plane_reduce(Plane *to, const Plane *from)
{
    if (!jfif_plane_reserve(to, div_ceil(from->width, 2), div_ceil(from->height, 2)))
        return false;
    for (int y = 0; y < from->height; y += 2)
        for (int x = 0; x < from->width; x += 2)
            plane_row(to, y / 2)[x / 2] =
                (uint16_t)((reduced_sample(from, x, y - 1) + 2 * reduced_sample(from, x, y) +
                            reduced_sample(from, x, y + 1) + 8) /
                           16);
    return true;
}

void jfif_plane_add_blocks(const Plane *plane, int row, const int16_t *blocks,
                           const uint16_t *quant, int precision)
{
    for (int left = 0; left < plane->width; left += 8, blocks += BLOCK_SIZE) {
        int32_t samples[BLOCK_SIZE];
        jfif_idct_wide(blocks, quant, 8, 8, samples);
        for (int y = 0; y < min_int(8, plane->height - 8 * row); y++) {
            uint16_t *out = plane_row(plane, 8 * row + y) + left;
            for (int x = 0; x < min_int(8, plane->width - left); x++)
                out[x] = (uint16_t)clamp_int(out[x] + samples[8 * y + x], 0, (1 << precision) - 1);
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
