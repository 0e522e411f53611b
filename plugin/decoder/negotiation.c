#include "decoder/negotiation.h"

#include "common/caps_fields.h"
#include "decoder/scale_choice.h"

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

void gst_jfif_negotiation_set_picture(GstJfifNegotiation *negotiation,
                                      const GstJfifPictureSource *source,
                                      const GstJfifDecSettings *settings)
{
    for (int i = 0; i < 2; i++) {
        GstJfifShape shape =
            i < source->presentation_count
                ? gst_jfif_shape(source, &source->presentations[i].geometry, settings)
                : (GstJfifShape){0};
        negotiation->is_stale |= !gst_jfif_same_shape(&shape, &negotiation->shapes[i]);
        negotiation->shapes[i] = shape;
    }
}

/* A muxer takes any size, but no change of it. */
static gboolean needs_stored_size(const GstJfifNegotiation *negotiation, GstCaps *allowed)
{
    const GstJfifShape *upright = &negotiation->shapes[0], *stored = &negotiation->shapes[1];
    if (!stored->extents->width)
        return FALSE;
    if (negotiation->is_in_use && negotiation->delivery.downstream.has_muxer &&
        stored->extents->width == negotiation->shape.extents->width &&
        stored->extents->height == negotiation->shape.extents->height)
        return TRUE;
    return gst_jfif_least_scale_taken(stored, allowed) <
           gst_jfif_least_scale_taken(upright, allowed);
}

static void choose_shape(GstJfifNegotiation *negotiation, GstCaps *allowed)
{
    GstJfifDelivery *delivery = &negotiation->delivery;
    delivery->is_as_stored = needs_stored_size(negotiation, allowed);
    const GstJfifShape *shape = &negotiation->shapes[delivery->is_as_stored];
    negotiation->is_in_use &= gst_jfif_same_layout(shape, &negotiation->shape);
    negotiation->shape = *shape;
    delivery->scale = gst_jfif_choose_scale(shape, allowed);
    GstJfifExtent stored = gst_jfif_shape_at(&negotiation->shapes[1], delivery->scale);
    g_atomic_int_set(&negotiation->stored_width, stored.width);
    g_atomic_int_set(&negotiation->stored_height, stored.height);
}

static void describe_fields(GstVideoInfo *info, const GstJfifShape *shape, int scale)
{
    GstVideoFieldOrder order = GST_VIDEO_INFO_FIELD_ORDER(info);
    if (shape->fields != JFIF_FIELDS_NONE) {
        info->interlace_mode = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
        order = shape->fields == JFIF_FIELDS_TOP_FIRST ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                                       : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
    } else if (scale > 1 || shape->is_thumbnail || shape->is_sideways) {
        /* Scaling blends the fields that one picture holds, and a turn makes columns of them. */
        info->interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
        order = GST_VIDEO_FIELD_ORDER_UNKNOWN;
    }
    if (order != GST_VIDEO_FIELD_ORDER_UNKNOWN && gst_jfif_shape_at(shape, scale).swaps_fields)
        order = order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                    ? GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST
                    : GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
    GST_VIDEO_INFO_FIELD_ORDER(info) = order;
}

/* The input's description, with what the picture knows better. */
static GstVideoInfo inherit(const GstJfifShape *shape, int scale, const GstVideoCodecState *input)
{
    GstVideoInfo info;
    gst_video_info_init(&info);
    if (input)
        info = input->info;
    if (info.par_n == info.par_d || info.par_n == 0 ||
        gst_jfif_repeats_density(info.par_n, info.par_d, shape->false_density)) {
        info.par_n = MAX(shape->par_n, 1);
        info.par_d = MAX(shape->par_d, 1);
    }
    if (shape->is_sideways) {
        int par_n = info.par_n;
        info.par_n = info.par_d;
        info.par_d = par_n;
    }
    if (shape->is_rearranged)
        GST_VIDEO_INFO_MULTIVIEW_MODE(&info) = GST_VIDEO_MULTIVIEW_MODE_NONE;
    describe_fields(&info, shape, scale);
    return info;
}

/* Caps compare strings, and "2:3:5:1" is not "bt709", so downstream's spelling is kept. */
static void describe_output(GstVideoCodecState *state, const GstJfifOutput *output)
{
    GstVideoInfo *info = &state->info;
    info->par_n = output->par_n;
    info->par_d = output->par_d;
    if (output->colorimetry)
        gst_video_colorimetry_from_string(&info->colorimetry, output->colorimetry);
    if (output->chroma_site)
        info->chroma_site = gst_video_chroma_site_from_string(output->chroma_site);
    if (GST_VIDEO_INFO_MULTIVIEW_MODE(info) == GST_VIDEO_MULTIVIEW_MODE_NONE)
        GST_VIDEO_INFO_MULTIVIEW_MODE(info) = GST_VIDEO_MULTIVIEW_MODE_MONO;
    state->caps = gst_video_info_to_caps(info);
    if (output->colorimetry)
        gst_caps_set_simple(state->caps, "colorimetry", G_TYPE_STRING, output->colorimetry, NULL);
    if (output->chroma_site)
        gst_caps_set_simple(state->caps, "chroma-site", G_TYPE_STRING, output->chroma_site, NULL);
}

