/* Converts a picture from its ICC profile to sRGB, with lcms2. */
#pragma once

#include "jfif/decoder.h"

#include <glib.h>

typedef enum {
    GST_JFIF_PROFILE_NONE, /* Or it is not to be applied. */
    GST_JFIF_PROFILE_SRGB,
    GST_JFIF_PROFILE_CONVERTS,
    GST_JFIF_PROFILE_BROKEN,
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

static inline gboolean gst_jfif_has_inks(const JfifInfo *picture)
{
    return picture->model == JFIF_MODEL_CMYK || picture->model == JFIF_MODEL_YCCK;
}

/* For each picture that is to be converted, to so many pixels. Inks with no profile get that of a
 * usual press. It builds only for a new profile, and fails if the decoder's max-cost cannot pay. */
JfifStatus gst_jfif_profile_update(GstJfifProfile *profile, JfifBytes bytes,
                                   const JfifInfo *picture, guint64 pixels, JfifDecoder *decoder,
                                   JfifMessage *message);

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
