/* Where the samples of a picture go in an image that shows it cropped and turned.
 *
 * The picture is converted as it is stored, as if to a whole image of the output's format, and only
 * then placed. So every sample is the one that a plain decode gives. For 4:2:2 output that is
 * turned by a quarter, that whole image is 4:4:0. */
#pragma once

#include "pixel/raster.h"

/* One plane of the output. An element is a sample, or those that are packed with it. */
typedef struct {
    int channel;              /* The first that lies in it. */
    int size;                 /* Of an element, in bytes. */
    Rectangle window;         /* The stored picture's elements that are shown. */
    uint8_t *origin;          /* Where the first of those goes. */
    ptrdiff_t x_step, y_step; /* Bytes in the output, for one element across and one down. */
} ViewPlane;

/* YUY2 is placed as elements of two bytes, whose chroma alternates along the output's rows. */
typedef struct {
    bool is_woven; /* Those rows are stored columns, so the elements are made from planes. */
    int luma_place, first_chroma;
    int odd_rows[2]; /* If woven: whether the window's even and odd rows become odd columns. */
    int lone;        /* The stored column or row that ends an odd width, or -1. */
} PixelPairs;

typedef struct {
    Raster whole;    /* It has memory only if there are no planes. */
    Rectangle area;  /* Its pixels that the planes need, as jfif_convert() takes them. */
    int plane_count; /* 0 if the output is the whole picture, as it is stored. */
    ViewPlane planes[3];
    bool swaps;
    PixelPairs pairs;
} View;

static inline View plain_view(const Raster *raster)
{
    return (View){*raster, {0, 0, raster->channels[0].x.size, raster->channels[0].y.size}};
}

/* `width` and `height` are the stored picture's. */
View jfif_view(const JfifImage *output, const JfifView *wanted, int width, int height);

/* Of every other stored row, from row 0 or 1. */
View jfif_view_field(const View *view, int parity);
