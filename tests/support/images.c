/* SPDX-License-Identifier: MIT */
#include "support/images.h"

#include "base/integers.h"
#include "support/check.h"

#include <stdlib.h>
#include <string.h>

enum { UNWRITTEN = 0xa5 };

#define PLANAR .channels = {{0, 0, 1}, {1, 0, 1}, {2, 0, 1}}
#define PACKED(step, r, g, b) .channels = {{0, r, step}, {0, g, step}, {0, b, step}}

static const struct {
    JfifModel model;
    int depth, across, down;
    struct {
        int plane, offset, step;
    } channels[3];
    int shift;
} layouts[LAYOUT_COUNT] = {
    [I420] = {JFIF_MODEL_YCBCR, 8, 2, 2, PLANAR},
    [NV12] = {JFIF_MODEL_YCBCR, 8, 2, 2, {{0, 0, 1}, {1, 0, 2}, {1, 1, 2}}},
    [NV21] = {JFIF_MODEL_YCBCR, 8, 2, 2, {{0, 0, 1}, {1, 1, 2}, {1, 0, 2}}},
    [Y42B] = {JFIF_MODEL_YCBCR, 8, 2, 1, PLANAR},
    [NV16] = {JFIF_MODEL_YCBCR, 8, 2, 1, {{0, 0, 1}, {1, 0, 2}, {1, 1, 2}}},
    [YUY2] = {JFIF_MODEL_YCBCR, 8, 2, 1, {{0, 0, 2}, {0, 1, 4}, {0, 3, 4}}},
    [UYVY] = {JFIF_MODEL_YCBCR, 8, 2, 1, {{0, 1, 2}, {0, 0, 4}, {0, 2, 4}}},
    [YVYU] = {JFIF_MODEL_YCBCR, 8, 2, 1, {{0, 0, 2}, {0, 3, 4}, {0, 1, 4}}},
    [Y444] = {JFIF_MODEL_YCBCR, 8, 1, 1, PLANAR},
    [Y41B] = {JFIF_MODEL_YCBCR, 8, 4, 1, PLANAR},
    [GRAY8] = {JFIF_MODEL_GREY, 8, 1, 1, PLANAR},
    [RGB] = {JFIF_MODEL_RGB, 8, 1, 1, PACKED(3, 0, 1, 2)},
    [BGR] = {JFIF_MODEL_RGB, 8, 1, 1, PACKED(3, 2, 1, 0)},
    [BGRX] = {JFIF_MODEL_RGB, 8, 1, 1, PACKED(4, 2, 1, 0)},
    [XRGB] = {JFIF_MODEL_RGB, 8, 1, 1, PACKED(4, 1, 2, 3)},
    [RGBP] = {JFIF_MODEL_RGB, 8, 1, 1, PLANAR},
    [NV24] = {JFIF_MODEL_YCBCR, 8, 1, 1, {{0, 0, 1}, {1, 0, 2}, {1, 1, 2}}},
    [P010] = {JFIF_MODEL_YCBCR, 10, 2, 2, {{0, 0, 1}, {1, 0, 2}, {1, 1, 2}}, 6},
    [I422_10] = {JFIF_MODEL_YCBCR, 10, 2, 1, PLANAR},
    [GRAY16] = {JFIF_MODEL_GREY, 16, 1, 1, PLANAR},
    [I420_12] = {JFIF_MODEL_YCBCR, 12, 2, 2, PLANAR},
    [I422_12] = {JFIF_MODEL_YCBCR, 12, 2, 1, PLANAR},
    [Y444_12] = {JFIF_MODEL_YCBCR, 12, 1, 1, PLANAR},
    [Y444_16] = {JFIF_MODEL_YCBCR, 16, 1, 1, PLANAR},
    [GBR_12] = {JFIF_MODEL_RGB, 12, 1, 1, PLANAR},
    [RGBA64] = {JFIF_MODEL_RGB, 16, 1, 1, PACKED(4, 0, 1, 2)},
};

