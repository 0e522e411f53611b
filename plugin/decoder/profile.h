/* Converts a picture from its ICC profile to sRGB, with lcms2. */
#pragma once

#include "jfif/decoder.h"

#include <glib.h>

typedef enum {
    GST_JFIF_PROFILE_NONE, /* Or it is not to be applied. */
    GST_JFIF_PROFILE_SRGB,
    GST_JFIF_PROFILE_CONVERTS,
    GST_JFIF_PROFILE_BROKEN,
    GST_JFIF_PROFILE_NEEDS_LCMS,
} GstJfifProfileState;

typedef struct {
    GstJfifProfileState state, built; /* For the latest picture, and for the latest profile. */
    GBytes *bytes;                    /* These three are what the transform was built for. */
    JfifModel model;
    int depth;
    gpointer transform;
    guint8 *pixels;
    gsize room;
} GstJfifProfile;

void gst_jfif_profile_clear(GstJfifProfile *profile);

/* For each picture, with no bytes if it is to be left alone. Builds only for a new profile. */
void gst_jfif_profile_update(GstJfifProfile *profile, JfifBytes bytes, const JfifInfo *picture);

static inline gboolean gst_jfif_profile_gives_srgb(const GstJfifProfile *profile)
{
    return profile->state == GST_JFIF_PROFILE_SRGB || profile->state == GST_JFIF_PROFILE_CONVERTS;
}

/* For a profile that converts: an image to decode into, or false if there is no memory for it. */
gboolean gst_jfif_profile_make_room(GstJfifProfile *profile, JfifImage *image, int width,
                                    int height);
/* Makes that image sRGB, or the grey of sRGB. */
void gst_jfif_profile_apply(const GstJfifProfile *profile, JfifImage *image,
                            const JfifThreads *threads);
