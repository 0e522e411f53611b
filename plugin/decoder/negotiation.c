/* SPDX-License-Identifier: MIT */
#include "decoder/negotiation.h"

#include "common/caps_fields.h"
#include "common/raw_formats.h"

static const GValue *format_list(const GstCaps *caps)
{
    return gst_structure_get_value(gst_caps_get_structure(caps, 0), "format");
}

static gboolean takes(const GstCaps *caps, const GValue *format)
{
    for (guint i = 0; i < gst_caps_get_size(caps); i++)
        if (gst_value_intersect(
                NULL, gst_structure_get_value(gst_caps_get_structure(caps, i), "format"), format))
            return TRUE;
    return FALSE;
}

static gboolean takes_every_8_bit_format(const GstCaps *caps)
{
    static GstStaticCaps all = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_8_BIT_FORMATS));
    g_autoptr(GstCaps) wanted = gst_static_caps_get(&all);
    for (guint i = 0; i < gst_value_list_get_size(format_list(wanted)); i++)
        if (!takes(caps, gst_value_list_get_value(format_list(wanted), i)))
            return FALSE;
    return TRUE;
}

/* A converter lists first the caps that pass through it, and then everything. This keeps the first
 * part. */
static GstCaps *without_converting(const GstCaps *allowed)
{
    GstCaps *direct = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(allowed); i++) {
        g_autoptr(GstCaps) entry = gst_caps_copy_nth(allowed, i);
        if (i > 0 && takes_every_8_bit_format(entry))
            break;
        gst_caps_append(direct, g_steal_pointer(&entry));
    }
    return direct;
}

static GstJfifColours colours_named(const char *name)
{
    GstVideoColorimetry colorimetry = gst_jfif_colorimetry_named(name);
    return gst_jfif_colours(&colorimetry);
}

static gboolean insists_on_hdr(const GstCaps *allowed)
{
    g_autoptr(GstCaps) direct = without_converting(allowed);
    return !gst_caps_is_empty(direct) && gst_jfif_is_hdr(colours_named(gst_jfif_settle_colorimetry(
                                             &direct, GST_JFIF_COLORIMETRY)));
}

/* How badly a format suits the picture. Its own layout costs least, and any loss costs more than
 * any waste. */
static int cost_of(const GstVideoFormatInfo *format, const GstJfifPictureFormat *picture)
{
    enum {
        LOST_COLOUR = 100000,
        LOST_HALVING = 1000,
        LOST_BIT = 300,
        OTHER_MODEL = 200,
        WASTED_HALVING = 20,
        WASTED_BIT = 10
    };
    gboolean is_grey = picture->model == JFIF_MODEL_GREY,
             is_ycbcr = picture->model == JFIF_MODEL_YCBCR;
    int bits = (int)format->depth[0] - picture->precision;
    int cost = bits < 0 ? -bits * LOST_BIT : bits * WASTED_BIT;
    if (GST_VIDEO_FORMAT_INFO_IS_GRAY(format))
        return cost + (is_grey ? 0 : LOST_COLOUR);
    if (is_grey)
        return cost + OTHER_MODEL;

    int across = picture->subsample_x, down = picture->subsample_y;
    gboolean has_layout = is_ycbcr && ((across == 2 && (down == 1 || down == 2)) ||
                                       (across == 4 && down == 1 && picture->precision <= 8));
    const int halvings[2] = {(int)format->w_sub[1] - (has_layout ? across / 2 : 0),
                             (int)format->h_sub[1] - (has_layout ? down / 2 : 0)};
    for (int axis = 0; axis < 2; axis++)
        cost +=
            halvings[axis] > 0 ? halvings[axis] * LOST_HALVING : -halvings[axis] * WASTED_HALVING;
    return cost + (is_ycbcr == !GST_VIDEO_FORMAT_INFO_IS_YUV(format) ? OTHER_MODEL : 0);
}

static GstVideoFormat cheapest_format(const GstCaps *ours, const GstCaps *direct,
                                      const GstJfifPictureFormat *picture)
{
    GstVideoFormat best = GST_VIDEO_FORMAT_UNKNOWN;
    int least = G_MAXINT;
    for (guint i = 0; i < gst_value_list_get_size(format_list(ours)); i++) {
        const GValue *name = gst_value_list_get_value(format_list(ours), i);
        GstVideoFormat format = gst_video_format_from_string(g_value_get_string(name));
        int cost = cost_of(gst_video_format_get_info(format), picture);
        if (cost < least && takes(direct, name)) {
            best = format;
            least = cost;
        }
    }
    return best;
}

