/* SPDX-License-Identifier: MIT */
/* Raw pictures in the caller's memory. Nothing needs padding or alignment. */
#pragma once

#include "jfif/colour.h"
#include "jfif/geometry.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    JFIF_MODEL_GREY,
    JFIF_MODEL_YCBCR,
    JFIF_MODEL_RGB,
    /* Inverted, as Adobe stores it. CMYK and YCCK occur only inside JPEG pictures. */
    JFIF_MODEL_CMYK,
    JFIF_MODEL_YCCK,
} JfifModel;

/* What YCbCr and grey samples mean. All zeros is JFIF: full-range BT.601, chroma centred. */
typedef struct {
    double kr, kb; /* Luma weights of red and blue. */
    bool limited_range;
    bool cosited_x, cosited_y;
} JfifColour;

static inline bool jfif_has_bt601_matrix(const JfifColour *colour)
{
    return colour->kr == 0 || (colour->kr > 0.2985 && colour->kr < 0.2995);
}

/* Where the samples of Y, Cb or Cr, or of R, G or B, are. */
typedef struct {
    uint8_t *plane;
    ptrdiff_t stride; /* Bytes from row to row. */
    int offset;       /* Samples before the first one in a row. */
    int step;         /* Samples from one to the next: 1 when planar. */
} JfifChannel;

/* The channels are planar, or packed as in NV12, NV24, YUY2, RGBA or, at 8 bits, RGB in any order.
 * A fourth sample in a packed pixel is written opaque, and read only if it is alpha. */
typedef struct JfifImage {
    JfifModel model;
    int width, height;
    int depth; /* Up to 8 bits a sample is a byte; over that, two bytes, low one first. */
    int subsample_x, subsample_y; /* Pixels for each chroma sample: 1, 2 or 4. */
    JfifColour colour;
    JfifChannel channels[3];
    int shift; /* The zero bits below each sample, as in P010. Only for the layout of NV12. */
    bool has_alpha;
    const JfifTransform
        *transform; /* If not NULL, colours pass through it on their way in or out. */
    /* For a transform with gains: 8-bit grey or RGB of any size, over the whole stored picture. */
    const struct JfifImage *gain_map;
} JfifImage;

/* Pixels of three bytes, with no gap between rows. */
static inline JfifImage jfif_rgb_image(uint8_t *pixels, int width, int height)
{
    JfifImage image = {.model = JFIF_MODEL_RGB, .width = width, .height = height, .depth = 8};
    for (int c = 0; c < 3; c++)
        image.channels[c] = (JfifChannel){pixels, 3 * (ptrdiff_t)width, c, 3};
    return image;
}

/* The part of a picture that an image shows: the turned picture from this pixel on, at the image's
 * size. Each plane is cropped and turned separately, with chroma's start rounded down. */
typedef struct {
    JfifTurn turn;
    int left, top;
} JfifView;
