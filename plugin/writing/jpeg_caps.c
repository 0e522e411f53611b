/* SPDX-License-Identifier: MIT */
#include "writing/jpeg_caps.h"

#include "common/caps_fields.h"
#include "common/colour_space.h"
#include "common/element.h"
#include "common/raw_formats.h"

/* NULL if it has none. */
static char *sampling_name(const JfifFormat *format)
{
    int digits = (int)format->subsampling;
    if (format->model == JFIF_MODEL_RGB || format->model == JFIF_MODEL_GREY)
        return g_strdup(format->model == JFIF_MODEL_RGB ? "RGB" : "GRAYSCALE");
    return format->model == JFIF_MODEL_YCBCR && digits
               ? g_strdup_printf("YCbCr-%d:%d:%d", digits / 100, digits / 10 % 10, digits % 10)
               : NULL;
}

void gst_jfif_describe_format(GstStructure *fields, const JfifFormat *format)
{
    static const char *const colorspaces[] = {[JFIF_MODEL_GREY] = "GRAY",
                                              [JFIF_MODEL_YCBCR] = "sYUV",
                                              [JFIF_MODEL_RGB] = "sRGB",
                                              [JFIF_MODEL_CMYK] = "CMYK",
                                              [JFIF_MODEL_YCCK] = "YCCK"};
    g_autofree char *sampling = sampling_name(format);
    gst_structure_remove_field(fields, "sampling");
    gst_structure_set(fields, "sof-marker", G_TYPE_INT, format->sof, "colorspace", G_TYPE_STRING,
                      colorspaces[format->model], sampling ? "sampling" : NULL, G_TYPE_STRING,
                      sampling, NULL);
}

GstCaps *gst_jfif_format_caps(const JfifFormat *format)
{
    GstCaps *caps = gst_caps_new_empty_simple("image/jpeg");
    gst_jfif_describe_format(gst_caps_get_structure(caps, 0), format);
    return caps;
}

void gst_jfif_describe_fields(GstStructure *fields, JfifFields order)
{
    if (order)
        gst_structure_set(
            fields, "interlace-mode", G_TYPE_STRING, "interleaved", "field-order", G_TYPE_STRING,
            order == JFIF_FIELDS_TOP_FIRST ? "top-field-first" : "bottom-field-first", NULL);
}

void gst_jfif_adapt_process(JfifCodingOptions *options, GstCaps *allowed)
{
    enum { BASELINE, EXTENDED };
    static const struct {
        int sof;
        JfifMode mode;
        bool arithmetic;
    } by_preference[] = {
        {BASELINE, JFIF_MODE_SEQUENTIAL, false}, {EXTENDED, JFIF_MODE_SEQUENTIAL, false},
        {2, JFIF_MODE_PROGRESSIVE, false},       {9, JFIF_MODE_SEQUENTIAL, true},
        {10, JFIF_MODE_PROGRESSIVE, true},       {3, JFIF_MODE_LOSSLESS, false},
        {11, JFIF_MODE_LOSSLESS, true},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(by_preference); i++) {
        int sof = by_preference[i].sof;
        gboolean contradicts =
            (options->mode != JFIF_MODE_SEQUENTIAL && options->mode != by_preference[i].mode) ||
            (options->arithmetic && !by_preference[i].arithmetic) ||
            (sof == BASELINE && (options->precision > 8 || options->hierarchy_levels > 1));
        g_autoptr(GstCaps) caps =
            gst_caps_new_simple("image/jpeg", "sof-marker", G_TYPE_INT, sof, NULL);
        if (!contradicts && gst_caps_can_intersect(caps, allowed)) {
            options->mode = by_preference[i].mode;
            options->arithmetic = by_preference[i].arithmetic;
            options->extended = sof == EXTENDED;
            return;
        }
    }
}

static gboolean is_allowed(const JfifFormat *format, GstCaps *allowed)
{
    g_autoptr(GstCaps) caps = gst_jfif_format_caps(format);
    return gst_caps_can_intersect(caps, allowed);
}

