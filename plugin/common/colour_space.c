/* SPDX-License-Identifier: MIT */
#include "common/colour_space.h"

GstJfifColours gst_jfif_colours(const GstVideoColorimetry *colorimetry)
{
    const guint usual_curves = 1U << GST_VIDEO_TRANSFER_SRGB | 1U << GST_VIDEO_TRANSFER_BT601 |
                               1U << GST_VIDEO_TRANSFER_BT709 | 1U << GST_VIDEO_TRANSFER_SMPTE240M |
                               1U << GST_VIDEO_TRANSFER_BT2020_10 |
                               1U << GST_VIDEO_TRANSFER_BT2020_12;
    const guint usual_primaries =
        1U << GST_VIDEO_COLOR_PRIMARIES_BT709 | 1U << GST_VIDEO_COLOR_PRIMARIES_BT470BG |
        1U << GST_VIDEO_COLOR_PRIMARIES_SMPTE170M | 1U << GST_VIDEO_COLOR_PRIMARIES_SMPTE240M |
        1U << GST_VIDEO_COLOR_PRIMARIES_EBU3213;
    GstJfifColours colours = {0};
    /* Caps may spell any number, and GStreamer looks it up in tables. */
    guint transfer = colorimetry->transfer, primaries = colorimetry->primaries;
    if (transfer <= GST_VIDEO_TRANSFER_BT601 && !(usual_curves >> transfer & 1))
        colours.transfer = colorimetry->transfer;
    if (primaries < GST_VIDEO_COLOR_PRIMARIES_EBU3213 && !(usual_primaries >> primaries & 1))
        colours.primaries = colorimetry->primaries;
    return colours;
}

gboolean gst_jfif_read_colorants(JfifColourSpace *space, cmsHPROFILE profile)
{
    static const cmsTagSignature tags[3] = {cmsSigRedColorantTag, cmsSigGreenColorantTag,
                                            cmsSigBlueColorantTag};
    for (int c = 0; c < 3; c++) {
        const cmsCIEXYZ *colorant = profile ? cmsReadTag(profile, tags[c]) : NULL;
        if (!colorant)
            return FALSE;
        space->to_xyz[0][c] = colorant->X;
        space->to_xyz[1][c] = colorant->Y;
        space->to_xyz[2][c] = colorant->Z;
    }
    return TRUE;
}

void gst_jfif_colour_space(JfifColourSpace *space, GstJfifColours colours)
{
    *space = (JfifColourSpace){!colours.transfer ? JFIF_TRANSFER_SRGB
                               : colours.transfer == GST_VIDEO_TRANSFER_SMPTE2084 ? JFIF_TRANSFER_PQ
                               : gst_jfif_is_hdr(colours) ? JFIF_TRANSFER_HLG
                                                          : JFIF_TRANSFER_SAMPLED};
    for (int i = 0; space->transfer == JFIF_TRANSFER_SAMPLED && i < JFIF_CURVE_POINTS; i++)
        space->curves[0][i] = space->curves[1][i] = space->curves[2][i] =
            (float)gst_video_transfer_function_decode(colours.transfer,
                                                      (double)i / (JFIF_CURVE_POINTS - 1));
    const GstVideoColorPrimariesInfo *xy = gst_video_color_primaries_get_info(
        colours.primaries ? colours.primaries : GST_VIDEO_COLOR_PRIMARIES_BT709);
    cmsHPROFILE profile = cmsCreateRGBProfile(
        &(cmsCIExyY){xy->Wx, xy->Wy, 1},
        &(cmsCIExyYTRIPLE){{xy->Rx, xy->Ry, 1}, {xy->Gx, xy->Gy, 1}, {xy->Bx, xy->By, 1}}, NULL);
    if (!gst_jfif_read_colorants(space, profile))
        space->to_xyz[0][0] = space->to_xyz[1][1] = space->to_xyz[2][2] = 1;
    g_clear_pointer(&profile, cmsCloseProfile);
}
