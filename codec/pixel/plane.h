/* SPDX-License-Identifier: MIT */
/* Whole components of 16-bit samples, as the frames of a hierarchy pass them on (T.81 annex J). */
#pragma once

#include "base/memory.h"
#include "dsp/kernels.h"

typedef struct {
    Scratch memory;
    int width, height;
} Plane;

static inline uint16_t *plane_row(const Plane *plane, int y)
{
    return (uint16_t *)plane->memory.data + (ptrdiff_t)y * plane->width;
}

/* These return false if memory runs out or the threads are stopped. `spare` swaps its memory with
 * the plane's. */
bool jfif_plane_reserve(Plane *plane, int width, int height);
bool jfif_plane_fill(Plane *plane, int width, int height, int value, const JfifThreads *threads);

/* Doubles the chosen axes as in J.1.1.2, and cuts or extends the result to the given size. */
bool jfif_plane_expand(Plane *plane, Plane *spare, bool across, bool down, int width, int height,
                       const JfifThreads *threads);

/* Halves both axes with the filter of K.5, whose samples lie where expansion expects them. */
bool jfif_plane_reduce(Plane *to, const Plane *from, const JfifThreads *threads);

/* Adds the inverse DCT of a row of blocks, clamped to the precision. */
void jfif_plane_add_blocks(const Plane *plane, int row, const int16_t *blocks,
                           const uint16_t *quant, int precision, const Kernels *kernels);

/* Adds values << shift to row y, modulo 2^16 (J.2.1), and then clamps likewise. */
void jfif_plane_add_row(const Plane *plane, int y, const uint16_t *values, int shift,
                        int precision);
