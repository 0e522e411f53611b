/* Analyses and quantises the samples that the 8-bit kernels cannot take: lossless and 12-bit ones,
 * and the differences between the frames of a hierarchy. */
#pragma once

#include "encode/pyramid.h"
#include "encode/quantise/tables.h"

/* A frame's unquantised blocks, kept for the next attempt. Those of a differential frame cannot be:
 * they depend on how the frames before it were quantised. */
typedef struct {
    Scratch components[3];
    bool is_wanted, is_filled;
} WideSpectrum;

/* Also adds the frame to the level's references, if it has more to come. */
bool jfif_make_wide_coefficients(Coefficients *coefficients, const Level *level,
                                 const Coding *coding, const QuantTables *tables,
                                 WideSpectrum *spectrum);
void jfif_wide_spectrum_free(WideSpectrum *spectrum);
