/* The encoder element. docs/jfifenc.md is its reference. */
#include "encoder/jfifenc.h"

#include "common/properties.h"
#include "common/proxy_caps.h"
#include "common/raw_formats.h"
#include "common/warnings.h"
#include "encoder/jpeg_caps.h"
#include "encoder/properties.h"
#include "encoder/tag_sources.h"
#include "encoder/tag_writer.h"

GST_DEBUG_CATEGORY_STATIC(gst_jfif_enc_debug);
#define GST_CAT_DEFAULT gst_jfif_enc_debug

struct _GstJfifEnc {
    GstVideoEncoder parent;
    GstJfifEncProperties properties;
    gboolean properties_changed; /* Atomic. */

    JfifEncoder *codec;
    GstVideoCodecState *input_state;
    GstJfifEncSettings settings; /* The properties, with downstream's say in them. */
    JfifFormat format;
    gboolean is_configured, needs_tables;
    guint warned; /* A bit for each JfifStatus, in this stream. */
    GstClockTime last_pts;
    GstJfifUpstreamTags upstream_tags;
    GstJfifTagWriter tag_writer;
};

G_DEFINE_TYPE_WITH_CODE(GstJfifEnc, gst_jfif_enc, GST_TYPE_VIDEO_ENCODER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_TAG_SETTER, NULL))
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
    self->codec = jfif_encoder_new(jfif_cpu_detect());
    self->is_configured = FALSE;
    self->warned = 0;
    return flush(encoder) && self->codec;
}

static gboolean stop(GstVideoEncoder *encoder)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    g_clear_pointer(&self->codec, jfif_encoder_free);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    gst_jfif_upstream_tags_clear(&self->upstream_tags);
    gst_jfif_tag_writer_clear(&self->tag_writer);
    return TRUE;
}

static gboolean sink_event(GstVideoEncoder *encoder, GstEvent *event)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    if (GST_EVENT_TYPE(event) == GST_EVENT_TAG) {
        gst_jfif_upstream_tags_update(&self->upstream_tags, event);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
        gst_jfif_upstream_tags_clear(&self->upstream_tags);
        flush(encoder);
        self->warned = 0;
    }
    return BASE_CLASS->sink_event(encoder, event);
}

/* Deep formats are offered only on request, so that nobody gets a 12-bit file by accident. */
static GstCaps *get_caps(GstVideoEncoder *encoder, GstCaps *filter)
{
    static const char *const fields[] = {"width", "height", "framerate", "pixel-aspect-ratio",
                                         NULL};
    static GstStaticCaps shallow = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_8_BIT_FORMATS));
    GstJfifEncSettings settings;
    JfifMessage ignored;
    gst_jfif_enc_settings(&settings, GST_ELEMENT(encoder), &GST_JFIF_ENC(encoder)->properties,
                          &ignored);
    g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(encoder->srcpad, NULL);
    gst_jfif_adapt_process(&settings.codec, allowed);
    gboolean is_deep = settings.codec.precision > 8 || settings.codec.mode == JFIF_MODE_LOSSLESS;
    g_autoptr(GstCaps) own =
        is_deep ? gst_pad_get_pad_template_caps(encoder->sinkpad) : gst_static_caps_get(&shallow);
    return gst_jfif_proxy_caps(own, encoder->srcpad, fields, GST_JFIF_PROXY_ANY_VALUES, filter);
}

static gboolean propose_allocation(GstVideoEncoder *encoder, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return BASE_CLASS->propose_allocation(encoder, query);
}

static gboolean same_format(const JfifFormat *a, const JfifFormat *b)
{
    return a->sof == b->sof && a->model == b->model && a->subsampling == b->subsampling &&
           a->keeps_colour == b->keeps_colour;
}