JfifStatus gst_jfif_adapt_settings(JfifEncoderSettings *settings, const JfifImage *image,
                                   GstCaps *allowed, JfifSubsampling preferred, JfifFormat *format,
                                   JfifMessage *message)
{
    const JfifSubsampling by_preference[] = {preferred,
                                             JFIF_SUBSAMPLING_AUTO,
                                             JFIF_SUBSAMPLING_420,
                                             JFIF_SUBSAMPLING_422,
                                             JFIF_SUBSAMPLING_444,
                                             JFIF_SUBSAMPLING_440,
                                             JFIF_SUBSAMPLING_411,
                                             JFIF_SUBSAMPLING_410,
                                             JFIF_SUBSAMPLING_GREY};
    gst_jfif_adapt_process(&settings->coding, allowed);
    JfifStatus status = jfif_encoder_format(settings, image, format, message);
    if (status != JFIF_OK)
        return status;
    for (size_t i = 0; i < G_N_ELEMENTS(by_preference); i++) {
        JfifEncoderSettings other = *settings;
        JfifFormat other_format;
        other.subsampling = settings->subsampling ? settings->subsampling : by_preference[i];
        if (jfif_encoder_format(&other, image, &other_format, message) == JFIF_OK &&
            is_allowed(&other_format, allowed)) {
            *settings = other;
            *format = other_format;
            return JFIF_OK;
        }
    }
    g_autofree char *sampling = sampling_name(format);
    return jfif_fail(
        message, JFIF_UNSUPPORTED,
        "mode, arithmetic, precision and subsampling give sof-marker=%d and sampling=%s, "
        "which downstream's caps do not allow",
        format->sof, sampling);
}

static JfifColour colour_named(const char *name)
{
    GstVideoColorimetry colorimetry = gst_jfif_colorimetry_named(name);
    return gst_jfif_colour(&colorimetry);
}

GstCaps *gst_jfif_jpeg_caps(const JfifFormat *format, GstCaps *allowed, JfifColour *colour)
{
    GstCaps *caps = gst_jfif_format_caps(format);
    g_autoptr(GstCaps) options = gst_caps_intersect_full(allowed, caps, GST_CAPS_INTERSECT_FIRST);
    gboolean is_parsed = gst_jfif_narrow_caps(&options, "parsed", G_TYPE_BOOLEAN, TRUE, NULL);
    gst_caps_set_simple(caps, "parsed", G_TYPE_BOOLEAN, is_parsed, NULL);
    if (format->keeps_colour)
        return caps;
    const char *colorimetry = gst_jfif_settle_colorimetry(&options, GST_JFIF_COLORIMETRY);
    const char *site = gst_jfif_settle_field(&options, "chroma-site", "jpeg");
    gst_caps_set_simple(caps, "colorimetry", G_TYPE_STRING, colorimetry, "chroma-site",
                        G_TYPE_STRING, site, NULL);
    *colour = colour_named(colorimetry);
    gst_jfif_set_siting(colour, gst_video_chroma_site_from_string(site));
    return caps;
}

JfifStatus gst_jfif_fit_rtp(JfifEncoderSettings *settings, JfifSubsampling recorded,
                            GstCaps **allowed, JfifMessage *message)
{
    static GstStaticCaps carried = GST_STATIC_CAPS(
        "image/jpeg, sof-marker = (int) 0, sampling = (string) { YCbCr-4:2:0, YCbCr-4:2:2 }");
    bool has_two_chroma_tables = settings->quant_table_count == 3 &&
                                 memcmp(settings->quant_tables[1], settings->quant_tables[2],
                                        sizeof settings->quant_tables[1]) != 0;
    JfifStatus status =
        jfif_check_rtp(&settings->coding, settings->subsampling ? settings->subsampling : recorded,
                       has_two_chroma_tables, message);
    if (status != JFIF_OK)
        return status;
    g_autoptr(GstCaps) caps = gst_static_caps_get(&carried);
    gst_caps_take(allowed, gst_caps_intersect_full(*allowed, caps, GST_CAPS_INTERSECT_FIRST));
    /* With these, the higher efforts also share one quantisation table between Cb and Cr. */
    settings->coding.huffman = JFIF_HUFFMAN_STANDARD;
    return JFIF_OK;
}

JfifStatus gst_jfif_give_up_rtp(GstElement *element, const GstJfifDownstream *downstream,
                                guint *warned, const JfifMessage *message)
{
    if (!downstream->can_grow)
        return JFIF_BAD_SETTINGS;
    if (gst_jfif_is_first_of_kind(warned, JFIF_BAD_SETTINGS))
        GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS,
                            ("The RTP stream is unusable: %s", message->text), (NULL));
    return JFIF_OK;
}
