#include "decoder/properties.h"

#include "common/properties.h"
#include "common/raw_formats.h"
#include "common/thread_pool.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifDecProperties, name)

static GParamSpec *crop_spec(const char *name, const char *nick)
{
    return g_param_spec_int(name, nick,
                            "Pixels of the upright, full-size picture to leave out at this edge", 0,
                            G_MAXINT, 0, GST_JFIF_PROPERTY_FLAGS);
}

void gst_jfif_dec_install_properties(GObjectClass *object_class)
{
    static const GEnumValue scales[] = {
        {1, "Full size", "full"},
        {2, "Half size", "half"},
        {4, "Quarter size", "quarter"},
        {8, "One eighth size", "eighth"},
        {GST_JFIF_SCALE_AUTO, "The smallest that covers the size that downstream prefers", "auto"},
        {0}};
    static const GEnumValue concealments[] = {
        {GST_JFIF_CONCEAL_PREVIOUS, "The last undamaged picture", "previous"},
        {GST_JFIF_CONCEAL_GREY, "Grey", "grey"},
        {0}};
    static const GEnumValue tag_choices[] = {
        {GST_JFIF_SEND_TAGS_AUTO,
         "All, but the preview image only to the bus if a muxer could get it", "auto"},
        {GST_JFIF_SEND_TAGS_ALL, "All", "all"},
        {GST_JFIF_SEND_TAGS_DISPLAY, "Only the orientation and the colour profile", "display"},
        {GST_JFIF_SEND_TAGS_NONE, "None", "none"},
        {0}};
    static const GEnumValue pictures[] = {
        {JFIF_PICTURES_AUTO, "All but those that seem to be a photo's trailer", "auto"},
        {JFIF_PICTURES_FIRST, "Only the first of each file", "first"},
        {JFIF_PICTURES_ALL, "All", "all"},
        {0}};
    static const GEnumValue models[] = {{JFIF_INPUT_MODEL_AUTO, "As the picture suggests", "auto"},
                                        {JFIF_INPUT_MODEL_YCBCR, "YCbCr", "ycbcr"},
                                        {JFIF_INPUT_MODEL_RGB, "RGB", "rgb"},
                                        {0}};
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {gst_jfif_threads_spec(), FIELD(n_threads)},
        {gst_jfif_enum_spec("scale", "Scale",
                            "Decode to a smaller picture, rounded up, for less work",
                            "GstJfifDecScale", scales),
         FIELD(scale)},
        {g_param_spec_uint("preview-scans", "Preview scans",
                           "Decode only the first scans of a progressive picture (0 = all)", 0,
                           G_MAXINT, 0, flags),
         FIELD(preview_scans)},
        {g_param_spec_boolean("thumbnail", "Thumbnail",
                              "Output the embedded JFIF, JFXX or Exif thumbnail, if there is one",
                              FALSE, flags),
         FIELD(thumbnail)},
        {g_param_spec_string(
             "input-colorimetry", "Input colorimetry",
             "What the samples really are, such as bt709, for devices that break JFIF", NULL,
             flags),
         FIELD(input_colorimetry)},
        {gst_jfif_enum_spec("conceal", "Conceal", "What fills the lost areas of a damaged frame",
                            "GstJfifDecConceal", concealments),
         FIELD(conceal)},
        {g_param_spec_boolean(
             "repeat-skipped", "Repeat skipped",
             "For a buffer with no picture in it, give the last frame again, flagged as corrupted",
             FALSE, flags),
         FIELD(repeat_skipped)},
        {g_param_spec_uint64("max-pixels", "Maximum pixels",
                             "Refuse pictures with more pixels than this (0 = no limit)", 0,
                             G_MAXUINT64, 1 << 28, flags),
         FIELD(max_pixels)},
        {g_param_spec_uint("max-scans", "Maximum scans",
                           "Refuse pictures with more scans than this (0 = no limit)", 0, G_MAXINT,
                           500, flags),
         FIELD(max_scans)},
        {g_param_spec_uint64("max-frame-size", "Maximum frame size",
                             "Refuse compressed frames with more bytes than this (0 = no limit)", 0,
                             G_MAXUINT64, 256 << 20, flags),
         FIELD(max_frame_size)},
        {gst_jfif_enum_spec("send-tags", "Send tags", "Which of a picture's own tags go downstream",
                            "GstJfifDecSendTags", tag_choices),
         FIELD(send_tags)},
        {g_param_spec_uint("max-cost", "Maximum cost",
                           "Refuse pictures that take more work than this for each 100 kB, or for "
                           "less, in modelled milliseconds (0 = no limit)",
                           0, G_MAXINT, 1200, flags),
         FIELD(max_cost)},
        {gst_jfif_enum_spec("pictures", "Pictures", "Which pictures of a byte stream are frames",
                            "GstJfifDecPictures", pictures),
         FIELD(pictures)},
        {gst_jfif_enum_spec("input-model", "Input model",
                            "What three components are, where only the container knows",
                            "GstJfifDecInputModel", models),
         FIELD(input_model)},
        {g_param_spec_enum(
             "video-direction", "Video direction",
             "How to turn the picture. auto makes it upright, by Exif or else by upstream's tag",
             GST_TYPE_VIDEO_ORIENTATION_METHOD, GST_VIDEO_ORIENTATION_IDENTITY, flags),
         FIELD(direction)},
        {crop_spec("crop-left", "Crop left"), FIELD(crop.left)},
        {crop_spec("crop-right", "Crop right"), FIELD(crop.right)},
        {crop_spec("crop-top", "Crop top"), FIELD(crop.top)},
        {crop_spec("crop-bottom", "Crop bottom"), FIELD(crop.bottom)},
        {g_param_spec_boolean("apply-profile", "Apply profile",
                              "Convert from the embedded ICC profile to sRGB", FALSE, flags),
         FIELD(apply_profile)},
        {gst_jfif_idct_method_spec(), FIELD(idct_method)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties));
    g_object_class_install_property(
        object_class, GST_JFIF_DEC_PROPERTY_STATS,
        g_param_spec_boxed("stats", "Statistics",
                           "Counts of frames: decoded, damaged (of those) and skipped",
                           GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

gboolean gst_jfif_dec_settings(GstJfifDecSettings *settings, GstElement *element,
                               const GstJfifDecProperties *properties)
{
    GST_OBJECT_LOCK(element);
    *settings = (GstJfifDecSettings){
        .codec = {.max_pixels = properties->max_pixels,
                  .max_frame_size = properties->max_frame_size,
                  .max_scans = properties->max_scans,
                  .max_cost = properties->max_cost,
                  .input_model = (JfifInputModel)properties->input_model,
                  .preview_scans = properties->preview_scans,
                  .scale = MAX(properties->scale, 1),
                  .conceal_from_previous = properties->conceal == GST_JFIF_CONCEAL_PREVIOUS,
                  .threads = gst_jfif_threads(properties->n_threads)},
        .repeat_skipped = properties->repeat_skipped,
        .chooses_threads = properties->n_threads == 0,
        .thumbnail = properties->thumbnail,
        .apply_profile = properties->apply_profile,
        .scale = properties->scale,
        .direction = (GstVideoOrientationMethod)properties->direction,
        .crop = properties->crop,
        .send_tags = (GstJfifSendTags)properties->send_tags,
        .pictures = (JfifPictures)properties->pictures,
        .colorimetry = GST_JFIF_COLORIMETRY,
    };
    g_autofree char *colorimetry = g_strdup(properties->input_colorimetry);
    GST_OBJECT_UNLOCK(element);
    if (!colorimetry)
        return TRUE;
    /* The parser passes over words that it does not know. */
    settings->colorimetry = (GstVideoColorimetry){0};
    gst_video_colorimetry_from_string(&settings->colorimetry, colorimetry);
    if (!settings->colorimetry.range && !settings->colorimetry.matrix) {
        GST_ELEMENT_ERROR(element, LIBRARY, SETTINGS,
                          ("input-colorimetry \"%s\" names no range or matrix", colorimetry),
                          (NULL));
        return FALSE;
    }
    settings->colour = gst_jfif_colour(&settings->colorimetry);
    settings->codec.colour = &settings->colour;
    return TRUE;
}
