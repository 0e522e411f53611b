/* Shares out an image's memory among the blocks of a component, for the transforms to prefetch. */
#pragma once

#include "dsp/dct.h"
#include "pixel/view.h"

enum { LONGEST_STEP = 256 }; /* Beyond this, the stride is mostly not picture. */

typedef struct {
    uintptr_t plane, row_size, step; /* The last two are for a row of blocks, and for one. */
} BlockShares;

/* For channel c, whose component has so many blocks. A plane with several channels goes to the
 * first. */
static inline BlockShares share_among_blocks(const Raster *image, int c, int columns, int rows)
{
    const Channel *channel = &image->channels[c];
    if (c >= image->channel_count || (c > 0 && channel->memory.plane == channel[-1].memory.plane))
        return (BlockShares){0};
    uintptr_t row_size = (uintptr_t)(div_ceil(channel->y.size, rows) * channel->memory.stride);
    return (BlockShares){(uintptr_t)channel->memory.plane, row_size,
                         min_size(row_size / (uintptr_t)columns, LONGEST_STEP)};
}

/* The same through a view, which shows the blocks from `first_column` up to `end_column`. Rows that
 * become columns lie in no one stretch of memory, and get nothing. */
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
