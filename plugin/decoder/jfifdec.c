/* SPDX-License-Identifier: MIT */
/**
 * SECTION:element-jfifdec
 * @title: jfifdec
 * @see_also: jpegdec, jfifenc
 *
 * Decodes JPEG photos and motion JPEG to any raw format. It mends damaged frames, turns a photo
 * upright, and applies its colour profile.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=photo.jpg ! jfifdec ! imagefreeze ! autovideosink
 * ]|
 * Shows a photo. docs/jfifdec.md is the reference.
 */
#include "decoder/jfifdec.h"

#include "common/allocator.h"
#include "common/element.h"
#include "common/properties.h"
#include "common/raw_formats.h"
#include "common/threads.h"
#include "decoder/input_caps.h"
#include "decoder/negotiation.h"
#include "decoder/output_buffer.h"
#include "decoder/picture_source.h"
#include "decoder/tag_sender.h"
#include "metadata/source_meta.h"
#include "reading/framer.h"
#include "reading/report.h"

static gboolean depends_on(const GstMeta *meta, const char *aspect)
{
    return gst_meta_api_type_has_tag(meta->info->api, g_quark_from_static_string(aspect));
}

static void move_region(const GstJfifPictureSource *source, GstBuffer *to,
                        const GstVideoRegionOfInterestMeta *meta)
{
    GstVideoRectangle area = {(int)meta->x, (int)meta->y, (int)meta->w, (int)meta->h};
    if (!gst_jfif_map_region(source->view, &source->picture, source->scale, &area))
        return;
    GstVideoRegionOfInterestMeta *moved = gst_buffer_add_video_region_of_interest_meta_id(
        to, meta->roi_type, (guint)area.x, (guint)area.y, (guint)area.w, (guint)area.h);
    moved->id = meta->id;
    moved->parent_id = meta->parent_id;
    for (const GList *item = meta->params; item; item = item->next)
        gst_video_region_of_interest_meta_add_param(moved, gst_structure_copy(item->data));
}

/* Adapts a meta that the base class would copy. Returns whether it should still be copied. */
static gboolean follow_meta(const GstJfifPictureSource *source, GstVideoCodecFrame *frame,
                            GstMeta *meta)
{
    gboolean has_positions = depends_on(meta, GST_META_TAG_VIDEO_SIZE_STR);
    /* Metas know how to be scaled, but not how to be turned or cropped. */
    if (jfif_geometry_moves(&source->view->geometry)) {
        if (meta->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)
            move_region(source, frame->output_buffer, (GstVideoRegionOfInterestMeta *)meta);
        return !has_positions && !depends_on(meta, GST_META_TAG_VIDEO_ORIENTATION_STR);
    }
    if (!has_positions || (source->scale == 1 && source->shown_decoder == source->decoder))
        return TRUE;
    GstJfifExtent extent = gst_jfif_extent_at(source->view, source->scale);
    GstVideoInfo from, to;
    gst_video_info_set_format(&from, GST_VIDEO_FORMAT_GRAY8, (guint)source->picture.full_width,
                              (guint)source->picture.full_height);
    gst_video_info_set_format(&to, GST_VIDEO_FORMAT_GRAY8, (guint)extent.width,
                              (guint)extent.height);
    if (meta->info->transform_func)
        meta->info->transform_func(frame->output_buffer, meta, frame->input_buffer,
                                   gst_video_meta_transform_scale_get_quark(),
                                   &(GstVideoMetaTransform){&from, &to});
    return FALSE;
}

/* The result for one picture: downstream's flow, and the codec's status. */
typedef struct {
    GstFlowReturn flow;
    JfifStatus status;
    JfifMessage message;
} GstJfifOutcome;

static inline gboolean has_picture(const GstJfifOutcome *outcome)
{
    return outcome->flow == GST_FLOW_OK &&
           (outcome->status == JFIF_OK || outcome->status == JFIF_DAMAGED);
}

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