int channel_count(const JfifImage *image)
{
    return image->model == JFIF_MODEL_GREY ? 1 : 3;
}

int channel_width(const JfifImage *image, int c)
{
    return c ? div_ceil(image->width, image->subsample_x) : image->width;
}

int channel_height(const JfifImage *image, int c)
{
    return c ? div_ceil(image->height, image->subsample_y) : image->height;
}

int row_bytes(const JfifImage *image, int c)
{
    return channel_width(image, c) * image->channels[c].step * (image->depth > 8 ? 2 : 1);
}

/* Of the channels that share a plane, the last has the longest rows. */
static bool owns_plane(const JfifImage *image, int c)
{
    return c == channel_count(image) - 1 ||
           image->channels[c].plane != image->channels[c + 1].plane;
}

JfifImage new_image(Layout layout, int width, int height, int padding)
{
    JfifImage image = {layouts[layout].model,
                       width,
                       height,
                       layouts[layout].depth,
                       layouts[layout].across,
                       layouts[layout].down,
                       .shift = layouts[layout].shift};
    JfifChannel planes[3] = {0};
    for (int c = channel_count(&image) - 1; c >= 0; c--) {
        JfifChannel *plane = &planes[layouts[layout].channels[c].plane];
        image.channels[c].step = layouts[layout].channels[c].step;
        if (!plane->plane) {
            plane->stride = row_bytes(&image, c) + padding;
            size_t size = (size_t)(plane->stride * channel_height(&image, c) - padding);
            plane->plane = malloc(size);
            CHECK(plane->plane);
            memset(plane->plane, UNWRITTEN, size);
        }
        image.channels[c] =
            (JfifChannel){plane->plane, plane->stride, layouts[layout].channels[c].offset,
                          image.channels[c].step};
    }
    return image;
}

void free_image(JfifImage *image)
{
    for (int c = 0; c < channel_count(image); c++)
        if (owns_plane(image, c))
            free(image->channels[c].plane);
    *image = (JfifImage){0};
}

int padding_is_untouched(const JfifImage *image)
{
    for (int c = 0; c < channel_count(image); c++)
        for (ptrdiff_t y = 0; owns_plane(image, c) && y + 1 < channel_height(image, c); y++)
            for (ptrdiff_t at = row_bytes(image, c); at < image->channels[c].stride; at++)
                if (image->channels[c].plane[y * image->channels[c].stride + at] != UNWRITTEN)
                    return false;
    return true;
}

static uint8_t *sample_at(const JfifImage *image, int c, ptrdiff_t x, ptrdiff_t y)
{
    const JfifChannel *channel = &image->channels[c];
    return channel->plane + y * channel->stride +
           (x * channel->step + channel->offset) * (image->depth > 8 ? 2 : 1);
}

int get(const JfifImage *image, int c, int x, int y)
{
    const uint8_t *sample = sample_at(image, c, x, y);
    return image->depth > 8 ? (sample[0] | sample[1] << 8) >> image->shift : sample[0];
}

void put(const JfifImage *image, int c, int x, int y, int value)
{
    uint8_t *sample = sample_at(image, c, x, y);
    value <<= image->shift;
    sample[0] = (uint8_t)value;
    if (image->depth > 8)
        sample[1] = (uint8_t)(value >> 8);
}

void put_samples(const JfifImage *image, int c, int left, int y, const int *values, int count)
{
    const JfifImage copy = *image; /* Which no store can change, so it stays in registers. */
    for (int i = 0; i < count; i++)
        put(&copy, c, left + i, y, values[i]);
}

JfifTransform *new_test_transform(int kind)
{
    const JfifColourSpace from = {kind == 1 ? JFIF_TRANSFER_HLG : JFIF_TRANSFER_SRGB,
                                  .to_xyz = {{1.2, -0.2, 0}, {-0.1, 1.1, 0}, {0, -0.1, 1.1}}},
                          to = {kind == 2 ? JFIF_TRANSFER_PQ : JFIF_TRANSFER_SRGB,
                                .to_xyz = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    return jfif_transform_new(&from, &to);
}