static gboolean configure(GstJfifEnc *self)
{
    GstVideoEncoder *encoder = GST_VIDEO_ENCODER(self);
    JfifImage image = gst_jfif_image(&self->input_state->info, NULL);
    g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(encoder->srcpad, NULL);
    JfifFormat format;
    JfifMessage message;
    JfifStatus status =
        gst_jfif_enc_settings(&self->settings, GST_ELEMENT(self), &self->properties, &message);
    if (status == JFIF_OK)
        status = gst_jfif_adapt_settings(&self->settings.codec, &image, allowed, &format, &message);
    if (status != JFIF_OK) {
        if (!gst_caps_is_empty(allowed))
            GST_ELEMENT_ERROR(self, LIBRARY, SETTINGS, ("Cannot encode: %s", message.text),
                              ("Downstream takes %" GST_PTR_FORMAT, (void *)allowed));
        return FALSE;
    }
    /* Most properties leave the caps alone, and then downstream need not hear of the change. */
    if (self->is_configured && same_format(&format, &self->format))
        return TRUE;
    self->format = format;
    GstVideoCodecState *state =
        gst_video_encoder_set_output_state(encoder, gst_jfif_jpeg_caps(&format), self->input_state);
    if (!format.keeps_colour) {
        state->info.colorimetry = GST_JFIF_COLORIMETRY;
        state->info.chroma_site = GST_VIDEO_CHROMA_SITE_JPEG;
    }
    gst_video_codec_state_unref(state);
    return TRUE;
}

static gboolean set_format(GstVideoEncoder *encoder, GstVideoCodecState *state)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    self->input_state = gst_video_codec_state_ref(state);
    self->needs_tables = TRUE;
    self->is_configured = FALSE;
    self->is_configured = configure(self);
    if (self->is_configured)
        gst_video_encoder_negotiate(encoder);
    return self->is_configured;
}

static gboolean refresh_settings(GstJfifEnc *self)
{
    gboolean changed = g_atomic_int_compare_and_exchange(&self->properties_changed, TRUE, FALSE);
    if (changed || !self->is_configured ||
        gst_pad_needs_reconfigure(GST_VIDEO_ENCODER_SRC_PAD(self)))
        self->is_configured = configure(self);
    return self->is_configured;
}

/* With timestamps alone, the first frame has nothing to go by, and gets a short time's share. */
static double frame_seconds(GstJfifEnc *self, const GstVideoCodecFrame *frame)
{
    const GstVideoInfo *info = &self->input_state->info;
    GstClockTime last = self->last_pts;
    self->last_pts = frame->pts;
    if (info->fps_n > 0)
        return (double)info->fps_d / info->fps_n;
    if (GST_CLOCK_TIME_IS_VALID(frame->duration) && frame->duration > 0)
        return (double)frame->duration / GST_SECOND;
    if (!GST_CLOCK_TIME_IS_VALID(frame->pts))
        return 0;
    return GST_CLOCK_TIME_IS_VALID(last) && frame->pts != last
               ? (double)ABS(GST_CLOCK_DIFF(last, frame->pts)) / GST_SECOND
               : 1.0 / 30;
}

static JfifStatus encode(GstJfifEnc *self, GstVideoCodecFrame *frame, JfifEncoded *encoded,
                         JfifMessage *message)
{
    GstVideoInfo *info = &self->input_state->info;
    GstVideoFrame pixels;
    if (!gst_video_frame_map(&pixels, info, frame->input_buffer, GST_MAP_READ))
        return jfif_fail(message, JFIF_NO_DATA,
                         "the buffer does not hold a frame as the caps describe it");
    GstTagList *tags = gst_jfif_tags_to_write(GST_TAG_SETTER(self), &self->upstream_tags,
                                              self->settings.copy_tags);
    JfifEncoderInput input = {
        .image = gst_jfif_image(info, &pixels),
        .metadata = gst_jfif_tag_writer_update(&self->tag_writer, tags, info),
        .seconds = frame_seconds(self, frame),
        .force_tables = self->needs_tables,
    };
    JfifStatus status =
        jfif_encoder_encode(self->codec, &self->settings.codec, &input, encoded, message);
    gst_video_frame_unmap(&pixels);
    return status;
}

