/* SPDX-License-Identifier: MIT */
#include "reading/input_properties.h"

#include "common/properties.h"
#include "common/threads.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifInputProperties, name)

enum { CONCEAL_PREVIOUS, CONCEAL_GREY };

static GParamSpec *crop_spec(const char *name, const char *nick)
{
    return g_param_spec_int(
        name, nick, "Pixels to cut from this edge, counted after any turn and before any scaling",
        0, G_MAXINT, 0, GST_JFIF_PROPERTY_FLAGS | GST_PARAM_CONTROLLABLE);
}

/* As g_object_class_override_property() makes it, but not set at construction, when it would get
 * the interface's default of identity. */
static GParamSpec *direction_spec(void)
{
    gpointer interface_table = g_type_default_interface_ref(GST_TYPE_VIDEO_DIRECTION);
    GParamSpec *spec = g_param_spec_override(
        "video-direction", g_object_interface_find_property(interface_table, "video-direction"));
    spec->flags &= ~G_PARAM_CONSTRUCT;
    return spec;
}

void gst_jfif_install_framing_properties(GObjectClass *object_class, size_t base,
                                         const char *size_name)
{
    static const GEnumValue pictures[] = {
        {JFIF_PICTURES_AUTO, "All but the previews and maps that cameras append to a photo",
         "auto"},
        {JFIF_PICTURES_FIRST, "Only the first of each file", "first"},
        {JFIF_PICTURES_ALL, "All, previews and maps included", "all"},
        {0}};
    const GstJfifProperty properties[] = {
        {g_param_spec_uint64(size_name, "Maximum frame size",
                             "Skip JPEG frames of more bytes than this (0 = no limit)", 0,
                             G_MAXUINT64, 256 << 20, GST_JFIF_PROPERTY_FLAGS),
         FIELD(max_size)},
        {gst_jfif_enum_spec("pictures", "Pictures",
                            "Which pictures to output, of a file that holds several",
                            "GstJfifDecPictures", pictures),
         FIELD(pictures)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), base);
}

void gst_jfif_install_input_properties(GObjectClass *object_class, size_t base,
                                       const char *size_name)
{
    static const GEnumValue concealments[] = {
        {CONCEAL_PREVIOUS,
         "The frame before, even a mended one, moved to match. Grey in a photo or a first frame",
         "previous"},
        {CONCEAL_GREY, "Plain grey", "grey"},
        {0}};
    static const GEnumValue models[] = {
        {JFIF_INPUT_MODEL_AUTO, "As the picture's markers say", "auto"},
        {JFIF_INPUT_MODEL_YCBCR, "YCbCr", "ycbcr"},
        {JFIF_INPUT_MODEL_RGB, "RGB", "rgb"},
        {0}};
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {gst_jfif_threads_spec(), FIELD(n_threads)},
        {gst_jfif_enum_spec("conceal", "Conceal",
                            "Error concealment: what fills the areas that a damaged frame has lost",
                            "GstJfifDecConceal", concealments),
         FIELD(conceal)},
        {g_param_spec_uint64("max-pixels", "Maximum pixels",
                             "Skip pictures whose width times height is over this (0 = no limit)",
                             0, G_MAXUINT64, GST_JFIF_MAX_PIXELS, flags),
         FIELD(max_pixels)},
        {g_param_spec_uint("max-scans", "Maximum scans",
                           "Skip pictures that are coded in more passes than this. A progressive "
                           "photo has about 10 (0 = no limit)",
                           0, G_MAXINT, GST_JFIF_MAX_SCANS, flags),
         FIELD(max_scans)},
        {g_param_spec_uint(
             "max-cost", "Maximum cost",
             "Skip small files that ask for huge amounts of work. This is the estimated time, in "
             "milliseconds, that up to 100 kB may take (0 = no limit)",
             0, G_MAXINT, GST_JFIF_MAX_COST, flags),
         FIELD(max_cost)},
        {gst_jfif_enum_spec(
             "input-model", "Input model",
             "Whether colour pictures hold YCbCr or RGB, for those that do not say, as in DICOM",
             "GstJfifDecInputModel", models),
         FIELD(input_model)},
        {direction_spec(), FIELD(direction)},
        {crop_spec("crop-left", "Crop left"), FIELD(crop.left)},
        {crop_spec("crop-right", "Crop right"), FIELD(crop.right)},
        {crop_spec("crop-top", "Crop top"), FIELD(crop.top)},
        {crop_spec("crop-bottom", "Crop bottom"), FIELD(crop.bottom)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), base);
    gst_jfif_install_framing_properties(object_class, base, size_name);
    gst_jfif_install_stats(object_class,
                           "Totals since the start: frames decoded, damaged (of those), skipped as "
                           "unreadable and dropped as late, and the bytes of JPEG that came in");
}

GstJfifInputSettings gst_jfif_input_settings(const GstJfifInputProperties *properties)
{
    return (GstJfifInputSettings){
        .codec = {.max_pixels = properties->max_pixels,
                  .max_frame_size = properties->max_size,
                  .size_limit_name = properties->size_name,
                  .max_scans = properties->max_scans,
                  .max_cost = properties->max_cost,
                  .input_model = (JfifInputModel)properties->input_model,
                  .conceal_from_previous = properties->conceal == CONCEAL_PREVIOUS,
                  .threads = gst_jfif_threads(properties->n_threads)},
        .pictures = (JfifPictures)properties->pictures,
        .chooses_threads = properties->n_threads == 0,
        .direction = (GstVideoOrientationMethod)properties->direction,
        .crop = properties->crop,
    };
}

void gst_jfif_describe_container(GstJfifInputSettings *settings, const GstCaps *caps)
{
    if (!caps)
        return;
    const GstStructure *fields = gst_caps_get_structure(caps, 0);
    const char *order = gst_structure_get_string(fields, "field-order");
    gst_structure_get_int(fields, "height", &settings->codec.container_height);
    if (g_strcmp0(order, "top-field-first") == 0)
        settings->codec.container_fields = JFIF_FIELDS_TOP_FIRST;
    else if (g_strcmp0(order, "bottom-field-first") == 0)
        settings->codec.container_fields = JFIF_FIELDS_BOTTOM_FIRST;
}

void gst_jfif_aspect_ratio_of(JfifDensity density, int *par_n, int *par_d)
{
    int x = MAX(density.x, 1), y = MAX(density.y, 1),
        divisor = gst_util_greatest_common_divisor(x, y);
    *par_n = (density.units == JFIF_UNITS_NONE ? x : y) / divisor;
    *par_d = (density.units == JFIF_UNITS_NONE ? y : x) / divisor;
}
