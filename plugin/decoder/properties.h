/* SPDX-License-Identifier: MIT */
/* jfifdec's properties, and the codec settings that they make. */
#pragma once

#include "metadata/orientation.h"
#include "reading/input_properties.h"

typedef enum {
    GST_JFIF_SEND_TAGS_AUTO,
    GST_JFIF_SEND_TAGS_ALL,
    GST_JFIF_SEND_TAGS_DISPLAY,
    GST_JFIF_SEND_TAGS_NONE,
} GstJfifSendTags;

enum { GST_JFIF_SCALE_AUTO = 0, GST_JFIF_APPLY_PROFILE_AUTO = -1 };

typedef struct {
    GstJfifInputProperties input;
    guint preview_scans;
    gint scale, send_tags, apply_profile, idct_method;
    gboolean deblock, thumbnail, repeat_skipped;
    gdouble hdr_headroom;
    char *input_colorimetry;
} GstJfifDecProperties;

/* The properties as they stand for one frame. The codec's settings may point into it. */
typedef struct {
    GstJfifInputSettings input;
    gboolean thumbnail, repeat_skipped;
    int scale, apply_profile; /* The properties' values. */
    GstJfifUpstreamOrientation *upstream_orientation;
    GstJfifSendTags send_tags;
    gboolean is_interlaced;          /* From the caps. */
    GstVideoColorimetry colorimetry; /* Of the samples. */
    JfifColour colour;
    double hdr_headroom;
    gboolean may_give_hdr; /* Otherwise a gain map is not even looked for. */
} GstJfifDecSettings;

void gst_jfif_dec_install_properties(GObjectClass *object_class);

/* Takes the element's lock. Posts an error and returns false if a property makes no sense. */
gboolean gst_jfif_dec_settings(GstJfifDecSettings *settings, GstElement *element,
                               const GstJfifDecProperties *properties);