static GstJfifOutcome allocate_output(GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
                                      GstJfifNegotiation *negotiation, GstAllocator *allocator)
{
    GstJfifOutcome outcome = {GST_FLOW_OK};
    negotiation->is_held = FALSE;
    negotiation->is_held = gst_jfif_negotiation_settle(negotiation, decoder);
    if (negotiation->is_held)
        outcome.flow = gst_video_decoder_allocate_output_frame(decoder, frame);
    else if (negotiation->is_too_large)
        outcome.status =
            jfif_fail(&outcome.message, JFIF_TOO_MANY_PIXELS,
                      "%dx%d is too large for a GStreamer video frame",
                      negotiation->picture.extents->width, negotiation->picture.extents->height);
    else
        outcome.flow =
            GST_PAD_IS_FLUSHING(decoder->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    if (gst_jfif_allocator_take_failure(allocator) && outcome.flow != GST_FLOW_OK) {
        negotiation->is_stale = TRUE; /* The pool may not even have started. */
        outcome.flow = GST_FLOW_OK;
        outcome.status = jfif_fail_no_memory(&outcome.message);
    }
    return outcome;
}

static GstJfifOutcome decode_once(GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
                                  GstJfifPictureSource *source, GstJfifNegotiation *negotiation,
                                  GstAllocator *allocator)
{
    gst_clear_buffer(&frame->output_buffer);
    GstJfifOutcome outcome = allocate_output(decoder, frame, negotiation, allocator);
    if (!has_picture(&outcome))
        return outcome;
    GstVideoCodecState *state = gst_video_decoder_get_output_state(decoder);
    GstVideoFrame output;
    if (gst_video_frame_map(&output, &state->info, frame->output_buffer, GST_MAP_WRITE)) {
        outcome.status = gst_jfif_picture_source_decode(source, &negotiation->negotiated, &output,
                                                        &outcome.message);
        gst_video_frame_unmap(&output);
        gst_jfif_mark_fields(frame, &negotiation->picture, negotiation->negotiated.scale,
                             &state->info);
    } else {
        GST_ELEMENT_ERROR(decoder, RESOURCE, WRITE, ("Cannot write to the output buffer"), (NULL));
        outcome.flow = GST_FLOW_ERROR;
    }
    gst_video_codec_state_unref(state);
    return outcome;
}

/* If it gets a buffer, it leaves `is_held` set in the negotiation. `allocator` is the one that the
 * pool was offered. */
static GstJfifOutcome decode_into_buffer(GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
                                         GstJfifPictureSource *source,
                                         GstJfifNegotiation *negotiation, GstAllocator *allocator)
{
    GstJfifOutcome outcome = decode_once(decoder, frame, source, negotiation, allocator);
    /* A branch that was linked meanwhile would fail on a format that it cannot take. */
    if (has_picture(&outcome) && gst_jfif_negotiation_is_overtaken(decoder))
        outcome = decode_once(decoder, frame, source, negotiation, allocator);
    return outcome;
}

GST_DEBUG_CATEGORY(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

struct _GstJfifDec {
    GstVideoDecoder parent;
    GstJfifDecProperties properties;

    GstVideoCodecState *input_state; /* NULL if upstream sends no caps. */
    GstJfifFramer framer;
    GstPadChainFunction base_chain; /* The base class gets only whole frames. */

    GstJfifPictureSource source;
    JfifMethod logged_method;
    GstJfifPace pace;
    atomic_bool stop;
    GstJfifNegotiation negotiation;
    GstAllocator *allocator;
    GstJfifTagSender tag_sender;
    GstJfifReport report;
    gboolean has_warned_of_profile, has_warned_of_gain_map; /* In this stream. */
};

G_DEFINE_TYPE_WITH_CODE(GstJfifDec, gst_jfif_dec, GST_TYPE_VIDEO_DECODER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_VIDEO_DIRECTION, NULL))
GST_ELEMENT_REGISTER_DEFINE_WITH_CODE(jfifdec, "jfifdec", gst_jfif_codec_rank(), GST_TYPE_JFIF_DEC,
                                      gst_jfif_element_init())
#define BASE_CLASS GST_VIDEO_DECODER_CLASS(gst_jfif_dec_parent_class)

static gboolean stop(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    gst_jfif_framer_clear(&self->framer);
    gst_jfif_picture_source_clear(&self->source);
    gst_jfif_tag_sender_clear(&self->tag_sender);
    return TRUE;
}

static GstFlowReturn take_frame(GstElement *element, GstBuffer *frame)
{
    return GST_JFIF_DEC(element)->base_chain(GST_VIDEO_DECODER_SINK_PAD(element),
                                             GST_OBJECT(element), frame);
}

static GstFlowReturn lose_frame(GstElement *element, JfifStatus status, const JfifMessage *message)
{
    return gst_jfif_report_skip(&GST_JFIF_DEC(element)->report,
                                gst_video_decoder_get_max_errors(GST_VIDEO_DECODER(element)),
                                status, message);
}

static gboolean wants_gain_map(GstElement *element)
{
    return gst_jfif_negotiation_may_give_hdr(&GST_JFIF_DEC(element)->negotiation,
                                             GST_VIDEO_DECODER_SRC_PAD(element));
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    (void)pad;
    return gst_jfif_framer_push(&GST_JFIF_DEC(parent)->framer, buffer);
}

static gboolean start(GstVideoDecoder *decoder)
{
    static const GstJfifFramerClient client = {take_frame, lose_frame,
                                               .wants_listed_trailer = wants_gain_map};
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    gst_jfif_report_restart(&self->report);
    self->has_warned_of_profile = self->has_warned_of_gain_map = FALSE;
    self->negotiation = (GstJfifNegotiation){0};
    self->logged_method = (JfifMethod){0};
    self->pace = (GstJfifPace){0};
    JfifCpu cpu = gst_jfif_survey_host(GST_CAT_DEFAULT, self);
    if (gst_jfif_framer_init(&self->framer, &client, decoder->sinkpad, &self->properties.input,
                             cpu) &&
        gst_jfif_picture_source_init(&self->source, cpu))
        return TRUE;
    stop(decoder);
    return FALSE;
}

static gboolean flush(GstVideoDecoder *decoder)
{
    gst_jfif_picture_source_flush(&GST_JFIF_DEC(decoder)->source);
    return TRUE;
}

static gboolean set_format(GstVideoDecoder *decoder, GstVideoCodecState *state)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    gst_jfif_keep_what_is_inherited(&state->info);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    self->input_state = gst_video_codec_state_ref(state);
    self->negotiation.is_stale = TRUE;
    return TRUE;
}

