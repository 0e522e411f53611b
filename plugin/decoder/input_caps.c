#include "decoder/input_caps.h"

#include "common/caps_fields.h"

/* What the properties let us say of the size that makes a given output. */
typedef enum {
    SIZE_KEPT,    /* Or a multiple, which is scaled down. */
    SIZE_SWAPPED, /* The same, turned. */
    SIZE_LIKELY,  /* It is the same unless the picture turns itself. */
    SIZE_UNKNOWN,
    SHAPE_UNKNOWN, /* Nor is the aspect ratio known. */
} SizeRule;

static SizeRule size_rule(GstVideoDecoder *decoder, const GstJfifDecProperties *properties)
{
    GST_OBJECT_LOCK(decoder);
    GstVideoOrientationMethod direction = (GstVideoOrientationMethod)properties->input.direction;
    gboolean is_unknown =
        properties->scale > 1 || properties->thumbnail || jfif_is_a_crop(properties->input.crop);
    GST_OBJECT_UNLOCK(decoder);
    return is_unknown ? (gst_jfif_turns(direction) ? SHAPE_UNKNOWN : SIZE_UNKNOWN)
           : direction == GST_VIDEO_ORIENTATION_AUTO         ? SIZE_LIKELY
           : gst_jfif_orientation_for(direction)->turn.swaps ? SIZE_SWAPPED
                                                             : SIZE_KEPT;
}

/* Takes the caps, which may be NULL. */
static GstCaps *without_size(GstCaps *caps, gboolean keeps_aspect_ratio)
{
    caps = caps ? gst_caps_make_writable(caps) : NULL;
    for (guint i = 0; caps && i < gst_caps_get_size(caps); i++)
        gst_structure_remove_fields(gst_caps_get_structure(caps, i), "width", "height",
                                    keeps_aspect_ratio ? NULL : "pixel-aspect-ratio", NULL);
    return caps;
}

/* The lengths that round up to these when they are divided: 159 and 160, for 80 and a half. */
static void multiply_range(GValue *result, const GValue *range, int scale)
{
    gboolean is_range = GST_VALUE_HOLDS_INT_RANGE(range);
    int one = G_VALUE_HOLDS_INT(range) ? g_value_get_int(range) : 1;
    int least = CLAMP(is_range ? gst_value_get_int_range_min(range) : one, 1, G_MAXUINT16),
        most = CLAMP(is_range ? gst_value_get_int_range_max(range) : one, least, G_MAXUINT16);
    gst_value_set_int_range(g_value_init(result, GST_TYPE_INT_RANGE), (least - 1) * scale + 1,
                            most * scale);
}
static void multiply_lengths(GValue *result, const GValue *lengths, int scale)
{
    if (GST_VALUE_HOLDS_LIST(lengths)) {
        gst_value_list_init(result, 0);
        for (guint i = 0; i < gst_value_list_get_size(lengths); i++) {
            GValue item = G_VALUE_INIT;
            multiply_range(&item, gst_value_list_get_value(lengths, i), scale);
            gst_value_list_append_and_take_value(result, &item);
        }
    } else {
        multiply_range(result, lengths, scale);
    }
}

static void set_length(GstStructure *to, const char *field, const GValue *lengths, int scale)
{
    GValue multiplied = G_VALUE_INIT;
    if (lengths && scale > 1) {
        multiply_lengths(&multiplied, lengths, scale);
        gst_structure_take_value(to, field, &multiplied);
    } else if (lengths) {
        gst_structure_set_value(to, field, lengths);
    }
}

/* The input that each of downstream's wishes needs, at a scale. */
static GstCaps *before_scaling(const GstCaps *wishes, int scale, gboolean swaps)
{
    GstCaps *needs = without_size(gst_caps_copy(wishes), !swaps);
    for (guint i = 0; i < gst_caps_get_size(needs); i++) {
        const GstStructure *wish = gst_caps_get_structure(wishes, i);
        GstStructure *need = gst_caps_get_structure(needs, i);
        set_length(need, swaps ? "height" : "width", gst_structure_get_value(wish, "width"), scale);
        set_length(need, swaps ? "width" : "height", gst_structure_get_value(wish, "height"),
                   scale);
    }
    return needs;
}

static GstCaps *ask_downstream(GstVideoDecoder *decoder, GstCaps *question)
{
    g_autoptr(GstCaps) wishes = gst_video_decoder_proxy_getcaps(decoder, NULL, question);
    gst_clear_caps(&question);
    return gst_jfif_caps_without_colour(wishes);
}

/* The sizes that take more than a plain decode. */
static GstCaps *other_sizes(GstVideoDecoder *decoder, SizeRule rule, GstCaps *filter)
{
    gboolean keeps_aspect_ratio = rule == SIZE_KEPT || rule == SIZE_UNKNOWN;
    GstCaps *wishes = ask_downstream(
        decoder, without_size(gst_jfif_caps_without_colour(filter), keeps_aspect_ratio));
    if (rule >= SIZE_LIKELY)
        return without_size(wishes, keeps_aspect_ratio);
    GstCaps *sizes = gst_caps_new_empty();
    for (int scale = 1; scale <= 8; scale *= 2)
        sizes = gst_caps_merge(sizes, before_scaling(wishes, scale, rule == SIZE_SWAPPED));
    gst_caps_unref(wishes);
    return sizes;
}

GstCaps *gst_jfif_dec_wanted_input(GstVideoDecoder *decoder, const GstJfifDecProperties *properties,
                                   GstCaps *filter)
{
    SizeRule rule = size_rule(decoder, properties);
    GstCaps *answer = rule == SIZE_KEPT || rule == SIZE_LIKELY
                          ? ask_downstream(decoder, gst_jfif_caps_without_colour(filter))
                          : gst_caps_new_empty();
    if (gst_jfif_needs_reserve(answer, filter))
        answer = gst_caps_merge(answer, other_sizes(decoder, rule, filter));
    return gst_jfif_answer_for_jpeg(answer, filter);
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
