/* SPDX-License-Identifier: MIT */
/* GStreamer's colorimetry as the codec's colour spaces. */
#pragma once

#include "jfif/colour.h"

#include <gst/video/video.h>
#include <lcms2.h>

/* All zeros is sRGB. Curves and primaries that players treat as sRGB, such as those of BT.601 and
 * BT.709, are zeros too. */
typedef struct {
    GstVideoTransferFunction transfer;
    GstVideoColorPrimaries primaries;
} GstJfifColours;

GstJfifColours gst_jfif_colours(const GstVideoColorimetry *colorimetry);

/* What the name does not give, or all if it is NULL, is unknown. */
static inline GstVideoColorimetry gst_jfif_colorimetry_named(const char *name)
{
    GstVideoColorimetry colorimetry = {0};
    gst_video_colorimetry_from_string(&colorimetry, name);
    return colorimetry;
}

static inline gboolean gst_jfif_same_colours(GstJfifColours a, GstJfifColours b)
{
    return a.transfer == b.transfer && a.primaries == b.primaries;
}

static inline gboolean gst_jfif_is_hdr(GstJfifColours colours)
{
    return colours.transfer == GST_VIDEO_TRANSFER_SMPTE2084 ||
           colours.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67;
}

void gst_jfif_colour_space(JfifColourSpace *space, GstJfifColours colours);

/* Sets the space's matrix. False if the profile has none. */
gboolean gst_jfif_read_colorants(JfifColourSpace *space, cmsHPROFILE profile);
