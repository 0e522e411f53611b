#include "decoder/input_caps.h"

#include "common/caps_fields.h"

static void remove_size(GstCaps *caps)
{
    for (guint i = 0; caps && i < gst_caps_get_size(caps); i++)
        gst_structure_remove_fields(gst_caps_get_structure(caps, i), "width", "height", NULL);
}

static gboolean is_agreed(const GstCaps *caps, const char *field, const GValue *value)
{
    gboolean agreed = gst_value_is_fixed(value);
    for (guint i = 1; agreed && i < gst_caps_get_size(caps); i++) {
        const GValue *other = gst_structure_get_value(gst_caps_get_structure(caps, i), field);
        agreed = other && gst_value_compare(value, other) == GST_VALUE_EQUAL;
    }
    return agreed;
}

/* The fields in which downstream leaves no choice. The caps must not be empty. */
static GstCaps *fixed_part(const GstCaps *caps)
{
    const GstStructure *first = gst_caps_get_structure(caps, 0);
    GstCaps *fixed = gst_caps_new_empty_simple(gst_structure_get_name(first));
    for (gint i = 0; i < gst_structure_n_fields(first); i++) {
        const char *field = gst_structure_nth_field_name(first, (guint)i);
        const GValue *value = gst_structure_get_value(first, field);
        if (is_agreed(caps, field, value))
            gst_caps_set_value(fixed, field, value);
    }
    return fixed;
}

GstCaps *gst_jfif_dec_wanted_input(GstVideoDecoder *decoder, GstCaps *filter, gboolean resizes)
{
    g_autoptr(GstCaps) question = gst_jfif_caps_without_colour(filter);
    if (resizes)
        remove_size(question);
    g_autoptr(GstCaps) wishes = gst_video_decoder_proxy_getcaps(decoder, NULL, question);
    GstCaps *answer = gst_jfif_caps_without_colour(wishes);
    if (resizes)
        remove_size(answer);
    /* Whoever asks with fixed caps has no choice to make. `filesrc ! image/jpeg,framerate=25/1`
     * sends the answer as its caps, and fails if that holds a range. */
    if (filter && gst_caps_is_fixed(filter) && !gst_caps_is_empty(answer))
        gst_caps_take(&answer, fixed_part(answer));
    return gst_jfif_filter_answer(answer, filter);
}

void gst_jfif_keep_what_is_inherited(GstVideoInfo *input)
{
    input->colorimetry = (GstVideoColorimetry){0};
    input->chroma_site = GST_VIDEO_CHROMA_SITE_UNKNOWN;
    /* A field that comes as a picture of its own leaves as a whole frame. */
    if (input->interlace_mode != GST_VIDEO_INTERLACE_MODE_INTERLEAVED &&
        input->interlace_mode != GST_VIDEO_INTERLACE_MODE_MIXED) {
        input->interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
        GST_VIDEO_INFO_FIELD_ORDER(input) = GST_VIDEO_FIELD_ORDER_UNKNOWN;
    }
    /* Views that share a picture, side by side for example, still do. No others are marked. */
    if (GST_VIDEO_INFO_MULTIVIEW_MODE(input) >= GST_VIDEO_MULTIVIEW_MODE_FRAME_BY_FRAME)
        GST_VIDEO_INFO_MULTIVIEW_MODE(input) = GST_VIDEO_MULTIVIEW_MODE_NONE;
    input->views = 1;
}

void gst_jfif_describe_container(JfifDecoderSettings *settings, const GstVideoCodecState *input)
{
    if (!input)
        return;
    /* GstVideoInfo has the order only where the caps also give an interlace-mode. */
    const char *order =
        gst_structure_get_string(gst_caps_get_structure(input->caps, 0), "field-order");
    settings->container_height = input->info.height;
    if (g_strcmp0(order, "top-field-first") == 0)
        settings->container_fields = JFIF_FIELDS_TOP_FIRST;
    else if (g_strcmp0(order, "bottom-field-first") == 0)
        settings->container_fields = JFIF_FIELDS_BOTTOM_FIRST;
}