static gboolean take_format(GstJfifOutput *output, GstCaps **allowed, GstVideoFormat format,
                            const char *reason)
{
    output->format = format;
    output->reason = reason;
    return gst_jfif_narrow_caps(allowed, "format", G_TYPE_STRING,
                                gst_video_format_to_string(format), NULL);
}

/* The reason to prefer I420, or NULL. It is what jpegdec gives, and what video encoders need to
 * write files that play everywhere. A scaler lists its passthrough formats only for its output
 * size, so formats are also looked for in all of `taken`. */
static const char *need_for_i420(const GstCaps *direct, const GstCaps *taken,
                                 const GstJfifDownstream *downstream)
{
    if (downstream->is_only_display)
        return NULL;
    g_autoptr(GstCaps) at_any_size = without_converting(taken);
    if (!takes_every_8_bit_format(direct) ||
        (!takes_every_8_bit_format(at_any_size) &&
         gst_jfif_narrow_caps(&at_any_size, "format", G_TYPE_STRING, "I420", NULL)))
        return "downstream is choosy, and takes it";
    if (downstream->has_mixer)
        return "a mixer passes its input's format on";
    if (downstream->has_video_receiver)
        return "a video encoder or a video sink is downstream";
    /* The application sees these caps, and may expect jpegdec's. */
    return downstream->is_unlinked ? "nothing is linked yet" : NULL;
}

static void choose_format(GstJfifOutput *output, GstCaps **allowed, const GstCaps *ours,
                          const GstCaps *taken, const GstJfifOutputFacts *facts)
{
    GstJfifPictureFormat wanted = *facts->picture, *picture = &wanted;
    if (!wanted.lossless && insists_on_hdr(*allowed))
        wanted.precision = MAX(wanted.precision, 10); /* Eight bits of PQ would band. */
    /* What suited a display may not suit an encoder that has joined it. */
    output->is_for_display = facts->downstream.is_only_display;
    if (facts->current && (output->is_for_display || !facts->current->is_for_display) &&
        take_format(output, allowed, facts->current->format, "downstream still takes it"))
        return;
    gst_caps_take(allowed, without_converting(*allowed));
    gboolean is_usual =
        picture->model == JFIF_MODEL_YCBCR && picture->precision == 8 && !picture->lossless;
    const char *need = need_for_i420(*allowed, taken, &facts->downstream);
    if (is_usual && need && take_format(output, allowed, GST_VIDEO_FORMAT_I420, need))
        return;
    GstVideoFormat format = cheapest_format(ours, *allowed, picture);
    take_format(output, allowed, format,
                format == cheapest_format(ours, ours, picture)
                    ? "it is the picture's own layout"
                    : "it loses least of those that downstream takes");
}

static void choose_colour(GstJfifOutput *output, GstCaps **allowed, const GstJfifOutputFacts *facts)
{
    GstVideoInfo usual;
    gst_video_info_set_format(&usual, output->format, 1, 1);
    gboolean is_yuv = GST_VIDEO_INFO_IS_YUV(&usual);
    gboolean limits_range =
        is_yuv && !facts->picture->lossless && gst_jfif_wants_limited_range(&facts->downstream);
    GstVideoColorimetry colorimetry = GST_VIDEO_INFO_IS_RGB(&usual) ? usual.colorimetry
                                      : is_yuv                      ? facts->picture->colorimetry
                                                                    : GST_JFIF_COLORIMETRY;
    if (limits_range)
        colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
    const char *site = is_yuv ? "jpeg" : NULL;
    /* A video sink that is linked late needs limited range, which is worth new caps. But a muxer
     * would refuse those, and an encoder may ignore them. */
    if (facts->current && facts->current->format == output->format &&
        (!limits_range || facts->downstream.has_muxer || facts->downstream.has_video_encoder)) {
        gst_video_colorimetry_from_string(&colorimetry, facts->current->colorimetry);
        site = facts->current->chroma_site;
    }
    output->colorimetry = gst_jfif_settle_colorimetry(allowed, colorimetry);
    GstJfifColours colours = colours_named(output->colorimetry);
    output->is_hdr = gst_jfif_is_hdr(colours);
    output->peak = !output->is_hdr                                    ? 0
                   : colours.transfer == GST_VIDEO_TRANSFER_SMPTE2084 ? facts->picture->pq_peak
                                                                      : facts->picture->hlg_peak;
    if (output->is_hdr && facts->current && facts->downstream.has_muxer)
        output->peak = facts->current->peak;
    output->chroma_site = site ? gst_jfif_settle_field(allowed, "chroma-site", site) : NULL;
}

