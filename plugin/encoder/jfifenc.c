/* SPDX-License-Identifier: MIT */
/**
 * SECTION:element-jfifenc
 * @title: jfifenc
 * @see_also: jpegenc, jfifdec
 *
 * Encodes raw frames as JPEG, at a quality, a bitrate or a size. It converts their colours to those
 * that JPEG viewers assume.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -e videotestsrc ! jfifenc ! avimux ! filesink location=clip.avi
 * ]|
 * Records motion JPEG. docs/jfifenc.md is the reference.
 */
#include "encoder/jfifenc.h"

#include "common/allocator.h"
#include "common/caps_fields.h"
#include "common/downstream.h"
#include "common/element.h"
#include "common/properties.h"
#include "common/raw_formats.h"
#include "common/threads.h"
#include "common/upstream.h"
#include "encoder/gain_map_writer.h"
#include "encoder/properties.h"
#include "encoder/tag_sources.h"
#include "jfif/encoder.h"
#include "metadata/edit.h"
#include "metadata/icc_tag.h"
#include "metadata/new_tags.h"
#include "metadata/source_meta.h"
#include "writing/jpeg_caps.h"
#include "writing/output.h"

/* Deep formats are in a separate, last structure, so that only a source with deep samples picks
 * one. */
static GstCaps *wanted_input(GstVideoEncoder *encoder, JfifEncoderSettings settings,
                             GstCaps *filter)
{
    static GstStaticCaps shallow_first = GST_STATIC_CAPS(
        GST_JFIF_RAW_CAPS(GST_JFIF_8_BIT_FORMATS) "; " GST_JFIF_RAW_CAPS(GST_JFIF_DEEP_FORMATS));
    g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(encoder->srcpad, NULL),
                       question = gst_jfif_caps_without_colour(filter);
    gst_jfif_adapt_process(&settings.coding, allowed);
    gboolean keeps_depth =
        settings.coding.precision > 8 || settings.coding.mode == JFIF_MODE_LOSSLESS;
    g_autoptr(GstCaps) wishes = gst_video_encoder_proxy_getcaps(encoder, NULL, question),
                       order = gst_static_caps_get(&shallow_first);
    if (!keeps_depth)
        gst_caps_take(&wishes, gst_caps_intersect_full(order, wishes, GST_CAPS_INTERSECT_FIRST));
    GstCaps *answer = gst_jfif_caps_without_colour(wishes);
    /* If samples are stored unconverted, the input should already be what downstream wants. */
    if (settings.keep_colour || settings.coding.mode == JFIF_MODE_LOSSLESS)
        answer = gst_caps_merge(g_steal_pointer(&wishes), answer);
    return gst_jfif_filter_answer(answer, filter);
}

GST_DEBUG_CATEGORY_STATIC(gst_jfif_enc_debug);
#define GST_CAT_DEFAULT gst_jfif_enc_debug

typedef struct {
    guint64 encoded, dropped, bytes;
    int quality;
} GstJfifEncStats;

static const GstJfifEncStats no_stats = {.quality = -1};

struct _GstJfifEnc {
    GstVideoEncoder parent;
    GstJfifEncProperties properties;
    gboolean is_stale; /* Atomic. A property, or downstream, has changed. */

    JfifEncoder *codec;
    GstVideoCodecState *input_state;
    GstJfifUpstream upstream;    /* Known only for input with alpha. */
    GstJfifEncSettings settings; /* The properties, with unset ones chosen by downstream's caps. */
    JfifFormat format;
    GstJfifInputColours colours;
    GstJfifGainMapWriter gain_map;
    GstCaps
        *caps; /* The part of the output's caps that is not the input's. NULL until configured. */
    gsize extra_size; /* Of the latest frame, beyond what the codec writes. */
    gboolean needs_tables;
    JfifSubsampling sent_subsampling;
    JfifMethod logged_method;
    GstJfifPace pace;
    atomic_bool stop;
    GstAllocator *allocator;
    struct {
        guint warned; /* A bit for each JfifStatus. */
        gboolean has_sent, has_dropped;
        JfifMessage cause; /* Of the last drop. */
        /* The subsampling that was chosen for the stream's first colour frame. */
        JfifSubsampling adapted;
    } stream;
    GstJfifEncStats stats; /* Under the element's lock. */
    GstClockTime last_pts;
    GstJfifUpstreamTags upstream_tags;
    GstJfifEditResult metadata;
};

