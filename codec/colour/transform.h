/* SPDX-License-Identifier: MIT */
/* The colour stage: a table, or curves, a matrix and curves again, or both. */
#pragma once

#include "base/memory.h"
#include "colour/gain_map.h"
#include "dsp/kernels.h"
#include "jfif/colour.h"

/* The steps in their order. */
struct JfifTransform {
    ColourTable table; /* It has 0 channels if there is no table. */
    Scratch nodes;
    bool needs_light; /* False if the table already gives the output's signals. */
    JfifColourSpace from;
    bool curves_fit; /* If not, the sampled curves in `from` are looked up directly. */
    LightCurve input_curves[3];
    LightGain ootf; /* For HLG input. */
    struct {
        bool exists, has_own_primaries, has_one_curve;
        LightMix to_own;
        uint16_t levels[3][256];
        LightCurve curves[3];
        float offsets[3][2];
    } boost; /* Applies a gain map. */
    LightMix matrix;
    bool has_gain;
    LightGain gain; /* The tone curve, or for HLG output the inverse OOTF. */
    Curve output_curve;
    bool keeps_largest; /* Sets all three signals to their maximum, to make a gain map. */
};

enum { TRANSFORM_SPAN = 8 * LIGHT_BATCH }; /* In pixels. A span's floats fit in L1 cache. */

/* Works in place, on whole batches and at most a span. Only inks have a fourth row. */
void jfif_transform_signals(const JfifTransform *transform, const Kernels *kernels,
                            int16_t *const rows[4], const MapSpan *span, int count);
