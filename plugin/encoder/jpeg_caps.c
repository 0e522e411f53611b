#include "encoder/jpeg_caps.h"

static char *sampling_name(const JfifFormat *format)
{
    int digits = (int)format->subsampling;
    if (format->model != JFIF_MODEL_YCBCR)
        return g_strdup(format->model == JFIF_MODEL_RGB ? "RGB" : "GRAYSCALE");
    return g_strdup_printf("YCbCr-%d:%d:%d", digits / 100, digits / 10 % 10, digits % 10);
}

GstCaps *gst_jfif_jpeg_caps(const JfifFormat *format)
{
    static const char *const colorspaces[] = {
        [JFIF_MODEL_GREY] = "GRAY", [JFIF_MODEL_YCBCR] = "sYUV", [JFIF_MODEL_RGB] = "sRGB"};
    g_autofree char *sampling = sampling_name(format);
    return gst_caps_new_simple("image/jpeg", "parsed", G_TYPE_BOOLEAN, TRUE, "sof-marker",
                               G_TYPE_INT, format->sof, "colorspace", G_TYPE_STRING,
                               colorspaces[format->model], "sampling", G_TYPE_STRING, sampling,
                               NULL);
}

void gst_jfif_adapt_process(JfifEncoderSettings *settings, GstCaps *allowed)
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
            (settings->mode != JFIF_MODE_SEQUENTIAL && settings->mode != by_preference[i].mode) ||
            (settings->arithmetic && !by_preference[i].arithmetic) ||
            (sof == BASELINE && (settings->precision > 8 || settings->hierarchy_levels > 1));
        g_autoptr(GstCaps) caps =
            gst_caps_new_simple("image/jpeg", "sof-marker", G_TYPE_INT, sof, NULL);
        if (!contradicts && gst_caps_can_intersect(caps, allowed)) {
            settings->mode = by_preference[i].mode;
            settings->arithmetic = by_preference[i].arithmetic;
            settings->extended = sof == EXTENDED;
            return;
        }
    }
}

static gboolean is_allowed(const JfifFormat *format, GstCaps *allowed)
{
    g_autoptr(GstCaps) caps = gst_jfif_jpeg_caps(format);
    return gst_caps_can_intersect(caps, allowed);
}

JfifStatus gst_jfif_adapt_settings(JfifEncoderSettings *settings, const JfifImage *image,
                                   GstCaps *allowed, JfifFormat *format, JfifMessage *message)
{
    static const JfifSubsampling others[] = {
        JFIF_SUBSAMPLING_420, JFIF_SUBSAMPLING_422, JFIF_SUBSAMPLING_444, JFIF_SUBSAMPLING_440,
        JFIF_SUBSAMPLING_411, JFIF_SUBSAMPLING_410, JFIF_SUBSAMPLING_GREY};
    gst_jfif_adapt_process(settings, allowed);
    JfifStatus status = jfif_encoder_format(settings, image, format, message);
    if (status != JFIF_OK || is_allowed(format, allowed))
        return status;
    for (size_t i = 0; i < G_N_ELEMENTS(others) && settings->subsampling == JFIF_SUBSAMPLING_AUTO;
         i++) {
        JfifEncoderSettings other = *settings;
        JfifFormat other_format;
        other.subsampling = others[i];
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
