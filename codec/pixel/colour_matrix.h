/* Colour conversions as exact matrices: model, luma weights, range and depth in one. */
#pragma once

#include "pixel/raster.h"

/* Output i is the sum of m[i][j] x input j, plus m[i][3]. */
typedef struct {
    double m[3][4];
} Affine;

/* From the stored samples of one raster to those of another, each taken to have the given depth. */
Affine jfif_colour_matrix(const Raster *from, int from_depth, const Raster *to, int to_depth);

/* From the first three channels of YCCK to Adobe's inverted inks. */
Affine jfif_ink_matrix(int depth);
