/* Turning and mirroring, in plain C. */
#pragma once

#include "dsp/kernels.h"

static ALWAYS_INLINE void place_elements(Placing how, size_t size)
{
    for (ptrdiff_t y = 0; y < how.height; y++)
        for (ptrdiff_t x = 0; x < how.width; x++)
            memcpy(how.out + y * how.y_step + x * how.x_step,
                   how.in + y * how.stride + x * (ptrdiff_t)size, size);
}

static void place(const Placing *how)
{
    if (how->x_step == how->size)
        for (ptrdiff_t y = 0; y < how->height; y++)
            memcpy(how->out + y * how->y_step, how->in + y * how->stride,
                   (size_t)how->width * (size_t)how->size);
    else if (how->size == 1)
        place_elements(*how, 1);
    else if (how->size == 2)
        place_elements(*how, 2);
    else if (how->size == 3)
        place_elements(*how, 3);
    else if (how->size == 4)
        place_elements(*how, 4);
    else
        place_elements(*how, 8);
}
