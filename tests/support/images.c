#include "support/images.h"

#include "base/integers.h"
#include "support/check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { UNWRITTEN = 0xa5 };

#define PLANAR                                                                                     \
    {                                                                                              \
        {0, 0, 1}, {1, 0, 1},                                                                      \
        {                                                                                          \
            2, 0, 1                                                                                \
        }                                                                                          \
    }
#define PACKED(step, first, second, third)                                                         \
    {                                                                                              \
        {0, first, step}, {0, second, step},                                                       \
        {                                                                                          \
            0, third, step                                                                         \
        }                                                                                          \
    }

static const struct {
    JfifModel model;
    int depth, across, down;
    struct {
        int plane, offset, step;
    } channels[3];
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

static int row_bytes(const JfifImage *image, int c)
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
    JfifImage image = {
        layouts[layout].model, width, height, layouts[layout].depth, layouts[layout].across,
        layouts[layout].down};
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
    return image->depth > 8 ? sample[0] | sample[1] << 8 : sample[0];
}

void put(const JfifImage *image, int c, int x, int y, int value)
{
    uint8_t *sample = sample_at(image, c, x, y);
    sample[0] = (uint8_t)value;
    if (image->depth > 8)
        sample[1] = (uint8_t)(value >> 8);
}

static int triangle(int phase)
{
    return abs(phase % 65536 - 32768) - 16384;
}

/* A 16-bit sample less its middle value. Channels are alike, as they are in photos. */
static int pattern_at(Pattern pattern, int c, int x, int y, int seed, Random *random)
{
    int shade = (triangle(x * 211 + y * 97 + seed * 1009) +
                 triangle(y * (131 + 40 * c) + x * 23 * c + seed * 4001)) /
                2;
    int tile = (x + seed) / 37 * 7 + y / 29 * 13 + seed;
    switch (pattern) {
    case SCENE:
        return shade + (tile % 5 - 2) * 3000 +
               random_int(random, -1, 1) * (tile % 4 ? 300 : 900 * (tile % 7));
    case SHADES:
        return shade;
    case NOISE:
        return random_int(random, -32768, 32767);
    case STRIPES:
        return (x + y) % 4 < 2 ? 20000 : -9000 * c;
    default:
        return (seed * 7919 + c * 5000) % 40000 - 20000;
    }
}

void paint(const JfifImage *image, Pattern pattern, uint64_t seed)
{
    for (int c = 0; c < channel_count(image); c++) {
        bool is_chroma = c > 0 && image->model == JFIF_MODEL_YCBCR;
        int across = c ? image->subsample_x : 1, down = c ? image->subsample_y : 1;
        Random random = {pattern == NOISE ? seed + (uint64_t)c : seed};
        for (int y = 0; y < channel_height(image, c); y++) {
            for (int x = 0; x < channel_width(image, c); x++) {
                int value =
                    pattern_at(pattern, c, x * across, y * down, (int)(seed % 1000), &random);
                put(image, c, x, y,
                    (32768 + (is_chroma && pattern != NOISE ? value / 5 : value)) >>
                        (16 - image->depth));
            }
        }
    }
}

JfifImage new_pattern(Layout layout, int width, int height, Pattern pattern, uint64_t seed)
{
    JfifImage image = new_image(layout, width, height, 0);
    paint(&image, pattern, seed);
    return image;
}

static int compare(const JfifImage *a, const JfifImage *b, int top, int bottom, double *mean_square)
{
    CHECK(a->width == b->width && a->height == b->height && a->model == b->model &&
          a->depth == b->depth);
    int largest = 0;
    double sum = 0, count = 0;
    for (int c = 0; c < channel_count(a); c++) {
        int down = c ? a->subsample_y : 1, width = channel_width(a, c);
        for (int y = top / down; y < div_ceil(bottom, down); y++) {
            bool is_same = a->channels[c].step == b->channels[c].step &&
                           a->channels[c].offset == b->channels[c].offset &&
                           memcmp(a->channels[c].plane + y * a->channels[c].stride,
                                  b->channels[c].plane + y * b->channels[c].stride,
                                  (size_t)row_bytes(a, c)) == 0;
            for (int x = 0; x < width && !is_same; x++) {
                int difference = abs(get(a, c, x, y) - get(b, c, x, y));
                largest = max_int(largest, difference);
                sum += (double)difference * difference;
            }
            count += width;
        }
    }
    *mean_square = sum / fmax(count, 1);
    return largest;
}

int largest_difference_in(const JfifImage *a, const JfifImage *b, int top, int bottom)
{
    double ignored;
    return compare(a, b, top, bottom, &ignored);
}

int largest_difference(const JfifImage *a, const JfifImage *b)
{
    return largest_difference_in(a, b, 0, a->height);
}

double psnr(const JfifImage *a, const JfifImage *b)
{
    double mean_square, peak = (1 << a->depth) - 1;
    return compare(a, b, 0, a->height, &mean_square) ? 10 * log10(peak * peak / mean_square)
                                                     : INFINITY;
}