G_DEFINE_TYPE_WITH_CODE(GstJfifEnc, gst_jfif_enc, GST_TYPE_VIDEO_ENCODER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_TAG_SETTER, NULL))
GST_ELEMENT_REGISTER_DEFINE_WITH_CODE(jfifenc, "jfifenc", gst_jfif_codec_rank(), GST_TYPE_JFIF_ENC,
                                      gst_jfif_element_init())
#define BASE_CLASS GST_VIDEO_ENCODER_CLASS(gst_jfif_enc_parent_class)

static gboolean flush(GstVideoEncoder *encoder)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    self->needs_tables = TRUE;
    self->last_pts = GST_CLOCK_TIME_NONE;
    return TRUE;
}

static gboolean start(GstVideoEncoder *encoder)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    self->codec = jfif_encoder_new(gst_jfif_survey_host(GST_CAT_DEFAULT, self));
    self->sent_subsampling = JFIF_SUBSAMPLING_AUTO;
    self->logged_method = (JfifMethod){0};
    self->pace = (GstJfifPace){0};
    memset(&self->stream, 0, sizeof self->stream);
    GST_OBJECT_LOCK(self);
    self->stats = no_stats;
    GST_OBJECT_UNLOCK(self);
    return flush(encoder) && self->codec;
}

static gboolean stop(GstVideoEncoder *encoder)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    g_clear_pointer(&self->codec, jfif_encoder_free);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    gst_clear_caps(&self->caps);
    gst_jfif_input_colours_clear(&self->colours);
    gst_jfif_gain_map_writer_clear(&self->gain_map);
    gst_jfif_upstream_tags_clear(&self->upstream_tags);
    gst_jfif_edit_result_clear(&self->metadata);
    return TRUE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange change)
{
    gst_jfif_signal_state(&GST_JFIF_ENC(element)->stop, change);
    return GST_ELEMENT_CLASS(gst_jfif_enc_parent_class)->change_state(element, change);
}

/* Removes the location from upstream's tags, since a muxer would write it into the file. */
static GstEvent *without_unwanted_location(GstJfifEnc *self, GstEvent *tag_event)
{
    gint copies;
    g_object_get(self, "copy-metadata", &copies, NULL);
    if (copies != GST_JFIF_COPY_WITHOUT_LOCATION)
        return tag_event;
    GstTagList *tags;
    gst_event_parse_tag(tag_event, &tags);
    tags = gst_tag_list_copy(tags);
    gst_event_unref(tag_event);
    gst_jfif_remove_location(tags);
    return gst_event_new_tag(tags);
}

static gboolean sink_event(GstVideoEncoder *encoder, GstEvent *event)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    gst_jfif_signal_event(&self->stop, event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_TAG) {
        gst_jfif_upstream_tags_update(&self->upstream_tags, event);
        event = without_unwanted_location(self, event);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
        gst_jfif_upstream_tags_clear(&self->upstream_tags);
        flush(encoder);
        memset(&self->stream, 0, sizeof self->stream);
    }
    return BASE_CLASS->sink_event(encoder, event);
}

/* The base class may clear the pad's reconfigure flag while it pushes a frame, so we keep our own.
 */
static gboolean src_event(GstVideoEncoder *encoder, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_RECONFIGURE)
        g_atomic_int_set(&GST_JFIF_ENC(encoder)->is_stale, TRUE);
    return BASE_CLASS->src_event(encoder, event);
}

static GstCaps *get_caps(GstVideoEncoder *encoder, GstCaps *filter)
{
    GstJfifEncSettings settings;
    JfifMessage ignored;
    gst_jfif_enc_settings(&settings, GST_ELEMENT(encoder), &GST_JFIF_ENC(encoder)->properties,
                          &ignored);
    return wanted_input(encoder, settings.codec, filter);
}

