/* SPDX-License-Identifier: MIT */
#include "decoder/input_caps.h"

#include "common/caps_fields.h"

/* What the properties imply about the input size for a given output size. */
typedef struct {
    int scale; /* 1 leaves the scale to downstream. */
    int cropped_across, cropped_down;
    gboolean swaps;
    gboolean turns_stills;
    gboolean may_swap; /* The picture's own orientation decides. */
    /* The output may be a thumbnail, whose size says nothing of the input's. */
    gboolean is_unknown;
} Sizing;

static Sizing sizing_of(GstVideoDecoder *decoder, const GstJfifDecProperties *properties)
{
    GST_OBJECT_LOCK(decoder);
    GstVideoOrientationMethod direction = (GstVideoOrientationMethod)properties->input.direction;
    JfifCrop crop = properties->input.crop;
    Sizing sizing = {MAX(properties->scale, 1),
                     (int)MIN((gint64)crop.left + crop.right, G_MAXUINT16),
                     (int)MIN((gint64)crop.top + crop.bottom, G_MAXUINT16),
                     gst_jfif_orientation_for(direction)->turn.swaps,
                     direction != GST_VIDEO_ORIENTATION_IDENTITY,
                     direction == GST_VIDEO_ORIENTATION_AUTO,
                     properties->thumbnail};
    GST_OBJECT_UNLOCK(decoder);
    return sizing;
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

/* The input lengths that give a range of output lengths: 169 and 170 for 80, with a scale of 2 and
 * a crop of 10. */
static void range_before(GValue *result, const GValue *range, int scale, int cropped)
{
    gboolean is_range = GST_VALUE_HOLDS_INT_RANGE(range);
    int one = G_VALUE_HOLDS_INT(range) ? g_value_get_int(range) : 1;
    int least = CLAMP(is_range ? gst_value_get_int_range_min(range) : one, 1, G_MAXUINT16),
        most = CLAMP(is_range ? gst_value_get_int_range_max(range) : one, least, G_MAXUINT16);
    least = (least - 1) * scale + 1 + cropped;
    most = most * scale + cropped;
    if (least < most)
        gst_value_set_int_range(g_value_init(result, GST_TYPE_INT_RANGE), least, most);
    else
        g_value_set_int(g_value_init(result, G_TYPE_INT), least);
}

static void set_length(GstStructure *to, const char *field, const GValue *lengths, int scale,
                       int cropped)
{
    GValue before = G_VALUE_INIT;
    if (!lengths)
        return;
    if (scale == 1 && !cropped) {
        gst_value_init_and_copy(&before, lengths);
    } else if (GST_VALUE_HOLDS_LIST(lengths)) {
        gst_value_list_init(&before, 0);
        for (guint i = 0; i < gst_value_list_get_size(lengths); i++) {
            GValue item = G_VALUE_INIT;
            range_before(&item, gst_value_list_get_value(lengths, i), scale, cropped);
            gst_value_list_append_and_take_value(&before, &item);
        }
    } else {
        range_before(&before, lengths, scale, cropped);
    }
    gst_structure_take_value(to, field, &before);
}

/* The input caps that would give each of downstream's structures. */
static GstCaps *input_for(const GstCaps *wishes, Sizing sizing)
{
    GstCaps *needs = without_size(gst_caps_copy(wishes), !sizing.swaps);
    for (guint i = 0; i < gst_caps_get_size(needs); i++) {
        const GstStructure *wish = gst_caps_get_structure(wishes, i);
        GstStructure *need = gst_caps_get_structure(needs, i);
        set_length(need, sizing.swaps ? "height" : "width", gst_structure_get_value(wish, "width"),
                   sizing.scale, sizing.cropped_across);
        set_length(need, sizing.swaps ? "width" : "height", gst_structure_get_value(wish, "height"),
                   sizing.scale, sizing.cropped_down);
    }
    return needs;
}

static GstCaps *ask_downstream(GstVideoDecoder *decoder, GstCaps *question)
{
    g_autoptr(GstCaps) wishes = gst_video_decoder_proxy_getcaps(decoder, NULL, question);
    gst_clear_caps(&question);
    return gst_jfif_caps_without_colour(wishes);
}

/* Fallback sizes, which need scaling or turning. */
static GstCaps *other_sizes(GstVideoDecoder *decoder, Sizing sizing, GstCaps *filter)
{
    gboolean keeps_aspect_ratio = !sizing.swaps && !sizing.may_swap;
    g_autoptr(GstCaps) wishes = ask_downstream(
        decoder, without_size(gst_jfif_caps_without_colour(filter), keeps_aspect_ratio));
    GstCaps *sizes = gst_caps_new_empty();
    for (int last = sizing.scale > 1 ? sizing.scale : 8; !sizing.is_unknown && sizing.scale <= last;
         sizing.scale *= 2)
        sizes = gst_caps_merge(sizes, input_for(wishes, sizing));
    if (sizing.is_unknown || sizing.may_swap)
        return gst_caps_merge(sizes, without_size(g_steal_pointer(&wishes), keeps_aspect_ratio));
    if (sizing.turns_stills &&
        gst_jfif_narrow_caps(&wishes, "framerate", GST_TYPE_FRACTION, 0, 1, NULL))
        return gst_caps_merge(sizes, without_size(g_steal_pointer(&wishes), FALSE));
    return sizes;
}

GstCaps *gst_jfif_dec_wanted_input(GstVideoDecoder *decoder, const GstJfifDecProperties *properties,
                                   GstCaps *filter)
{
    Sizing sizing = sizing_of(decoder, properties);
    gboolean keeps_size = sizing.scale == 1 && !sizing.cropped_across && !sizing.cropped_down &&
                          !sizing.swaps && !sizing.is_unknown;
    GstCaps *answer = keeps_size ? ask_downstream(decoder, gst_jfif_caps_without_colour(filter))
                                 : gst_caps_new_empty();
    if (gst_jfif_needs_second_choices(answer, filter))
        answer = gst_caps_merge(answer, other_sizes(decoder, sizing, filter));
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
    /* Multiview modes within one picture, such as side by side, are kept. Any other is cleared. */
    if (GST_VIDEO_INFO_MULTIVIEW_MODE(input) >= GST_VIDEO_MULTIVIEW_MODE_FRAME_BY_FRAME)
        GST_VIDEO_INFO_MULTIVIEW_MODE(input) = GST_VIDEO_MULTIVIEW_MODE_NONE;
    input->views = 1;
}
