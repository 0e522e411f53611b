/* SPDX-License-Identifier: MIT */
#include "transformer/negotiation.h"

#include "common/caps_fields.h"
#include "common/colour_space.h"
#include "common/raw_formats.h"
#include "writing/jpeg_caps.h"

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_tran_debug);
#define GST_CAT_DEFAULT gst_jfif_tran_debug

void gst_jfif_tran_negotiation_clear(GstJfifTranNegotiation *negotiation)
{
    gst_clear_caps(&negotiation->natural);
    negotiation->warned = 0;
}

static void inherit(GstStructure *to, const GstStructure *from, const char *field)
{
    const GValue *value = gst_structure_get_value(from, field);
    if (value)
        gst_structure_set_value(to, field, value);
}

/* Copies the fields that only upstream knows, adjusted for the turn. */
static void inherit_fields(GstStructure *to, const GstStructure *from, JfifTurn turn)
{
    int par_n, par_d;
    inherit(to, from, "framerate");
    inherit(to, from, "max-framerate");
    if (!turn.swaps) {
        inherit(to, from, "pixel-aspect-ratio");
        inherit(to, from, "interlace-mode");
        inherit(to, from, "field-order");
    }
    if (!jfif_is_a_turn(turn)) {
        inherit(to, from, "multiview-mode");
        inherit(to, from, "multiview-flags");
    }
    if (turn.swaps && gst_structure_get_fraction(from, "pixel-aspect-ratio", &par_n, &par_d) &&
        par_n > 0)
        gst_structure_set(to, "pixel-aspect-ratio", GST_TYPE_FRACTION, par_d, par_n, NULL);
    const char *order = gst_structure_get_string(to, "field-order");
    if (order && turn.mirrors_y && g_str_has_suffix(order, "-first"))
        gst_structure_set(to, "field-order", G_TYPE_STRING,
                          g_str_has_prefix(order, "top") ? "bottom-field-first" : "top-field-first",
                          NULL);
}

/* Cameras and parsers set these fields carelessly, so they are trusted only for lossless samples,
 * which are stored unconverted. */
static void describe_colour(GstStructure *to, const GstStructure *from,
                            const JfifRecodedFormat *format)
{
    JfifModel model = format->format.model;
    if (format->is_lossless && from) {
        inherit(to, from, "colorimetry");
        inherit(to, from, "chroma-site");
    } else if (!format->is_lossless && (model == JFIF_MODEL_YCBCR || model == JFIF_MODEL_GREY)) {
        GstVideoColorimetry colorimetry = GST_JFIF_COLORIMETRY;
        if (format->limited_range)
            colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
        g_autofree char *name = gst_video_colorimetry_to_string(&colorimetry);
        gst_structure_set(to, "colorimetry", G_TYPE_STRING, name, "chroma-site", G_TYPE_STRING,
                          "jpeg", NULL);
    }
}