static void log_framing(GstJfifDec *self)
{
    const GstJfifFramer *framer = &self->framer;
    GST_INFO_OBJECT(self, "Framing: %s, since %s. The source is %s",
                    gst_jfif_framer_is_framed(framer) ? "a frame in each buffer" : "a byte stream",
                    !framer->is_in_time ? "the segment is not in time"
                    : gst_jfif_framer_is_framed(framer)
                        ? "the segment is in time"
                        : "the source has not said that it gives frames",
                    framer->upstream.is_video ? "video" : "not known to be video");
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange change)
{
    gst_jfif_signal_state(&GST_JFIF_DEC(element)->stop, change);
    return GST_ELEMENT_CLASS(gst_jfif_dec_parent_class)->change_state(element, change);
}

static gboolean sink_event(GstVideoDecoder *decoder, GstEvent *event)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    GstEventType type = GST_EVENT_TYPE(event);
    gst_jfif_signal_event(&self->stop, event);
    GstFlowReturn flow = gst_jfif_framer_note_event(&self->framer, event);
    if (type == GST_EVENT_EOS && flow == GST_FLOW_OK) {
        gst_jfif_framer_explain(&self->framer, &self->report);
        gst_jfif_report_end(&self->report);
    }
    if (type == GST_EVENT_SEGMENT)
        log_framing(self);
    else if (type == GST_EVENT_TAG)
        event = gst_jfif_tag_sender_note_upstream(&self->tag_sender, decoder,
                                                  &self->framer.upstream, event);
    gboolean handled = BASE_CLASS->sink_event(decoder, gst_jfif_event_in_time(event));
    if (type == GST_EVENT_STREAM_START) {
        flush(decoder);
        gst_jfif_report_new_stream(&self->report);
        self->has_warned_of_profile = self->has_warned_of_gain_map = FALSE;
        gst_jfif_tag_sender_clear(&self->tag_sender);
        gst_video_decoder_merge_tags(decoder, NULL, GST_TAG_MERGE_REPLACE);
    }
    return handled;
}