static gboolean sink_query(GstVideoEncoder *encoder, GstQuery *query)
{
    if (!gst_jfif_is_encoder_query(query))
        return BASE_CLASS->sink_query(encoder, query);
    g_autoptr(GstCaps) allowed = NULL;
    gboolean loses_segments = gst_jfif_downstream(encoder->srcpad, &allowed).has_rtp_payloader;
    GST_OBJECT_LOCK(encoder);
    const GstJfifEncProperties *properties = &GST_JFIF_ENC(encoder)->properties;
    GstJfifEncoderAnswer answer = {
        properties->color_conversion && properties->mode != JFIF_MODE_LOSSLESS,
        properties->subsampling != JFIF_SUBSAMPLING_GREY && !loses_segments};
    GST_OBJECT_UNLOCK(encoder);
    gst_jfif_answer_encoder_query(query, answer);
    return TRUE;
}

static gboolean propose_allocation(GstVideoEncoder *encoder, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return BASE_CLASS->propose_allocation(encoder, query);
}

static JfifStatus suit_rtp(GstJfifEnc *self, const GstJfifDownstream *downstream, GstCaps **allowed,
                           JfifSubsampling recorded, JfifMessage *message)
{
    if (gst_jfif_fit_rtp(&self->settings.codec, recorded, allowed, message) != JFIF_OK)
        return gst_jfif_give_up_rtp(GST_ELEMENT(self), downstream, &self->stream.warned, message);
    GST_INFO_OBJECT(self, "Keeping to what RTP can carry, since rtpjpegpay is downstream");
    return JFIF_OK;
}

/* Makes the settings and the format from the properties, the input and downstream. */
static JfifStatus choose_settings(GstJfifEnc *self, GstJfifDownstream downstream, GstCaps **allowed,
                                  JfifMessage *message)
{
    JfifImage image = gst_jfif_image(&self->input_state->info, NULL);
    JfifStatus status =
        gst_jfif_enc_settings(&self->settings, GST_ELEMENT(self), &self->properties, message);
    self->settings.codec.threads.stop = &self->stop;
    /* A muxer refuses a change of sampling. That is risked only to go from grey to colour. */
    gboolean keeps_sampling =
        downstream.has_muxer && self->sent_subsampling != JFIF_SUBSAMPLING_GREY;
    JfifSubsampling preferred = keeps_sampling ? self->sent_subsampling : JFIF_SUBSAMPLING_AUTO;
    if (status == JFIF_OK && downstream.has_rtp_payloader)
        status = suit_rtp(self, &downstream, allowed, preferred, message);
    if (!preferred && self->settings.adapts_subsampling)
        preferred = self->stream.adapted;
    return status == JFIF_OK ? gst_jfif_adapt_settings(&self->settings.codec, &image, *allowed,
                                                       preferred, &self->format, message)
                             : status;
}

static void set_output_state(GstJfifEnc *self)
{
    GstVideoEncoder *encoder = GST_VIDEO_ENCODER(self);
    GST_INFO_OBJECT(self,
                    "Format: %" GST_PTR_FORMAT ", from %s input, the properties and downstream",
                    (void *)self->caps, GST_VIDEO_INFO_NAME(&self->input_state->info));
    GstVideoCodecState *state =
        gst_video_encoder_set_output_state(encoder, gst_caps_copy(self->caps), self->input_state);
    /* The base class would write the input's colour over ours. */
    if (!self->format.keeps_colour) {
        state->info.colorimetry = (GstVideoColorimetry){0};
        state->info.chroma_site = GST_VIDEO_CHROMA_SITE_UNKNOWN;
    }
    gst_video_codec_state_unref(state);
    /* The caps are sent with the next frame, since upstream's may change again before then. */
    gst_pad_mark_reconfigure(encoder->srcpad);
}

