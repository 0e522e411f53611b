/* SPDX-License-Identifier: MIT */
#include "encoder/input_colours.h"

void gst_jfif_input_colours_clear(GstJfifInputColours *colours)
{
    g_clear_pointer(&colours->transform, jfif_transform_free);
    g_clear_pointer(&colours->to_gain_map, jfif_transform_free);
}

/* Only wide primaries are converted. Other labels on SDR video are too often wrong, and players
 * ignore them. */
static gboolean is_wide(GstVideoColorPrimaries primaries)
{
    return primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020 ||
           primaries == GST_VIDEO_COLOR_PRIMARIES_SMPTERP431 ||
           primaries == GST_VIDEO_COLOR_PRIMARIES_SMPTEEG432 ||
           primaries == GST_VIDEO_COLOR_PRIMARIES_ADOBERGB;
}

/* In cd/m2, or 0. */
static double stated_peak(const GstCaps *caps)
{
    GstVideoContentLightLevel level;
    GstVideoMasteringDisplayInfo display;
    if (gst_video_content_light_level_from_caps(&level, caps) && level.max_content_light_level)
        return level.max_content_light_level;
    return gst_video_mastering_display_info_from_caps(&display, caps)
               ? display.max_display_mastering_luminance / 10000.0
               : 0;
}

gboolean gst_jfif_input_colours_update(GstJfifInputColours *colours,
                                       const GstVideoCodecState *input, const GstCaps *output,
                                       gboolean wants_gain_map)
{
    const char *name = gst_structure_get_string(gst_caps_get_structure(output, 0), "colorimetry");
    GstVideoColorimetry wanted = gst_jfif_colorimetry_named(name);
    GstJfifColours from = gst_jfif_colours(&input->info.colorimetry),
                   to = gst_jfif_colours(&wanted);
    gboolean is_hdr = gst_jfif_is_hdr(from) || gst_jfif_is_hdr(to);
    gst_jfif_input_colours_clear(colours);
    if (!name || gst_jfif_same_colours(from, to) ||
        (!is_hdr && !is_wide(from.primaries) && !is_wide(to.primaries)))
        return TRUE;
    JfifColourSpace spaces[2];
    gst_jfif_colour_space(&spaces[0], from);
    gst_jfif_colour_space(&spaces[1], to);
    spaces[0].peak = stated_peak(input->caps);
    *colours = (GstJfifInputColours){jfif_transform_new(&spaces[0], &spaces[1]), !is_hdr};
    if (!wants_gain_map || !gst_jfif_is_hdr(from) || to.transfer || to.primaries)
        return colours->transform != NULL;
    colours->to_gain_map = jfif_gain_transform_new(&spaces[0], &spaces[1], &colours->gains);
    return colours->transform && colours->to_gain_map;
}
