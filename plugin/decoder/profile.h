/* SPDX-License-Identifier: MIT */
/* Makes the transform from a picture's colours to the output's. lcms2 reads the ICC profile. */
#pragma once

#include "common/colour_space.h"
#include "jfif/decoder.h"

typedef enum {
    GST_JFIF_PROFILE_NONE, /* Or it is not to be applied. */
    GST_JFIF_PROFILE_SRGB,
    GST_JFIF_PROFILE_CONVERTS,
    GST_JFIF_PROFILE_BROKEN,
} GstJfifProfileState;

typedef struct {
    JfifBytes icc; /* May be empty. */
    /* Grey, RGB or CMYK. CMYK with no profile gets the model of a typical press. */
    JfifModel model;
    GstJfifColours from; /* What the samples are, if no profile says. */
    GstJfifColours to;
    gboolean has_gains;
    JfifGains gains;
    double headroom;
} GstJfifColourJob;

typedef struct {
    GstJfifColourJob job; /* With a copy of the profile. */
    GstJfifProfileState state;
    JfifTransform *transform; /* NULL if there is nothing to change. */
} GstJfifProfile;

void gst_jfif_profile_clear(GstJfifProfile *profile);

/* Call it for each picture, with its pixel count. It rebuilds only if the job has changed, and
 * fails if max-cost cannot pay. */
JfifStatus gst_jfif_profile_update(GstJfifProfile *profile, const GstJfifColourJob *job,
                                   guint64 pixels, JfifDecoder *decoder, JfifMessage *message);
