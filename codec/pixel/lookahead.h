/* Shares out an image's memory among the blocks of a component, for the transforms to prefetch. */
#pragma once

#include "dsp/dct.h"
#include "pixel/raster.h"

typedef struct {
    uintptr_t plane, row_size, step; /* The last two are for a row of blocks, and for one. */
} BlockShares;

/* For channel c, whose component has so many blocks. A plane with several channels goes to the
 * first. */
static inline BlockShares share_among_blocks(const Raster *image, int c, int columns, int rows)
{
    enum { LONGEST_STEP = 256 }; /* Beyond this, the stride is mostly not picture. */
    const Channel *channel = &image->channels[c];
    if (c >= image->channel_count || (c > 0 && channel->memory.plane == channel[-1].memory.plane))
        return (BlockShares){0};
    uintptr_t row_size = (uintptr_t)(div_ceil(channel->y.size, rows) * channel->memory.stride);
    return (BlockShares){(uintptr_t)channel->memory.plane, row_size,
                         min_size(row_size / (uintptr_t)columns, LONGEST_STEP)};
}

static inline Lookahead lookahead_at(const BlockShares *shares, int column, int row)
{
    return (Lookahead){shares->plane + (uintptr_t)row * shares->row_size +
                           (uintptr_t)column * shares->step,
                       shares->step};
}