static gboolean configure(GstJfifEnc *self)
{
    g_autoptr(GstCaps) before = g_steal_pointer(&self->caps);
    g_autoptr(GstCaps) allowed = NULL;
    GstJfifDownstream downstream = gst_jfif_downstream(GST_VIDEO_ENCODER_SRC_PAD(self), &allowed);
    JfifMessage message;
    /* A pipeline that is being rebuilt may offer no caps, and still accept the current ones. */
    if (gst_caps_is_empty(allowed))
        gst_caps_take(&allowed, before ? gst_caps_ref(before) : gst_caps_new_any());
    if (choose_settings(self, downstream, &allowed, &message) != JFIF_OK) {
        GST_ELEMENT_ERROR(self, LIBRARY, SETTINGS, ("Cannot encode: %s", message.text),
                          ("Downstream takes %" GST_PTR_FORMAT, (void *)allowed));
        return FALSE;
    }
    self->caps = gst_jfif_jpeg_caps(&self->format, allowed, &self->settings.codec.colour);
    if (!gst_jfif_input_colours_update(&self->colours, self->input_state, self->caps,
                                       self->settings.gain_map)) {
        gst_clear_caps(&self->caps);
        GST_ELEMENT_ERROR(self, RESOURCE, NO_SPACE_LEFT, ("Cannot encode: out of memory"), (NULL));
        return FALSE;
    }
    /* Most properties do not change the caps, and then downstream is not told. */
    if (!before || !gst_caps_is_equal(before, self->caps))
        set_output_state(self);
    return TRUE;
}

static gboolean set_format(GstVideoEncoder *encoder, GstVideoCodecState *state)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    self->input_state = gst_video_codec_state_ref(state);
    self->needs_tables = TRUE;
    if (GST_VIDEO_INFO_HAS_ALPHA(&state->info))
        self->upstream = gst_jfif_upstream(encoder->sinkpad, state->caps);
    gst_clear_caps(&self->caps);
    return configure(self);
}

/* Screen grabbers leave alpha at 0, and an overlay or a border then makes only its own pixels
 * opaque. So in video, alpha cannot be trusted. */
static JfifImage image_of(const GstJfifEnc *self, const GstVideoFrame *pixels)
{
    JfifImage image = gst_jfif_image(&self->input_state->info, pixels);
    image.has_alpha &= self->settings.alpha == GST_JFIF_ALPHA_AUTO
                           ? gst_jfif_is_still(&self->upstream, pixels->buffer, FALSE)
                           : self->settings.alpha == GST_JFIF_ALPHA_BLEND;
    return image;
}

/* Returns whether it has made a choice. */
static gboolean adapt_subsampling(GstJfifEnc *self, GstVideoCodecFrame *frame)
{
    GstVideoInfo *info = &self->input_state->info;
    GstVideoFrame pixels;
    if (!self->settings.adapts_subsampling || self->stream.adapted ||
        !gst_video_frame_map(&pixels, info, frame->input_buffer, GST_MAP_READ))
        return FALSE;
    JfifImage image = image_of(self, &pixels);
    JfifSubsampling choice =
        jfif_encoder_choose_subsampling(self->codec, &self->settings.codec, &image);
    gst_video_frame_unmap(&pixels);
    self->stream.adapted = self->stop ? JFIF_SUBSAMPLING_AUTO : choice;
    return self->stream.adapted != JFIF_SUBSAMPLING_AUTO;
}

static gboolean refresh_settings(GstJfifEnc *self, GstVideoCodecFrame *frame)
{
    GstVideoEncoder *encoder = GST_VIDEO_ENCODER(self);
    gboolean is_stale = g_atomic_int_compare_and_exchange(&self->is_stale, TRUE, FALSE);
    if ((is_stale || !self->caps || gst_pad_needs_reconfigure(encoder->srcpad)) && !configure(self))
        return FALSE;
    if (adapt_subsampling(self, frame) && !configure(self))
        return FALSE;
    /* The allocator is needed before the base class would ask. A failure shows when the frame
     * leaves. */
    if (gst_pad_needs_reconfigure(encoder->srcpad))
        gst_video_encoder_negotiate(encoder);
    return TRUE;
}

/* A scaler that adds borders moves the picture, which shows as a change of aspect ratio. */
static gboolean has_aspect_of(const GstVideoInfo *info, JfifSize shown)
{
    double width = (double)info->width * info->par_n / info->par_d,
           expected = (double)info->height * shown.width / MAX(shown.height, 1);
    return (info->width == shown.width && info->height == shown.height) ||
           ABS(width - expected) <= 1 + expected / 100;
}

