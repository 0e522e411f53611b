/* SPDX-License-Identifier: MIT */
/* Chooses the transform for HDR input, and for input with wide primaries. */
#pragma once

#include "common/colour_space.h"

typedef struct {
    JfifTransform *transform; /* NULL if the input's colours stay as they are. */
    /* If a frame comes with a profile, that is written and the transform is not applied. */
    gboolean yields_to_profile;
    JfifTransform
        *to_gain_map; /* NULL unless one is wanted, and the input is tone-mapped to sRGB. */
    JfifGains gains;
} GstJfifInputColours;

void gst_jfif_input_colours_clear(GstJfifInputColours *colours);

/* `output` are the caps of the JPEG, which name no colorimetry if the samples are stored as they
 * come. False if memory runs out. */
gboolean gst_jfif_input_colours_update(GstJfifInputColours *colours,
                                       const GstVideoCodecState *input, const GstCaps *output,
                                       gboolean wants_gain_map);
