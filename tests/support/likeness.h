/* SPDX-License-Identifier: MIT */
/* How far apart two raw pictures are. */
#pragma once

#include "support/images.h"

/* Over the rows of pixels from `top` up to `bottom`. The images have the same shape. */
int largest_difference_in(const JfifImage *a, const JfifImage *b, int top, int bottom);
int largest_difference(const JfifImage *a, const JfifImage *b);
double psnr(const JfifImage *a, const JfifImage *b);