/* The caller frees its tags. */
static GstJfifEdit edit_for(GstJfifEnc *self, GstBuffer *buffer)
{
    const GstVideoInfo *info = &self->input_state->info;
    const GstJfifEncSettings *settings = &self->settings;
    GstJfifSource source = gst_jfif_source_of(buffer);
    gboolean is_grey = self->format.model == JFIF_MODEL_GREY;
    GstJfifEdit edit = {.copies = settings->copy_metadata,
                        .changes = GST_JFIF_ENCODED,
                        .size = {info->width, info->height},
                        .is_grey = is_grey,
                        .is_adobe_rgb = source.is_adobe_rgb && !is_grey};
    if (settings->copy_tags || settings->copy_metadata) {
        edit.photo = source.photo;
        edit.orientation = source.orientation;
        edit.changes |= source.is_srgb ? GST_JFIF_MADE_SRGB : 0;
    }
    if (settings->copy_metadata && has_aspect_of(info, source.geometry.shown))
        edit.geometry = source.geometry;
    edit.tags = gst_jfif_tags_to_write(GST_ELEMENT(self), &self->upstream_tags, source.tags,
                                       settings->copy_tags, &edit);
    edit.density = gst_jfif_density_for(edit.tags, info->par_n, info->par_d);
    return edit;
}

/* The transform, if any. Upstream's profile is then no longer true. Ultra HDR requires one. */
static const JfifTransform *settle_colours(const GstJfifInputColours *colours, GstJfifEdit *edit)
{
    if (!colours->transform)
        return NULL;
    g_autoptr(GBytes) profile = gst_jfif_fitting_icc_profile(edit->tags, edit->is_grey);
    if (colours->yields_to_profile && (profile || edit->is_adobe_rgb))
        return NULL;
    gst_tag_list_remove_tag(edit->tags, GST_TAG_ATTACHMENT);
    if (colours->to_gain_map) {
        gst_jfif_add_icc_profile(edit->tags, gst_jfif_srgb_profile());
        edit->changes |= GST_JFIF_MADE_SRGB;
    }
    return colours->transform;
}

static JfifStatus encode_with_metadata(GstJfifEnc *self, const JfifEncoderSettings *settings,
                                       GstBuffer *buffer, JfifEncoderInput input,
                                       JfifEncoded *encoded, JfifMessage *message)
{
    GstJfifEdit edit = edit_for(self, buffer);
    G_GNUC_UNUSED g_autoptr(GstTagList) tags = edit.tags;
    input.image.transform = settle_colours(&self->colours, &edit);
    JfifStatus status = self->colours.to_gain_map
                            ? gst_jfif_gain_map_writer_encode(&self->gain_map, &self->colours,
                                                              settings, &input, message)
                            : JFIF_OK;
    if (status != JFIF_OK)
        return status;
    self->extra_size = input.extra_size;
    edit.gain_map_size = (guint)input.extra_size;
    input.density = edit.density;
    input.segments = gst_jfif_edit(&self->metadata, &edit, NULL);
    return jfif_encoder_encode(self->codec, settings, &input, encoded, message);
}

static JfifStatus encode(GstJfifEnc *self, GstVideoCodecFrame *frame, JfifEncoded *encoded,
                         JfifMessage *message)
{
    GstVideoInfo *info = &self->input_state->info;
    GstVideoFrame pixels;
    if (!gst_video_frame_map(&pixels, info, frame->input_buffer, GST_MAP_READ))
        return jfif_fail(message, JFIF_NO_DATA,
                         "the buffer does not hold a frame as the caps describe it");
    JfifEncoderInput input = {
        .image = image_of(self, &pixels),
        .seconds = gst_jfif_frame_seconds(info->fps_n, info->fps_d, frame->pts, frame->duration,
                                          &self->last_pts),
        .force_tables = self->needs_tables,
    };
    JfifEncoderSettings settings = self->settings.codec;
    if (self->settings.chooses_threads)
        settings.threads.count =
            gst_jfif_pace_begin(&self->pace, gst_jfif_now(), settings.threads.count);
    JfifStatus status =
        encode_with_metadata(self, &settings, frame->input_buffer, input, encoded, message);
    if (self->settings.chooses_threads)
        gst_jfif_pace_end(&self->pace, gst_jfif_now(), encoded->method.threads);
    gst_video_frame_unmap(&pixels);
    return status;
}

