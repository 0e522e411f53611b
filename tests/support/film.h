/* SPDX-License-Identifier: MIT */
/* Frames like a camera's: a landscape that pans, with something crossing it, and a little noise. */
#pragma once

#include "support/images.h"

#include <stdint.h>

/* In pixels for each frame. */
typedef struct {
    uint64_t landscape;
    int pan, object_speed;
} Film;

/* The layout is 8-bit YCbCr or grey. */
JfifImage film_frame(Film film, int index, Layout layout, int width, int height);
