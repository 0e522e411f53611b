/* SPDX-License-Identifier: MIT */
/* The last stage of a converter whose output is cropped or turned. Rows wait in a ring, while it is
 * in cache, until there are enough to fill cache lines of the output. */
#pragma once

#include "base/memory.h"
#include "dsp/kernels.h"
#include "pixel/view.h"

typedef struct {
    const View *view;
    const Kernels *kernels;
    Raster ring; /* Where the stage before writes. */
    int first_waiting, end_waiting;
    uint8_t *woven;
    Scratch memory;
} Turner;

/* In rows of pixels. A power of two, or 0 for a plain view. */
int jfif_turner_ring_rows(const View *view);

/* The view must not be plain, and must last. */
bool jfif_turner_start(Turner *turner, const View *view, const Kernels *kernels);

/* These rows are now in the ring. They follow any that are waiting, and do not wrap round. */
void jfif_turner_take(Turner *turner, int top, int bottom);
void jfif_turner_flush(Turner *turner);
