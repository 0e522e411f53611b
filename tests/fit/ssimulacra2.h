/* SPDX-License-Identifier: MIT */
/* SSIMULACRA 2.1, the metric of Jon Sneyers, fast enough to fit to. Pictures are packed sRGB. */
#pragma once

#include <stdint.h>

typedef struct Original Original;

/* Does the half of the work that every comparison with this picture shares. */
Original *ssimulacra2_prepare(const uint8_t *rgb, int width, int height);
void ssimulacra2_free(Original *original);

/* The weighted sum of the errors, of which the score is a falling function. */
double ssimulacra2_error(const Original *original, const uint8_t *rgb);
