/* GStreamer's colorimetry as the codec's colour spaces. */
#pragma once

#include "jfif/colour.h"

#include <gst/video/video.h>
#include <lcms2.h>

/* All zeros is sRGB. So are the curves and primaries that players do not tell from it, such as
 * those of BT.601 and BT.709. */
typedef struct {
    GstVideoTransferFunction transfer;
    GstVideoColorPrimaries primaries;
} GstJfifColours;

GstJfifColours gst_jfif_colours(const GstVideoColorimetry *colorimetry);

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
