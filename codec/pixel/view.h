/* SPDX-License-Identifier: MIT */
/* Where the samples of a picture go in an image that shows it cropped and turned.
 *
 * The picture is converted as it is stored, as if to a whole image of the output's format, and only
 * then placed. So every sample is the one that a plain decode gives. For 4:2:2 output that is
 * turned by a quarter, that whole image is 4:4:0. */
#pragma once

#include "dsp/dct.h"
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
    /* The output's rows are stored columns, so the elements are built from planes. */
    bool is_woven;
    int luma_offset, first_chroma;
    int odd_rows[2]; /* If woven: whether the window's even and odd rows become odd columns. */
    /* With an odd width, the stored column or row that becomes the last pixel. Otherwise -1. */
    int lone;
} PixelPairs;

typedef struct {
    /* The whole stored picture in the output's format. It has memory only if `plane_count` is 0. */
    Raster whole;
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

/* With a longer step, most of the stride is padding, and is not worth prefetching. */
enum { LONGEST_STEP = 256 };

typedef struct {
    /* The address to prefetch from, and the bytes for each row of blocks and for each block. */
    uintptr_t plane, row_size, step;
} BlockShares;

/* Divides channel c's memory among its component's blocks, for prefetching. A plane with several
 * channels is prefetched by the first. */
static inline BlockShares share_among_blocks(const Raster *image, int c, int columns, int rows)
{
    const Channel *channel = &image->channels[c];
    if (c >= image->channel_count || (c > 0 && channel->memory.plane == channel[-1].memory.plane))
        return (BlockShares){0};
    uintptr_t row_size = (uintptr_t)(div_ceil(channel->y.size, rows) * channel->memory.stride);
    return (BlockShares){(uintptr_t)channel->memory.plane, row_size,
                         min_size(row_size / (uintptr_t)columns, LONGEST_STEP)};
}

/* The same through a view, which shows the blocks from `first_column` up to `end_column`. A
 * transposed view is not prefetched, since its rows are not contiguous. */
static inline BlockShares share_view_among_blocks(const View *view, int c, int first_column,
                                                  int end_column, int rows)
{
    if (!view->plane_count)
        return share_among_blocks(&view->whole, c, end_column, rows);
    for (const ViewPlane *plane = view->planes;
         !view->swaps && plane < view->planes + view->plane_count; plane++) {
        if (plane->channel != c || first_column >= end_column)
            continue;
        ptrdiff_t height = div_ceil(view->whole.channels[c].y.size, rows),
                  row_size = height * plane->y_step;
        ptrdiff_t top = (plane->y_step < 0 ? height - 1 : 0) - plane->window.top,
                  left = plane->x_step < 0 ? plane->window.right - plane->window.left - 1 : 0;
        uintptr_t step = min_size((size_t)(row_size < 0 ? -row_size : row_size) /
                                      (size_t)(end_column - first_column),
                                  LONGEST_STEP);
        return (BlockShares){(uintptr_t)plane->origin +
                                 (uintptr_t)(top * plane->y_step + left * plane->x_step) -
                                 (uintptr_t)first_column * step,
                             (uintptr_t)row_size, step};
    }
    return (BlockShares){0};
}

static inline Lookahead lookahead_at(const BlockShares *shares, int column, int row)
{
    return (Lookahead){shares->plane + (uintptr_t)row * shares->row_size +
                           (uintptr_t)column * shares->step,
                       shares->step};
}
