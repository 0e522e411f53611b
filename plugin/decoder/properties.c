/* SPDX-License-Identifier: MIT */
#include "decoder/properties.h"

#include "common/colour_space.h"
#include "common/properties.h"
#include "common/raw_formats.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifDecProperties, name)

void gst_jfif_dec_install_properties(GObjectClass *object_class)
{
    static const GEnumValue scales[] = {
        {1, "Full size", "full"},
        {2, "Half size", "half"},
        {4, "Quarter size", "quarter"},
        {8, "One eighth size", "eighth"},
        {GST_JFIF_SCALE_AUTO, "The smallest that covers the size that downstream prefers", "auto"},
        {0}};
    static const GEnumValue tag_choices[] = {
        {GST_JFIF_SEND_TAGS_AUTO,
         "The orientation, the colour profile, and a photo's tags that hold no location. All tags "
         "are posted on the bus",
         "auto"},
        {GST_JFIF_SEND_TAGS_ALL, "All, the GPS position included", "all"},
        {GST_JFIF_SEND_TAGS_DISPLAY, "Only the orientation and the colour profile", "display"},
        {GST_JFIF_SEND_TAGS_NONE, "None", "none"},
        {0}};
    static const GEnumValue profile_choices[] = {
        {GST_JFIF_APPLY_PROFILE_AUTO,
         "Unless only jfifenc follows, which keeps the profile, or the picture is lossless",
         "auto"},
        {FALSE, "Never", "false"},
        {TRUE, "Always", "true"},
        {0}};
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {gst_jfif_enum_spec(
             "scale", "Scale",
             "Decode to a smaller picture, which is faster than scaling it afterwards",
             "GstJfifDecScale", scales),
         FIELD(scale)},
        {g_param_spec_boolean("deblock", "Deblock",
                              "Smooth away the blocks and ringing of a low-quality picture. It has "
                              "no effect on lossless or 12-bit pictures, or at a reduced scale",
                              FALSE, flags),
         FIELD(deblock)},
        {g_param_spec_uint("preview-scans", "Preview scans",
                           "Decode only this many passes of a progressive picture, for a quick and "
                           "coarse preview (0 = all)",
                           0, G_MAXINT, 0, flags),
         FIELD(preview_scans)},
        {g_param_spec_boolean(
             "thumbnail", "Thumbnail",
             "Output the thumbnail that is embedded in the file, or the picture if it has none",
             FALSE, flags),
         FIELD(thumbnail)},
        {g_param_spec_string("input-colorimetry", "Input colorimetry",
                             "The colorimetry of a camera that does not use JPEG's full-range "
                             "BT.601. Try bt601 or bt709 if its picture looks washed out",
                             NULL, flags),
         FIELD(input_colorimetry)},
        {g_param_spec_double("hdr-headroom", "HDR headroom",
                             "When an HDR photo is decoded to PQ or HLG, the most stops by which "
                             "its highlights may exceed white",
                             0, 16, 16, flags),
         FIELD(hdr_headroom)},
        {g_param_spec_boolean("repeat-skipped", "Repeat skipped",
                              "In place of a frame that cannot be decoded, output the last one "
                              "again, flagged as corrupted",
                              FALSE, flags),
         FIELD(repeat_skipped)},
        {gst_jfif_enum_spec(
             "send-tags", "Send tags",
             "Which of a picture's metadata goes downstream as tags, where a muxer would store it",
             "GstJfifDecSendTags", tag_choices),
         FIELD(send_tags)},
        {gst_jfif_enum_spec("apply-profile", "Apply profile",
                            "Convert the colours to sRGB, by the picture's ICC profile",
                            "GstJfifDecApplyProfile", profile_choices),
         FIELD(apply_profile)},
        {gst_jfif_idct_method_spec(), FIELD(idct_method)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), 0);
    gst_jfif_install_input_properties(object_class, offsetof(GstJfifDecProperties, input),
                                      "max-frame-size");
}

gboolean gst_jfif_dec_settings(GstJfifDecSettings *settings, GstElement *element,
                               const GstJfifDecProperties *properties)
{
    GST_OBJECT_LOCK(element);
    *settings = (GstJfifDecSettings){
        .input = gst_jfif_input_settings(&properties->input),
        .repeat_skipped = properties->repeat_skipped,
        .thumbnail = properties->thumbnail,
        .apply_profile = properties->apply_profile,
        .scale = properties->scale,
        .hdr_headroom = properties->hdr_headroom,
        .send_tags = (GstJfifSendTags)properties->send_tags,
        .colorimetry = GST_JFIF_COLORIMETRY,
    };
    settings->input.codec.preview_scans = properties->preview_scans;
    settings->input.codec.deblock = properties->deblock;
    settings->input.codec.scale = MAX(properties->scale, 1);
    g_autofree char *colorimetry = g_strdup(properties->input_colorimetry);
    GST_OBJECT_UNLOCK(element);
    if (!colorimetry)
        return TRUE;
    /* GStreamer's parser ignores words that it does not know. */
    settings->colorimetry = gst_jfif_colorimetry_named(colorimetry);
    if (!settings->colorimetry.range && !settings->colorimetry.matrix) {
        GST_ELEMENT_ERROR(element, LIBRARY, SETTINGS,
                          ("input-colorimetry \"%s\" names no range or matrix", colorimetry),
                          (NULL));
        return FALSE;
    }
    settings->colour = gst_jfif_colour(&settings->colorimetry);
    settings->input.codec.colour = &settings->colour;
    return TRUE;
}