gboolean gst_jfif_negotiation_choose(GstJfifNegotiation *negotiation, GstVideoDecoder *decoder,
                                     GstVideoCodecState *input)
{
    const GstJfifShape *shape = &negotiation->shape;
    g_autoptr(GstCaps) ours = gst_pad_get_pad_template_caps(decoder->srcpad), allowed = NULL;
    negotiation->delivery.downstream = gst_jfif_downstream(decoder->srcpad, &allowed);
    g_atomic_int_set(&negotiation->awaits_link,
                     negotiation->delivery.downstream.is_unlinked && !negotiation->is_in_use);
    gst_caps_take(&allowed, gst_caps_intersect_full(allowed, ours, GST_CAPS_INTERSECT_FIRST));
    choose_shape(negotiation, allowed);
    int scale = negotiation->delivery.scale;
    GstVideoCodecState inherited = {.info = inherit(shape, scale, input)};
    GstJfifOutputFacts facts = {shape, gst_jfif_shape_at(shape, scale), &inherited.info,
                                negotiation->is_in_use ? &negotiation->output : NULL,
                                negotiation->delivery.downstream};
    guint width = (guint)facts.extent.width, height = (guint)facts.extent.height;
    GstJfifOutput output;
    GstVideoInfo trial;
    if (!gst_jfif_choose_output(&output, ours, allowed, &facts)) {
        GST_INFO_OBJECT(decoder, "Downstream takes none of our formats");
        return FALSE;
    }
    negotiation->is_too_large = !gst_video_info_set_format(&trial, output.format, width, height);
    if (negotiation->is_too_large)
        return FALSE;
    GstVideoCodecState *state =
        gst_video_decoder_set_output_state(decoder, output.format, width, height, &inherited);
    describe_output(state, &output);
    GST_INFO_OBJECT(decoder, "Format: %s, since %s.%s Caps: %" GST_PTR_FORMAT,
                    gst_video_format_to_string(output.format), output.reason,
                    gst_jfif_wants_limited_range(&facts.downstream) ? " Video is limited range."
                                                                    : "",
                    (void *)state->caps);
    gst_video_codec_state_unref(state);
    negotiation->output = output;
    return TRUE;
}

/* An autoplugger links downstream only once it has seen caps, so it may take a second round. */
gboolean gst_jfif_negotiation_settle(GstJfifNegotiation *negotiation, GstVideoDecoder *decoder)
{
    enum { MOST_ROUNDS = 3 };
    negotiation->is_too_large = FALSE;
    for (int round = 0; round < MOST_ROUNDS; round++)
        if (negotiation->is_stale || gst_pad_needs_reconfigure(decoder->srcpad))
            negotiation->is_stale = !gst_video_decoder_negotiate(decoder);
    return !negotiation->is_stale;
}

gboolean gst_jfif_negotiation_is_overtaken(GstVideoDecoder *decoder)
{
    if (!gst_pad_needs_reconfigure(decoder->srcpad))
        return FALSE;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(decoder->srcpad);
    g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(decoder->srcpad, caps);
    return gst_caps_is_empty(allowed);
}

/* The autoplugger holds our caps, or the query after them, while its pad is linked. They must go no
 * further: x264enc keeps the range of the first caps that it gets, and a mixer loses a still. */
static GstPadProbeReturn stop_first_caps(GstPad *pad, GstPadProbeInfo *info, gpointer negotiation)
{
    gboolean carries_caps = GST_IS_QUERY(info->data)
                                ? GST_QUERY_TYPE(info->data) == GST_QUERY_ALLOCATION
                                : GST_EVENT_TYPE(info->data) == GST_EVENT_CAPS;
    g_autoptr(GstCaps) allowed = NULL;
    if (!carries_caps || !g_atomic_int_get(&((GstJfifNegotiation *)negotiation)->awaits_link) ||
        gst_jfif_downstream(pad, &allowed).is_unlinked)
        return GST_PAD_PROBE_OK;
    gst_pad_mark_reconfigure(pad);
    return GST_PAD_PROBE_DROP;
}

void gst_jfif_negotiation_guard_pad(GstJfifNegotiation *negotiation, GstPad *source_pad)
{
    gst_pad_add_probe(source_pad,
                      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                      stop_first_caps, negotiation, NULL);
}

gboolean gst_jfif_negotiation_answer(GstJfifNegotiation *negotiation, GstPad *source_pad,
                                     GstQuery *query)
{
    g_autoptr(GstCaps) first = gst_pad_get_current_caps(source_pad);
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS || !first ||
        !g_atomic_int_get(&negotiation->awaits_link))
        return FALSE;
    GstCaps *filter, *others = gst_jfif_caps_without_colour(first);
    int width = g_atomic_int_get(&negotiation->stored_width),
        height = g_atomic_int_get(&negotiation->stored_height);
    if (width) {
        GstCaps *stored = gst_caps_copy(others);
        gst_caps_set_simple(stored, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
        gst_structure_remove_field(gst_caps_get_structure(stored, 0), "pixel-aspect-ratio");
        gst_caps_append(others, stored);
    }
    gst_query_parse_caps(query, &filter);
    g_autoptr(GstCaps) answer =
        gst_jfif_filter_answer(gst_caps_merge(gst_caps_ref(first), others), filter);
    gst_query_set_caps_result(query, answer);
    return TRUE;
}