/* Where downstream insists on another ratio, the pixels are labelled with it, as jpegdec's are. */
static void choose_aspect_ratio(GstJfifOutput *output, GstCaps **allowed,
                                const GstVideoInfo *wanted)
{
    static const char field[] = "pixel-aspect-ratio";
    output->par_n = wanted->par_n;
    output->par_d = wanted->par_d;
    if (gst_jfif_narrow_caps(allowed, field, GST_TYPE_FRACTION, output->par_n, output->par_d, NULL))
        return;
    g_autoptr(GstStructure) first = gst_structure_copy(gst_caps_get_structure(*allowed, 0));
    gst_structure_fixate_field_nearest_fraction(first, field, 1, 1);
    gst_structure_get_fraction(first, field, &output->par_n, &output->par_d);
    gst_jfif_narrow_caps(allowed, field, GST_TYPE_FRACTION, output->par_n, output->par_d, NULL);
}

gboolean gst_jfif_choose_output(GstJfifOutput *output, GstCaps *ours, GstCaps *taken,
                                const GstJfifOutputFacts *facts)
{
    const GstVideoInfo *inherited = facts->inherited;
    g_autoptr(GstCaps) allowed = gst_caps_ref(taken);
    /* Downstream may still take a size that it no longer asks for, as while a camera changes mode.
     * So a size that does not fit fails only when the caps are refused. */
    if (!gst_jfif_narrow_caps(&allowed, "width", G_TYPE_INT, facts->extent.width, "height",
                              G_TYPE_INT, facts->extent.height, NULL) &&
        facts->current) {
        *output = *facts->current;
        output->reason = "downstream offers nothing else at this size";
        return TRUE;
    }
    if (gst_caps_is_empty(allowed))
        return FALSE;
    gst_jfif_narrow_caps(&allowed, "framerate", GST_TYPE_FRACTION,
                         inherited->flags & GST_VIDEO_FLAG_VARIABLE_FPS ? 0 : inherited->fps_n,
                         inherited->fps_d, NULL);
    gst_jfif_narrow_caps(&allowed, "interlace-mode", G_TYPE_STRING,
                         gst_video_interlace_mode_to_string(inherited->interlace_mode), NULL);
    choose_aspect_ratio(output, &allowed, inherited);
    choose_format(output, &allowed, ours, taken, facts);
    choose_colour(output, &allowed, facts);
    return TRUE;
}

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

void gst_jfif_negotiation_set_picture(GstJfifNegotiation *negotiation,
                                      const GstJfifPictureSource *source,
                                      const GstJfifDecSettings *settings)
{
    for (int i = 0; i < 2; i++) {
        GstJfifPictureFormat picture =
            i < source->view_count ? gst_jfif_picture_format(source, &source->views[i], settings)
                                   : (GstJfifPictureFormat){0};
        negotiation->is_stale |= !gst_jfif_same_picture_format(&picture, &negotiation->pictures[i]);
        negotiation->pictures[i] = picture;
    }
}

/* Whether a still must stay unturned to suit downstream. A muxer takes any size, but no change of
 * size. */
static gboolean needs_stored_size(const GstJfifNegotiation *negotiation, GstCaps *allowed)
{
    const GstJfifPictureFormat *upright = &negotiation->pictures[0],
                               *stored = &negotiation->pictures[1];
    if (!stored->extents->width)
        return FALSE;
    if (negotiation->is_in_use && negotiation->negotiated.downstream.has_muxer &&
        stored->extents->width == negotiation->picture.extents->width &&
        stored->extents->height == negotiation->picture.extents->height)
        return TRUE;
    return gst_jfif_least_scale_taken(stored, allowed) <
           gst_jfif_least_scale_taken(upright, allowed);
}

static void choose_view(GstJfifNegotiation *negotiation, GstCaps *allowed)
{
    GstJfifNegotiated *negotiated = &negotiation->negotiated;
    negotiated->is_as_stored = needs_stored_size(negotiation, allowed);
    const GstJfifPictureFormat *picture = &negotiation->pictures[negotiated->is_as_stored];
    negotiation->is_in_use &= gst_jfif_same_layout(picture, &negotiation->picture);
    negotiation->picture = *picture;
    negotiated->scale = gst_jfif_choose_scale(picture, allowed);
    GstJfifExtent stored = gst_jfif_format_extent(&negotiation->pictures[1], negotiated->scale);
    g_atomic_int_set(&negotiation->stored_width, stored.width);
    g_atomic_int_set(&negotiation->stored_height, stored.height);
}

