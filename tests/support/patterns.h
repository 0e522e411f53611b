/* SPDX-License-Identifier: MIT */
/* Things to put in raw pictures. */
#pragma once

#include "support/images.h"

typedef enum {
    SCENE, /* Like a photo: smooth shades, edges and patches of texture. */
    SHADES,
    NOISE,
    FLAT,
    STRIPES,
    PATTERN_COUNT,
} Pattern;

JfifImage new_pattern(Layout layout, int width, int height, Pattern pattern, uint64_t seed);
void paint(const JfifImage *image, Pattern pattern, uint64_t seed);
