#include "reading/input_properties.h"

#include "common/properties.h"
#include "common/threads.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifInputProperties, name)

enum { CONCEAL_PREVIOUS, CONCEAL_GREY };

static GParamSpec *crop_spec(const char *name, const char *nick)
{
    return g_param_spec_int(name, nick,
                            "Pixels of the upright, full-size picture to leave out at this edge", 0,
                            G_MAXINT, 0, GST_JFIF_PROPERTY_FLAGS);
}

void gst_jfif_install_framing_properties(GObjectClass *object_class, size_t base,
                                         const char *size_name)
{
    static const GEnumValue pictures[] = {
        {JFIF_PICTURES_AUTO, "All but those that seem to be a photo's trailer", "auto"},
        {JFIF_PICTURES_FIRST, "Only the first of each file", "first"},
        {JFIF_PICTURES_ALL, "All", "all"},
        {0}};
    const GstJfifProperty properties[] = {
        {g_param_spec_uint64(size_name, "Maximum frame size",
                             "Refuse compressed frames with more bytes than this (0 = no limit)", 0,
                             G_MAXUINT64, 256 << 20, GST_JFIF_PROPERTY_FLAGS),
         FIELD(max_size)},
        {gst_jfif_enum_spec("pictures", "Pictures", "Which pictures of a byte stream are frames",
                            "GstJfifDecPictures", pictures),
         FIELD(pictures)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), base);
}

void gst_jfif_install_input_properties(GObjectClass *object_class, size_t base,
                                       const char *size_name)
{
    static const GEnumValue concealments[] = {
        {CONCEAL_PREVIOUS, "The last undamaged picture", "previous"},
        {CONCEAL_GREY, "Grey", "grey"},
        {0}};
    static const GEnumValue models[] = {{JFIF_INPUT_MODEL_AUTO, "As the picture suggests", "auto"},
                                        {JFIF_INPUT_MODEL_YCBCR, "YCbCr", "ycbcr"},
                                        {JFIF_INPUT_MODEL_RGB, "RGB", "rgb"},
                                        {0}};
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {gst_jfif_threads_spec(), FIELD(n_threads)},
        {gst_jfif_enum_spec("conceal", "Conceal", "What fills the lost areas of a damaged frame",
                            "GstJfifDecConceal", concealments),
         FIELD(conceal)},
        {g_param_spec_uint64("max-pixels", "Maximum pixels",
                             "Refuse pictures with more pixels than this (0 = no limit)", 0,
                             G_MAXUINT64, GST_JFIF_MAX_PIXELS, flags),
         FIELD(max_pixels)},
        {g_param_spec_uint("max-scans", "Maximum scans",
                           "Refuse pictures with more scans than this (0 = no limit)", 0, G_MAXINT,
                           GST_JFIF_MAX_SCANS, flags),
         FIELD(max_scans)},
        {g_param_spec_uint("max-cost", "Maximum cost",
                           "Refuse pictures that take more work than this for each 100 kB, or for "
                           "less, in modelled milliseconds (0 = no limit)",
                           0, G_MAXINT, GST_JFIF_MAX_COST, flags),
         FIELD(max_cost)},
        {gst_jfif_enum_spec("input-model", "Input model",
                            "What three components are, where only the container knows",
                            "GstJfifDecInputModel", models),
         FIELD(input_model)},
        {g_param_spec_enum("video-direction", "Video direction",
                           "How to turn the picture. custom goes by how a still is shown, and "
                           "identity by how it is stored. "
                           "auto makes any picture upright, by Exif or else by upstream's tag",
                           GST_TYPE_VIDEO_ORIENTATION_METHOD, GST_VIDEO_ORIENTATION_CUSTOM, flags),
         FIELD(direction)},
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