/* Finishing a frame that has no buffer drops it. */
static GstFlowReturn drop_frame(GstJfifEnc *self, GstVideoCodecFrame *frame, JfifStatus status,
                                const JfifMessage *message)
{
    GstFlowReturn flow = gst_video_encoder_finish_frame(GST_VIDEO_ENCODER(self), frame);
    if (status == JFIF_BAD_SETTINGS) {
        GST_ELEMENT_ERROR(self, LIBRARY, SETTINGS, ("Cannot encode: %s", message->text), (NULL));
        return GST_FLOW_ERROR;
    }
    GST_INFO_OBJECT(self, "Dropped a frame: %s", message->text);
    if (gst_jfif_is_first_of_kind(&self->warned, status))
        GST_ELEMENT_WARNING(self, STREAM, ENCODE, ("Dropped a frame: %s", message->text),
                            ("More of this kind go only to the debug log"));
    return flow;
}

static GstFlowReturn handle_frame(GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
    GstJfifEnc *self = GST_JFIF_ENC(encoder);
    self->needs_tables |= GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame);
    if (!refresh_settings(self)) {
        gst_video_encoder_finish_frame(encoder, frame);
        return GST_PAD_IS_FLUSHING(encoder->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    }
    if (gst_video_encoder_get_max_encode_time(encoder, frame) < 0)
        return gst_video_encoder_finish_frame(encoder, frame);

    JfifEncoded encoded = {0};
    JfifMessage message;
    JfifStatus status = encode(self, frame, &encoded, &message);
    if (status != JFIF_OK)
        return drop_frame(self, frame, status, &message);
    guint8 *data = g_try_malloc(encoded.size);
    self->needs_tables = !data;
    if (!data)
        return drop_frame(self, frame, jfif_fail_no_memory(&message), &message);
    jfif_encoder_write(self->codec, data);
    frame->output_buffer = gst_buffer_new_wrapped(data, encoded.size);
    GST_BUFFER_FLAG_SET(frame->output_buffer, GST_BUFFER_FLAG_MARKER);
    if (encoded.self_contained)
        GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    frame->dts = frame->pts;
    GstFlowReturn flow = gst_video_encoder_finish_frame(encoder, frame);
    return flow == GST_FLOW_OK && self->settings.snapshot ? GST_FLOW_EOS : flow;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    (void)id;
    GstJfifEnc *self = GST_JFIF_ENC(object);
    gst_jfif_set_property(object, &self->properties, value, spec);
    g_atomic_int_set(&self->properties_changed, TRUE);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    (void)id;
    gst_jfif_get_property(object, &GST_JFIF_ENC(object)->properties, value, spec);
}

static void finalize(GObject *object)
{
    g_free(GST_JFIF_ENC(object)->properties.quant_tables);
    G_OBJECT_CLASS(gst_jfif_enc_parent_class)->finalize(object);
}

static void gst_jfif_enc_init(GstJfifEnc *self)
{
    gst_jfif_set_default_properties(self, &self->properties);
    GST_PAD_SET_ACCEPT_INTERSECT(GST_VIDEO_ENCODER_SINK_PAD(self));
}

static void gst_jfif_enc_class_init(GstJfifEncClass *class)
{
    static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE(
        "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_JFIF_ALL_RAW_CAPS));
    static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE(
        "src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS("image/jpeg, " GST_JFIF_SIZES
                        ", sof-marker = (int) { 0, 1, 2, 3, 9, 10, 11 }, parsed = (boolean) true"));
    GST_DEBUG_CATEGORY_INIT(gst_jfif_enc_debug, "jfifenc", 0, "JPEG encoder");

    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    gst_jfif_enc_install_properties(object_class);

    GstElementClass *element_class = GST_ELEMENT_CLASS(class);
    gst_element_class_add_static_pad_template(element_class, &sink);
    gst_element_class_add_static_pad_template(element_class, &src);
    gst_element_class_set_static_metadata(
        element_class, "JPEG encoder", "Codec/Encoder/Image",
        "Encodes JPEG pictures and motion JPEG, in every process of ITU-T T.81",
        "The gst-jfif authors");

    GstVideoEncoderClass *encoder_class = GST_VIDEO_ENCODER_CLASS(class);
    encoder_class->start = start;
    encoder_class->stop = stop;
    encoder_class->flush = flush;
    encoder_class->sink_event = sink_event;
    encoder_class->getcaps = get_caps;
    encoder_class->propose_allocation = propose_allocation;
    encoder_class->set_format = set_format;
    encoder_class->handle_frame = handle_frame;
}
