/* A converter that writes through a view. Rows that are to be cropped or turned wait in a ring,
 * while it is in cache, until there are enough to fill cache lines of the output. */
#pragma once

#include "pixel/converter.h"
#include "pixel/view.h"

typedef struct {
    Converter converter; /* Its `to` is the ring, or with a plain view the output. */
    const View *view;
    int first_waiting, end_waiting;
    uint8_t *woven;
    Scratch lines, ring;
} Painter;

/* Of pixels. A power of two; or 0 for a plain view. */
int jfif_painter_ring_rows(const View *view);

bool jfif_painter_start(Painter *painter, const ConversionPlan *plan, const Raster *from,
                        const View *view);
void jfif_painter_free(Painter *painter);

/* Rows of the view's area that follow those which are waiting, if any. `skip` is as for
 * jfif_convert(). Some may wait for jfif_painter_flush(). */
void jfif_paint_rows(Painter *painter, int top, int bottom, unsigned skip);
void jfif_painter_flush(Painter *painter);

/* A part of one step of rows, at once. */
void jfif_paint_patch(Painter *painter, Rectangle patch);
