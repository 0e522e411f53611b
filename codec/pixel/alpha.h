/* SPDX-License-Identifier: MIT */
/* Packed RGB with alpha, which JPEG cannot store. */
#pragma once

#include "dsp/kernels.h"
#include "pixel/raster.h"

/* Whether the first pixel's alpha is full or 0. An image with either value everywhere is opaque,
 * since programs often leave alpha at 0. */
bool jfif_starts_opaque(const JfifImage *image);

/* Whether any alpha in the area differs from the image's first. */
bool jfif_alpha_varies(const JfifImage *image, Rectangle area, const Kernels *kernels);

/* Blends the image over a colour, 0xRRGGBB, into `memory`. False if that runs out. */
bool jfif_blend_over(JfifImage *image, uint32_t background, Scratch *memory, const Kernels *kernels,
                     const JfifThreads *threads);