/* Counts and logs a frame. One that has no buffer is dropped, for that cause. */
static GstFlowReturn finish_frame(GstJfifEnc *self, GstVideoCodecFrame *frame,
                                  const JfifEncoded *encoded, const JfifMessage *cause)
{
    const GstVideoInfo *info = &self->input_state->info;
    GstJfifFrameFacts facts = {frame->output_buffer ? gst_buffer_get_size(frame->output_buffer) : 0,
                               info->width, info->height, encoded->method};
    gst_jfif_log_frame(GST_CAT_DEFAULT, self, &facts, facts.bytes ? "encoded" : "dropped", cause);
    GST_OBJECT_LOCK(self);
    self->stats.encoded += facts.bytes > 0;
    self->stats.dropped += facts.bytes == 0;
    self->stats.bytes += facts.bytes;
    if (encoded->size)
        self->stats.quality = encoded->quality;
    GST_OBJECT_UNLOCK(self);
    return gst_video_encoder_finish_frame(GST_VIDEO_ENCODER(self), frame);
}

static GstFlowReturn drop_frame(GstJfifEnc *self, GstVideoCodecFrame *frame,
                                const JfifEncoded *encoded, JfifStatus status,
                                const JfifMessage *message)
{
    GstFlowReturn flow = finish_frame(self, frame, encoded, message);
    if (status == JFIF_BAD_SETTINGS) {
        GST_ELEMENT_ERROR(self, LIBRARY, SETTINGS, ("Cannot encode: %s", message->text), (NULL));
        return GST_FLOW_ERROR;
    }
    GST_INFO_OBJECT(self, "Dropped a frame: %s", message->text);
    self->stream.has_dropped = TRUE;
    self->stream.cause = *message;
    if (gst_jfif_is_first_of_kind(&self->stream.warned, status))
        GST_ELEMENT_WARNING(self, STREAM, ENCODE, ("Dropped a frame: %s", message->text),
                            ("More of this kind go only to the debug log"));
    return flow;
}

/* NULL if memory has run out. */
static GstBuffer *write_output(GstJfifEnc *self, gsize size)
{
    GstJfifMemoryChoice choice = {.own = self->allocator};
    GstMapInfo map;
    gst_video_encoder_get_allocator(GST_VIDEO_ENCODER(self), &choice.offered, &choice.params);
    GstBuffer *buffer = gst_jfif_new_output(&choice, size + self->extra_size, &map);
    gst_clear_object(&choice.offered);
    if (buffer) {
        if (self->extra_size)
            gst_jfif_gain_map_writer_write(&self->gain_map, self->codec, size, map.data);
        else
            jfif_encoder_write(self->codec, map.data);
        gst_buffer_unmap(buffer, &map);
    }
    return buffer;
}

static GstFlowReturn handle_frame(GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    JfifEncoded encoded = {0};
    gst_jfif_sync_properties(self, &encoder->input_segment, frame->pts);
    self->needs_tables |= GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame);
    if (!refresh_settings(self, frame)) {
        finish_frame(self, frame, &encoded, &(JfifMessage){"it has no output format"});
        return GST_PAD_IS_FLUSHING(encoder->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    }
    if (gst_video_encoder_get_max_encode_time(encoder, frame) < 0)
        return finish_frame(self, frame, &encoded, &(JfifMessage){"it is late"});

    JfifMessage message;
    JfifStatus status = encode(self, frame, &encoded, &message);
    if (status == JFIF_OK)
        frame->output_buffer = write_output(self, encoded.size);
    /* The flush or the state change frees the frame. Finishing it would report it as dropped. */
    if (self->stop) {
        gst_video_codec_frame_unref(frame);
        return GST_FLOW_FLUSHING;
    }
    if (status != JFIF_OK)
        return drop_frame(self, frame, &encoded, status, &message);
    gst_jfif_log_method(GST_CAT_DEFAULT, self, &self->logged_method, encoded.method);
    self->needs_tables = !frame->output_buffer;
    if (!frame->output_buffer)
        return drop_frame(self, frame, &encoded, jfif_fail_no_memory(&message), &message);
    self->stream.has_sent = TRUE;
    self->sent_subsampling = self->format.subsampling;
    GST_BUFFER_FLAG_SET(frame->output_buffer, GST_BUFFER_FLAG_MARKER);
    if (encoded.self_contained)
        GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    frame->dts = frame->pts;
    GstFlowReturn flow = finish_frame(self, frame, &encoded, NULL);
    return flow == GST_FLOW_OK && self->settings.snapshot ? GST_FLOW_EOS : flow;
}

