/* SPDX-License-Identifier: MIT */
/* Raw pictures for tests: every layout that the plugin offers. */
#pragma once

#include "jfif/image.h"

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
    RGBP,
    NV24,
    GRAY16,
    I420_12,
    I422_12,
    Y444_12,
    Y444_16,
    GBR_12,
    RGBA64,
    I422_10,
    P010,
    LAYOUT_COUNT,
    FIRST_DEEP_LAYOUT = GRAY16,
} Layout;

/* The planes are allocated to the byte, and rows are `padding` bytes apart. */
JfifImage new_image(Layout layout, int width, int height, int padding);
void free_image(JfifImage *image);
int padding_is_untouched(const JfifImage *image);

int channel_count(const JfifImage *image);
int channel_width(const JfifImage *image, int c);
int channel_height(const JfifImage *image, int c);
int row_bytes(const JfifImage *image, int c);
int get(const JfifImage *image, int c, int x, int y);
void put(const JfifImage *image, int c, int x, int y, int value);
void put_samples(const JfifImage *image, int c, int left, int y, const int *values, int count);

/* Kind 0 changes primaries, 1 tone-maps HLG, and 2 gives PQ. */
JfifTransform *new_test_transform(int kind);