static gboolean src_query(GstVideoDecoder *decoder, GstQuery *query)
{
    return gst_jfif_negotiation_answer(&GST_JFIF_DEC(decoder)->negotiation, decoder->srcpad,
                                       query) ||
           BASE_CLASS->src_query(decoder, query);
}

static gboolean sink_query(GstVideoDecoder *decoder, GstQuery *query)
{
    return gst_jfif_answer_mending_query(decoder->sinkpad, query) ||
           BASE_CLASS->sink_query(decoder, query);
}

static GstCaps *get_caps(GstVideoDecoder *decoder, GstCaps *filter)
{
    return gst_jfif_dec_wanted_input(decoder, &GST_JFIF_DEC(decoder)->properties, filter);
}

/* The base class also calls this for a gap, and whenever downstream asks to reconfigure. That can
 * be in finish_frame(), after the pixels are written, and such a request is put off until the next
 * frame. */
static gboolean negotiate(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    if (self->negotiation.is_held) {
        gst_pad_mark_reconfigure(decoder->srcpad);
        return TRUE;
    }
    if (self->negotiation.pictures->extents->width &&
        !gst_jfif_negotiation_choose(&self->negotiation, decoder, self->input_state))
        return FALSE;
    return BASE_CLASS->negotiate(decoder);
}

static gboolean decide_allocation(GstVideoDecoder *decoder, GstQuery *query)
{
    gst_jfif_prepare_pool(query, GST_JFIF_DEC(decoder)->allocator);
    return BASE_CLASS->decide_allocation(decoder, query);
}

static GstFlowReturn skip_frame(GstJfifDec *self, GstVideoCodecFrame *frame, JfifStatus status,
                                const JfifMessage *message)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    if (status == JFIF_STOPPED) {
        gst_jfif_report_unsent_picture(&self->report);
        gst_video_decoder_release_frame(decoder, frame);
        return GST_FLOW_FLUSHING;
    }
    /* Where the base class counts timestamps from the frame rate, dropping a frame keeps its time
     * slot, and releasing it does not. */
    if (status != JFIF_TABLES_ONLY && self->report.has_picture &&
        !GST_CLOCK_TIME_IS_VALID(frame->pts))
        gst_video_decoder_drop_frame(decoder, frame);
    else
        gst_video_decoder_release_frame(decoder, frame);
    if (status != JFIF_TABLES_ONLY)
        return gst_jfif_report_skip(&self->report, gst_video_decoder_get_max_errors(decoder),
                                    status, message);
    gst_jfif_report_cause(&self->report, status, message);
    return GST_FLOW_OK;
}

/* For repeat-skipped. The input buffer still counts as skipped. */
static GstFlowReturn repeat_frame(GstJfifDec *self, GstVideoCodecFrame *frame, JfifStatus status,
                                  const JfifMessage *message)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    GstFlowReturn flow = gst_jfif_report_skip(
        &self->report, gst_video_decoder_get_max_errors(decoder), status, message);
    GstJfifOutcome outcome = {flow};
    if (flow == GST_FLOW_OK)
        outcome =
            decode_into_buffer(decoder, frame, &self->source, &self->negotiation, self->allocator);
    if (has_picture(&outcome)) {
        GST_VIDEO_CODEC_FRAME_FLAG_SET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
        outcome.flow = gst_video_decoder_finish_frame(decoder, frame);
    } else {
        gst_video_decoder_release_frame(decoder, frame);
    }
    self->negotiation.is_held = FALSE;
    return outcome.flow;
}

static void warn_of_profile(GstJfifDec *self, GstJfifProfileState state)
{
    if (state != GST_JFIF_PROFILE_BROKEN || self->has_warned_of_profile)
        return;
    GST_ELEMENT_WARNING(self, STREAM, DECODE,
                        ("An ICC profile was not applied: it is broken, or not for such a picture"),
                        (NULL));
    self->has_warned_of_profile = TRUE;
}