static void describe_fields(GstVideoInfo *info, const GstJfifPictureFormat *picture, int scale)
{
    GstVideoFieldOrder order = GST_VIDEO_INFO_FIELD_ORDER(info);
    if (picture->fields != JFIF_FIELDS_NONE) {
        info->interlace_mode = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
        order = picture->fields == JFIF_FIELDS_TOP_FIRST ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                                         : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
    } else if (scale > 1 || picture->is_thumbnail || picture->is_sideways) {
        /* Scaling blends the two fields of one picture, and a quarter turn makes them columns. */
        info->interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
        order = GST_VIDEO_FIELD_ORDER_UNKNOWN;
    }
    if (order != GST_VIDEO_FIELD_ORDER_UNKNOWN &&
        gst_jfif_format_extent(picture, scale).swaps_fields)
        order = order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                    ? GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST
                    : GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
    GST_VIDEO_INFO_FIELD_ORDER(info) = order;
}

/* The input's video info, corrected by what the picture itself says. */
static GstVideoInfo inherit(const GstJfifPictureFormat *picture, int scale,
                            const GstVideoCodecState *input)
{
    GstVideoInfo info;
    gst_video_info_init(&info);
    if (input)
        info = input->info;
    if (info.par_n == info.par_d || info.par_n == 0 ||
        gst_jfif_repeats_density(info.par_n, info.par_d, picture->false_density)) {
        info.par_n = picture->par_n;
        info.par_d = picture->par_d;
    }
    if (picture->is_sideways) {
        int par_n = info.par_n;
        info.par_n = info.par_d;
        info.par_d = par_n;
    }
    if (picture->is_rearranged)
        GST_VIDEO_INFO_MULTIVIEW_MODE(&info) = GST_VIDEO_MULTIVIEW_MODE_NONE;
    describe_fields(&info, picture, scale);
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
    if (output->peak)
        gst_video_content_light_level_add_to_caps(
            &(GstVideoContentLightLevel){(guint16)output->peak}, state->caps);
}

gboolean gst_jfif_negotiation_choose(GstJfifNegotiation *negotiation, GstVideoDecoder *decoder,
                                     GstVideoCodecState *input)
{
    const GstJfifPictureFormat *picture = &negotiation->picture;
    g_autoptr(GstCaps) ours = gst_pad_get_pad_template_caps(decoder->srcpad), allowed = NULL;
    negotiation->negotiated.downstream = gst_jfif_downstream(decoder->srcpad, &allowed);
    g_atomic_int_set(&negotiation->awaits_link,
                     negotiation->negotiated.downstream.is_unlinked && !negotiation->is_in_use);
    gst_caps_take(&allowed, gst_caps_intersect_full(allowed, ours, GST_CAPS_INTERSECT_FIRST));
    choose_view(negotiation, allowed);
    int scale = negotiation->negotiated.scale;
    GstVideoCodecState inherited = {.info = inherit(picture, scale, input)};
    GstJfifOutputFacts facts = {picture, gst_jfif_format_extent(picture, scale), &inherited.info,
                                negotiation->is_in_use ? &negotiation->output : NULL,
                                negotiation->negotiated.downstream};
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

/* The autoplugger blocks our first caps, or the query after them, while its pad is being linked.
 * They are dropped here, since x264enc keeps the range of the first caps that it gets, and a mixer
 * would lose a still. */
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

gboolean gst_jfif_negotiation_may_give_hdr(const GstJfifNegotiation *negotiation,
                                           GstPad *source_pad)
{
    if (negotiation->is_in_use && !gst_pad_needs_reconfigure(source_pad))
        return negotiation->output.is_hdr;
    g_autoptr(GstCaps) ours = gst_pad_get_pad_template_caps(source_pad), allowed = NULL;
    gboolean is_unlinked = gst_jfif_downstream(source_pad, &allowed).is_unlinked;
    gst_caps_take(&allowed, gst_caps_intersect_full(allowed, ours, GST_CAPS_INTERSECT_FIRST));
    return is_unlinked || insists_on_hdr(allowed);
}
