/* SPDX-License-Identifier: MIT */
/* Gain maps: the gain that a sample stands for, and upsampling a map to the picture's size. */
#pragma once

#include "dsp/curves.h"
#include "jfif/image.h"

/* Each sample's level, in 16 bits. This is a table, since near 0 it is too steep for a curve. */
void jfif_undo_gamma(uint16_t levels[256], double gamma);

/* From the signal of such a level to its gain, for a display with that headroom. */
LightCurve jfif_gain_curve(const JfifGains *gains, int c, double headroom);

/* What white becomes at the largest gain, as a multiple of SDR's. */
double jfif_largest_boost(const JfifGains *gains, double headroom);

/* A row of a picture that has this size, from column x on. */
typedef struct {
    const JfifImage *map;
    int x, y, width, height;
} MapSpan;

/* Bilinear, with the edges of the map on those of the picture. */
void jfif_sample_gain_map(int16_t *signals, const MapSpan *span, int c, const uint16_t levels[256],
                          int count);