static void warn_of_gain_map(GstJfifDec *self, const char *fault)
{
    if (!*fault || !self->negotiation.output.is_hdr || self->has_warned_of_gain_map)
        return;
    GST_ELEMENT_WARNING(self, STREAM, DECODE, ("A gain map was not applied: %s", fault), (NULL));
    self->has_warned_of_gain_map = TRUE;
}

static GstFlowReturn output_picture(GstJfifDec *self, GstVideoCodecFrame *frame,
                                    const GstJfifDecSettings *settings)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    GstJfifNegotiation *negotiation = &self->negotiation;
    GstJfifOutcome outcome =
        decode_into_buffer(decoder, frame, &self->source, negotiation, self->allocator);
    if (settings->input.chooses_threads)
        gst_jfif_pace_end(&self->pace, gst_jfif_now(), self->source.shown.method.threads);
    if (outcome.flow != GST_FLOW_OK) {
        gst_jfif_report_unsent_picture(&self->report);
        gst_video_decoder_release_frame(decoder, frame);
        return outcome.flow;
    }
    if (!has_picture(&outcome))
        return skip_frame(self, frame, outcome.status, &outcome.message);

    gst_jfif_report_frame(&self->report, outcome.status, &outcome.message);
    const GstJfifPictureSource *source = &self->source;
    warn_of_profile(self, source->profile.state);
    warn_of_gain_map(self, source->gain_map.fault.text);
    gst_jfif_tag_sender_update(&self->tag_sender, decoder, source, settings,
                               negotiation->output.format, frame->output_buffer);
    GST_VIDEO_CODEC_FRAME_FLAG_UNSET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    if (outcome.status == JFIF_DAMAGED)
        GST_VIDEO_CODEC_FRAME_FLAG_SET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    negotiation->is_in_use = TRUE;
    return gst_video_decoder_finish_frame(decoder, frame);
}

/* The base class gives a deadline even with qos=false. */
static gboolean is_too_late(GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
    gboolean drops_late_frames = FALSE;
    if (gst_video_decoder_get_max_decode_time(decoder, frame) < 0)
        g_object_get(decoder, "qos", &drops_late_frames, NULL);
    return drops_late_frames;
}

static gboolean get_settings(GstJfifDec *self, GstJfifDecSettings *settings)
{
    gboolean are_sound = gst_jfif_dec_settings(settings, GST_ELEMENT(self), &self->properties);
    gst_jfif_describe_container(&settings->input, self->framer.caps);
    settings->input.codec.threads.stop = &self->stop;
    settings->is_interlaced =
        self->input_state && GST_VIDEO_INFO_IS_INTERLACED(&self->input_state->info);
    settings->upstream_orientation = &self->tag_sender.upstream_orientation;
    return are_sound;
}

static GstFlowReturn decode_frame(GstJfifDec *self, GstVideoCodecFrame *frame, JfifBytes data)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    GstJfifDecSettings settings;
    if (!get_settings(self, &settings)) {
        gst_video_decoder_release_frame(decoder, frame);
        return GST_FLOW_ERROR;
    }
    settings.may_give_hdr = gst_jfif_negotiation_may_give_hdr(&self->negotiation, decoder->srcpad);
    gst_jfif_framer_describe(&self->framer, &settings.input, frame->input_buffer, data);
    if (settings.input.chooses_threads)
        settings.input.codec.threads.count =
            gst_jfif_pace_begin(&self->pace, gst_jfif_now(), settings.input.codec.threads.count);

    /* Even a late frame is read, since the next may need its tables. */
    JfifMessage message;
    JfifStatus status = gst_jfif_picture_source_read(&self->source, &settings, data, &message);
    if (status != JFIF_OK)
        return (self->source.repeats ? repeat_frame : skip_frame)(self, frame, status, &message);
    const JfifInfo *shown = &self->source.shown;
    self->report.frame =
        (GstJfifFrameFacts){data.size, shown->full_width, shown->full_height, shown->method};
    if (is_too_late(decoder, frame)) {
        gst_jfif_report_late(&self->report);
        return gst_video_decoder_drop_frame(decoder, frame);
    }
    if (self->source.shown_decoder)
        gst_jfif_log_method(GST_CAT_DEFAULT, self, &self->logged_method, shown->method);
    gst_jfif_negotiation_set_picture(&self->negotiation, &self->source, &settings);
    GstFlowReturn flow = output_picture(self, frame, &settings);
    self->negotiation.is_held = FALSE;
    return flow;
}