static GstCaps *describe(const JfifRecodedFormat *format, const GstCaps *input, JfifTurn turn)
{
    GstCaps *caps = gst_jfif_format_caps(&format->format);
    GstStructure *fields = gst_caps_get_structure(caps, 0);
    const GstStructure *upstream = input ? gst_caps_get_structure(input, 0) : NULL;
    int par_n, par_d;
    if (upstream)
        inherit_fields(fields, upstream, turn);
    if (upstream && gst_structure_get_fraction(upstream, "pixel-aspect-ratio", &par_n, &par_d) &&
        gst_jfif_repeats_density(par_n, par_d, format->false_density))
        gst_structure_set(fields, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
    describe_colour(fields, upstream, format);
    gst_caps_set_simple(caps, "width", G_TYPE_INT, format->width, "height", G_TYPE_INT,
                        format->height, "parsed", G_TYPE_BOOLEAN, TRUE, NULL);
    gst_jfif_describe_fields(fields, format->fields);
    return caps;
}

static void set_process(JfifRecoderSettings *settings, GstCaps *allowed)
{
    JfifCodingOptions process = jfif_asked_coding(settings);
    gst_jfif_adapt_process(&process, allowed);
    settings->mode = settings->mode == JFIF_AS_INPUT ? (int)process.mode : settings->mode;
    settings->arithmetic =
        settings->arithmetic == JFIF_AS_INPUT ? process.arithmetic : settings->arithmetic;
    settings->extended = process.extended;
}

static JfifStatus suit_rtp(JfifRecoderSettings *settings, const JfifRecoder *recoder,
                           JfifMessage *message)
{
    settings->for_rtp = true;
    JfifStatus status = jfif_recoder_format(recoder, settings, &(JfifRecodedFormat){0}, message);
    settings->for_rtp = status == JFIF_OK;
    return status;
}

/* Adds fields that only downstream gives, such as a frame rate. Takes the caps, and returns NULL if
 * they are not allowed. */
static GstCaps *complete(GstCaps *caps, GstCaps *allowed)
{
    const GstStructure *own = gst_caps_get_structure(caps, 0);
    const char *name = gst_structure_get_string(own, "colorimetry"),
               *site = g_intern_string(gst_structure_get_string(own, "chroma-site"));
    GstVideoColorimetry colorimetry = gst_jfif_colorimetry_named(name);
    gst_caps_take(&caps, gst_jfif_caps_without_colour(caps));
    gst_caps_take(&caps, gst_caps_intersect_full(allowed, caps, GST_CAPS_INTERSECT_FIRST));
    if (gst_caps_is_empty(caps)) {
        gst_caps_unref(caps);
        return NULL;
    }
    gst_jfif_narrow_caps(&caps, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
    gst_jfif_settle_colorimetry(&caps, colorimetry);
    if (site)
        gst_jfif_settle_field(&caps, "chroma-site", site);
    caps = gst_caps_make_writable(gst_caps_truncate(caps));
    GstStructure *fields = gst_caps_get_structure(caps, 0);
    if (gst_structure_has_field(fields, "pixel-aspect-ratio"))
        gst_structure_fixate_field_nearest_fraction(fields, "pixel-aspect-ratio", 1, 1);
    return gst_caps_fixate(caps);
}

static JfifStatus choose(GstJfifTranNegotiation *negotiation, GstPad *source_pad,
                         const JfifRecoder *recoder, const GstCaps *input,
                         JfifRecodedFormat *format, JfifMessage *message)
{
    JfifRecoderSettings *settings = &negotiation->chosen;
    g_autoptr(GstCaps) allowed = NULL, current = gst_pad_get_current_caps(source_pad);
    GstJfifDownstream downstream = gst_jfif_downstream(source_pad, &allowed);
    /* A pipeline that is being rebuilt may offer no caps, and still accept the current ones. */
    if (gst_caps_is_empty(allowed))
        gst_caps_take(&allowed, current ? gst_caps_ref(current) : gst_caps_new_any());
    *settings = negotiation->asked;
    if (downstream.has_rtp_payloader && suit_rtp(settings, recoder, message) != JFIF_OK &&
        gst_jfif_give_up_rtp(GST_PAD_PARENT(source_pad), &downstream, &negotiation->warned,
                             message) != JFIF_OK)
        return JFIF_BAD_SETTINGS;
    if (!settings->for_rtp && !gst_caps_can_intersect(negotiation->natural, allowed))
        set_process(settings, allowed);
    JfifStatus status = jfif_recoder_format(recoder, settings, format, message);
    if (status != JFIF_OK)
        return status;
    g_autoptr(GstCaps) caps = complete(describe(format, input, settings->turn), allowed);
    if (caps && !(current && gst_caps_is_equal(caps, current))) {
        GST_INFO_OBJECT(GST_PAD_PARENT(source_pad), "Format: %" GST_PTR_FORMAT "%s", (void *)caps,
                        settings->for_rtp ? ", as RTP can carry it" : "");
        gst_pad_set_caps(source_pad, caps);
    }
    return caps ? JFIF_OK
                : jfif_fail(message, JFIF_UNSUPPORTED,
                            "downstream's caps do not allow a %dx%d frame with sof-marker=%d and "
                            "its sampling",
                            format->width, format->height, format->format.sof);
}

static gboolean have_same_process(const JfifRecoderSettings *a, const JfifRecoderSettings *b)
{
    return a->mode == b->mode && a->arithmetic == b->arithmetic && a->huffman == b->huffman;
}

JfifStatus gst_jfif_tran_negotiate(GstJfifTranNegotiation *negotiation, GstPad *source_pad,
                                   const JfifRecoder *recoder, GstCaps *input,
                                   JfifRecoderSettings *settings, JfifRecodedFormat *format,
                                   JfifMessage *message)
{
    JfifStatus status = jfif_recoder_format(recoder, settings, format, message);
    if (status != JFIF_OK)
        return status;
    g_autoptr(GstCaps) natural = describe(format, input, settings->turn);
    gboolean is_asked_to = gst_pad_check_reconfigure(source_pad);
    if (is_asked_to || !negotiation->natural || !gst_caps_is_equal(natural, negotiation->natural) ||
        !have_same_process(settings, &negotiation->asked)) {
        gst_caps_replace(&negotiation->natural, natural);
        negotiation->asked = *settings;
        if ((status = choose(negotiation, source_pad, recoder, input, format, message)) !=
            JFIF_OK) {
            gst_clear_caps(&negotiation->natural);
            return status;
        }
    }
    const JfifRecoderSettings *chosen = &negotiation->chosen;
    settings->mode = chosen->mode;
    settings->arithmetic = chosen->arithmetic;
    settings->extended = chosen->extended;
    settings->for_rtp = chosen->for_rtp;
    return JFIF_OK;
}

/* The fields of downstream's caps that also hold for our input. */
static GstCaps *wishes_for_input(const GstCaps *allowed, gboolean with_size, gboolean swaps)
{
    GstCaps *wishes = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(allowed); i++) {
        const GstStructure *wish = gst_caps_get_structure(allowed, i);
        if (!gst_structure_has_name(wish, "image/jpeg"))
            continue;
        GstStructure *need = gst_structure_new_empty("image/jpeg");
        inherit(need, wish, "framerate");
        for (int axis = 0; with_size && axis < 2; axis++) {
            const GValue *length = gst_structure_get_value(wish, axis ? "height" : "width");
            if (length)
                gst_structure_set_value(need, axis != swaps ? "height" : "width", length);
        }
        wishes = gst_caps_merge_structure(wishes, need);
    }
    return wishes;
}

GstCaps *gst_jfif_tran_wanted_input(GstPad *source_pad, const GstJfifTranSettings *settings,
                                    GstCaps *filter)
{
    g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(source_pad, NULL);
    if (gst_caps_is_any(allowed))
        gst_caps_take(&allowed, gst_caps_new_empty_simple("image/jpeg"));
    GstVideoOrientationMethod direction = settings->input.direction;
    gboolean crops = jfif_is_a_crop(settings->input.crop);
    GstCaps *answer =
        wishes_for_input(allowed, !crops, gst_jfif_orientation_for(direction)->turn.swaps);
    /* The size is only a preference, since a picture may have its own orientation or be trimmed. */
    if (gst_jfif_turns(direction) && gst_jfif_needs_second_choices(answer, filter))
        answer = gst_caps_merge(answer, wishes_for_input(allowed, FALSE, FALSE));
    return gst_jfif_answer_for_jpeg(answer, filter);
}
