/* Raw pictures for tests: every layout that the plugin offers, and things to put in them. */
#pragma once

#include "jfif/image.h"
#include "support/random.h"

typedef enum {
    I420,
    NV12,
    NV21,
    Y42B,
    NV16,
    YUY2,
    UYVY,
    YVYU,
    Y444,
    Y41B,
    GRAY8,
    RGB,
    BGR,
    BGRX,
    XRGB,
    GRAY16,
    I420_12,
    I422_12,
    Y444_12,
    Y444_16,
    GBR_12,
    RGBA64,
    LAYOUT_COUNT,
    FIRST_DEEP_LAYOUT = GRAY16,
} Layout;

typedef enum {
    SCENE, /* Like a photo: smooth shades, edges and patches of texture. */
    SHADES,
    NOISE,
    FLAT,
    STRIPES,
    PATTERN_COUNT,
} Pattern;

/* The planes are allocated to the byte, and rows are `padding` bytes apart. */
JfifImage new_image(Layout layout, int width, int height, int padding);
JfifImage new_pattern(Layout layout, int width, int height, Pattern pattern, uint64_t seed);
void paint(const JfifImage *image, Pattern pattern, uint64_t seed);
void free_image(JfifImage *image);
int padding_is_untouched(const JfifImage *image);

int channel_count(const JfifImage *image);
int channel_width(const JfifImage *image, int c);
int channel_height(const JfifImage *image, int c);
int get(const JfifImage *image, int c, int x, int y);
void put(const JfifImage *image, int c, int x, int y, int value);

/* Over the rows of pixels from `top` up to `bottom`. The images have the same shape. */
int largest_difference_in(const JfifImage *a, const JfifImage *b, int top, int bottom);
int largest_difference(const JfifImage *a, const JfifImage *b);
double psnr(const JfifImage *a, const JfifImage *b);