static GstFlowReturn handle_frame(GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    g_autoptr(GstBuffer) buffer = gst_buffer_ref(frame->input_buffer);
    GstMapInfo map;
    gst_jfif_sync_properties(self, &decoder->input_segment, frame->pts);
    gst_jfif_report_input(&self->report, gst_buffer_get_size(buffer));
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return skip_frame(self, frame, JFIF_NO_DATA, &(JfifMessage){"the buffer cannot be read"});
    GstFlowReturn flow = decode_frame(self, frame, (JfifBytes){map.data, map.size});
    gst_buffer_unmap(buffer, &map);
    return flow;
}

static gboolean transform_meta(GstVideoDecoder *decoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
    return !gst_jfif_is_source_meta(meta) && BASE_CLASS->transform_meta(decoder, frame, meta) &&
           follow_meta(&GST_JFIF_DEC(decoder)->source, frame, meta);
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    (void)spec;
    gst_jfif_set_property(object, &GST_JFIF_DEC(object)->properties, id, value);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    (void)spec;
    GstJfifDec *self = GST_JFIF_DEC(object);
    if (id == GST_JFIF_PROPERTY_STATS)
        g_value_take_boxed(value,
                           gst_jfif_report_stats(&self->report, "application/x-jfifdec-stats"));
    else
        gst_jfif_get_property(object, &self->properties, id, value);
}

static void finalize(GObject *object)
{
    g_free(GST_JFIF_DEC(object)->properties.input_colorimetry);
    gst_object_unref(GST_JFIF_DEC(object)->allocator);
    G_OBJECT_CLASS(gst_jfif_dec_parent_class)->finalize(object);
}

static void gst_jfif_dec_init(GstJfifDec *self)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    self->properties.input.direction = GST_JFIF_USUAL_DIRECTION;
    gst_jfif_report_init(&self->report, GST_ELEMENT(self), GST_CAT_DEFAULT);
    self->allocator = gst_jfif_allocator_new();
    gst_jfif_negotiation_guard_pad(&self->negotiation, decoder->srcpad);
    gst_video_decoder_set_max_errors(decoder, -1);
    self->base_chain = GST_PAD_CHAINFUNC(decoder->sinkpad);
    gst_pad_set_chain_function(decoder->sinkpad, chain);
    /* A wrong size in the container's caps is no reason to refuse its frames. */
    gst_video_decoder_set_use_default_pad_acceptcaps(decoder, TRUE);
    GST_PAD_SET_ACCEPT_TEMPLATE(decoder->sinkpad);
}

static void gst_jfif_dec_class_init(GstJfifDecClass *class)
{
    static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                                                               GST_STATIC_CAPS("image/jpeg"));
    static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE(
        "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_JFIF_ALL_RAW_CAPS));
    GST_DEBUG_CATEGORY_INIT(gst_jfif_dec_debug, "jfifdec", 0, "JPEG decoder");

    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    gst_jfif_dec_install_properties(object_class);

    GstElementClass *element_class = GST_ELEMENT_CLASS(class);
    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &sink);
    gst_element_class_add_static_pad_template(element_class, &src);
    gst_element_class_set_static_metadata(
        element_class, "JPEG decoder", "Codec/Decoder/Image",
        "Decodes JPEG photos and MJPEG video, and mends damaged frames. Photos come out upright "
        "unless video-direction is identity",
        "The gst-jfif authors");

    GstVideoDecoderClass *decoder_class = GST_VIDEO_DECODER_CLASS(class);
    decoder_class->start = start;
    decoder_class->stop = stop;
    decoder_class->flush = flush;
    decoder_class->set_format = set_format;
    decoder_class->sink_event = sink_event;
    decoder_class->sink_query = sink_query;
    decoder_class->src_query = src_query;
    decoder_class->getcaps = get_caps;
    decoder_class->negotiate = negotiate;
    decoder_class->decide_allocation = decide_allocation;
    decoder_class->handle_frame = handle_frame;
    decoder_class->transform_meta = transform_meta;
}