static GstFlowReturn finish(GstVideoEncoder *encoder)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    if (self->stream.has_sent || !self->stream.has_dropped)
        return GST_FLOW_OK;
    GST_ELEMENT_ERROR(self, STREAM, ENCODE,
                      ("Every frame was dropped: %s", self->stream.cause.text), (NULL));
    return GST_FLOW_ERROR;
}

static gboolean transform_meta(GstVideoEncoder *encoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
    return !gst_jfif_is_source_meta(meta) && BASE_CLASS->transform_meta(encoder, frame, meta);
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    (void)spec;
    GstJfifEnc *self = GST_JFIF_ENC(object);
    gst_jfif_set_property(object, &self->properties, id, value);
    g_atomic_int_set(&self->is_stale, TRUE);
}

static GstStructure *get_stats(GstJfifEnc *self)
{
    GST_OBJECT_LOCK(self);
    GstJfifEncStats stats = self->stats;
    GST_OBJECT_UNLOCK(self);
    return gst_structure_new("application/x-jfifenc-stats", "encoded", G_TYPE_UINT64, stats.encoded,
                             "dropped", G_TYPE_UINT64, stats.dropped, "bytes", G_TYPE_UINT64,
                             stats.bytes, "quality", G_TYPE_INT, stats.quality, NULL);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    (void)spec;
    GstJfifEnc *self = GST_JFIF_ENC(object);
    if (id == GST_JFIF_PROPERTY_STATS)
        g_value_take_boxed(value, get_stats(self));
    else
        gst_jfif_get_property(object, &self->properties, id, value);
}

static void finalize(GObject *object)
{
    g_free(GST_JFIF_ENC(object)->properties.quant_tables);
    gst_object_unref(GST_JFIF_ENC(object)->allocator);
    G_OBJECT_CLASS(gst_jfif_enc_parent_class)->finalize(object);
}

static void gst_jfif_enc_init(GstJfifEnc *self)
{
    self->stats = no_stats;
    self->allocator = gst_jfif_allocator_new();
    GST_PAD_SET_ACCEPT_INTERSECT(GST_VIDEO_ENCODER_SINK_PAD(self));
}

static void gst_jfif_enc_class_init(GstJfifEncClass *class)
{
    static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE(
        "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_JFIF_ALL_RAW_CAPS));
    static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE(
        "src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS(
            "image/jpeg, " GST_JFIF_SIZES
            ", sof-marker = (int) { 0, 1, 2, 3, 9, 10, 11 }, parsed = (boolean) { true, false }"));
    GST_DEBUG_CATEGORY_INIT(gst_jfif_enc_debug, "jfifenc", 0, "JPEG encoder");
    gst_jfif_tag_sources_register();

    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    gst_jfif_enc_install_properties(object_class);

    GstElementClass *element_class = GST_ELEMENT_CLASS(class);
    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &sink);
    gst_element_class_add_static_pad_template(element_class, &src);
    gst_element_class_set_static_metadata(
        element_class, "JPEG encoder", "Codec/Encoder/Image",
        "Encodes JPEG photos and MJPEG video, at a quality, a bitrate or a size",
        "The gst-jfif authors");

    GstVideoEncoderClass *encoder_class = GST_VIDEO_ENCODER_CLASS(class);
    encoder_class->start = start;
    encoder_class->stop = stop;
    encoder_class->flush = flush;
    encoder_class->sink_event = sink_event;
    encoder_class->sink_query = sink_query;
    encoder_class->src_event = src_event;
    encoder_class->finish = finish;
    encoder_class->getcaps = get_caps;
    encoder_class->propose_allocation = propose_allocation;
    encoder_class->set_format = set_format;
    encoder_class->handle_frame = handle_frame;
    encoder_class->transform_meta = transform_meta;
}
