/* The decoder element. docs/jfifdec.md is its reference. */
#include "decoder/jfifdec.h"

#include "common/properties.h"
#include "common/proxy_caps.h"
#include "common/raw_formats.h"
#include "decoder/byte_stream.h"
#include "decoder/negotiation.h"
#include "decoder/picture_source.h"
#include "decoder/report.h"
#include "decoder/tag_reader.h"

GST_DEBUG_CATEGORY(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

struct _GstJfifDec {
    GstVideoDecoder parent;
    GstJfifDecProperties properties;

    GstVideoCodecState *input_state; /* NULL if upstream sends no caps. */
    gboolean has_parsed_caps, has_time_segment;
    GstJfifByteStream byte_stream;
    JfifBytes gathered; /* The byte stream's frame, on its way to handle_frame(). */

    GstJfifPictureSource source;
    GstJfifShape shape;
    gboolean needs_caps;
    GstJfifTagReader tag_reader;
    GstJfifReport report;
};

G_DEFINE_TYPE(GstJfifDec, gst_jfif_dec, GST_TYPE_VIDEO_DECODER)
#define BASE_CLASS GST_VIDEO_DECODER_CLASS(gst_jfif_dec_parent_class)

static gboolean stop(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    gst_jfif_byte_stream_clear(&self->byte_stream);
    gst_jfif_picture_source_clear(&self->source);
    gst_jfif_tag_reader_clear(&self->tag_reader);
    return TRUE;
}

static gboolean start(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    gst_jfif_report_init(&self->report, decoder);
    self->shape = (GstJfifShape){0};
    self->has_parsed_caps = self->has_time_segment = FALSE;
    gst_video_decoder_set_packetized(decoder, FALSE);
    if (gst_jfif_byte_stream_init(&self->byte_stream) &&
        gst_jfif_picture_source_init(&self->source))
        return TRUE;
    stop(decoder);
    return FALSE;
}

static gboolean flush(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    gst_jfif_byte_stream_flush(&self->byte_stream);
    if (self->source.decoder)
        jfif_decoder_forget_previous(self->source.decoder);
    return TRUE;
}

static gboolean set_format(GstVideoDecoder *decoder, GstVideoCodecState *state)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    g_clear_pointer(&self->input_state, gst_video_codec_state_unref);
    self->input_state = gst_video_codec_state_ref(state);
    self->needs_caps = TRUE;
    self->has_parsed_caps = FALSE;
    gst_structure_get_boolean(gst_caps_get_structure(state->caps, 0), "parsed",
                              &self->has_parsed_caps);
    gst_video_decoder_set_packetized(decoder, self->has_parsed_caps || self->has_time_segment);
    return TRUE;
}

static gboolean sink_event(GstVideoDecoder *decoder, GstEvent *event)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_SEGMENT) {
        const GstSegment *segment;
        gst_event_parse_segment(event, &segment);
        self->has_time_segment = segment->format == GST_FORMAT_TIME;
        gst_video_decoder_set_packetized(decoder, self->has_parsed_caps || self->has_time_segment);
    }
    /* The base class drains the old stream first. */
    gboolean handled = BASE_CLASS->sink_event(decoder, event);
    if (type == GST_EVENT_STREAM_START) {
        flush(decoder);
        gst_jfif_byte_stream_forget_opening(&self->byte_stream);
        gst_jfif_report_new_stream(&self->report);
        gst_jfif_tag_reader_clear(&self->tag_reader);
        gst_video_decoder_merge_tags(decoder, NULL, GST_TAG_MERGE_REPLACE);
    }
    return handled;
}

/* A size asked for downstream can pick a camera's mode, unless we change the size ourselves.
 * A range would leave `filesrc ! image/jpeg,framerate=25/1` without fixed caps. */
static GstCaps *get_caps(GstVideoDecoder *decoder, GstCaps *filter)
{
    static const char *const size_and_rate[] = {"width", "height", "framerate", NULL};
    static const char *const rate[] = {"framerate", NULL};
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    GST_OBJECT_LOCK(self);
    gboolean resizes = self->properties.scale > 1 || self->properties.thumbnail;
    GST_OBJECT_UNLOCK(self);
    g_autoptr(GstCaps) own = gst_pad_get_pad_template_caps(decoder->sinkpad);
    return gst_jfif_proxy_caps(own, decoder->srcpad, resizes ? rate : size_and_rate,
                               GST_JFIF_PROXY_FIXED_VALUES, filter);
}

/* The base class also calls this when downstream asks to reconfigure, or for a gap. */
static gboolean negotiate(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    if (self->shape.width && !gst_jfif_set_output_state(decoder, &self->shape, self->input_state))
        return FALSE;
    return BASE_CLASS->negotiate(decoder);
}

static gboolean decide_allocation(GstVideoDecoder *decoder, GstQuery *query)
{
    gst_jfif_prefer_aligned_memory(query);
    if (!BASE_CLASS->decide_allocation(decoder, query))
        return FALSE;
    gst_jfif_allow_any_strides(query);
    return TRUE;
}

static GstFlowReturn skip_frame(GstJfifDec *self, GstVideoCodecFrame *frame, JfifStatus status,
                                const JfifMessage *message)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    /* Where timestamps are counted out from a frame rate, dropping keeps the frame's place. */
    if (status != JFIF_TABLES_ONLY && self->report.has_picture &&
        !GST_CLOCK_TIME_IS_VALID(frame->pts))
        gst_video_decoder_drop_frame(decoder, frame);
    else
        gst_video_decoder_release_frame(decoder, frame);
    if (status != JFIF_TABLES_ONLY)
        return gst_jfif_report_skip(&self->report, decoder, status, message);
    gst_jfif_report_cause(&self->report, status, message);
    return GST_FLOW_OK;
}

static GstFlowReturn open_output(GstJfifDec *self, GstVideoCodecFrame *frame, GstVideoFrame *output)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    if (self->needs_caps && !gst_video_decoder_negotiate(decoder))
        return GST_PAD_IS_FLUSHING(decoder->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    self->needs_caps = FALSE;
    GstFlowReturn flow = gst_video_decoder_allocate_output_frame(decoder, frame);
    if (flow != GST_FLOW_OK)
        return flow;
    GstVideoCodecState *state = gst_video_decoder_get_output_state(decoder);
    gboolean mapped =
        gst_video_frame_map(output, &state->info, frame->output_buffer, GST_MAP_WRITE);
    gst_video_codec_state_unref(state);
    if (!mapped)
        GST_ELEMENT_ERROR(self, RESOURCE, WRITE, ("Cannot write to the output buffer"), (NULL));
    return mapped ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static GstFlowReturn output_picture(GstJfifDec *self, GstVideoCodecFrame *frame)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    GstVideoFrame output;
    GstFlowReturn flow = open_output(self, frame, &output);
    if (flow != GST_FLOW_OK) {
        gst_jfif_report_unsent_picture(&self->report);
        gst_video_decoder_release_frame(decoder, frame);
        return flow;
    }
    JfifMessage message;
    JfifStatus status = gst_jfif_picture_source_decode(&self->source, &output, &message);
    gboolean is_grey = GST_VIDEO_INFO_IS_GRAY(&output.info);
    gst_video_frame_unmap(&output);
    if (status != JFIF_OK && status != JFIF_DAMAGED)
        return skip_frame(self, frame, status, &message);

    gst_jfif_report_frame(&self->report, decoder, status, &message);
    const GstTagList *tags =
        gst_jfif_tag_reader_update(&self->tag_reader, &self->source.picture, is_grey);
    if (tags)
        gst_video_decoder_merge_tags(decoder, tags, GST_TAG_MERGE_REPLACE);
    GST_VIDEO_CODEC_FRAME_FLAG_UNSET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    if (status == JFIF_DAMAGED)
        GST_VIDEO_CODEC_FRAME_FLAG_SET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    if (self->shape.fields != JFIF_FIELDS_NONE)
        GST_BUFFER_FLAG_SET(
            frame->output_buffer,
            GST_VIDEO_BUFFER_FLAG_INTERLACED |
                (self->shape.fields == JFIF_FIELDS_TOP_FIRST ? GST_VIDEO_BUFFER_FLAG_TFF : 0));
    return gst_video_decoder_finish_frame(decoder, frame);
}

static JfifStatus adopt_shape(GstJfifDec *self, const GstJfifDecSettings *settings,
                              JfifMessage *message)
{
    GstJfifShape shape = gst_jfif_shape(&self->source.shown, self->source.picture.metadata.density,
                                        settings->colorimetry);
    if (gst_jfif_same_shape(&shape, &self->shape))
        return JFIF_OK;
    if (!gst_jfif_fits_video_frame(GST_VIDEO_DECODER(self), &shape)) {
        self->shape = (GstJfifShape){0};
        return jfif_fail(message, JFIF_TOO_MANY_PIXELS,
                         "%dx%d is too large for a GStreamer video frame", shape.width,
                         shape.height);
    }
    self->shape = shape;
    self->needs_caps = TRUE;
    return JFIF_OK;
}

static GstFlowReturn decode_frame(GstJfifDec *self, GstVideoCodecFrame *frame, JfifBytes data)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    GstJfifDecSettings settings;
    if (!gst_jfif_dec_settings(&settings, GST_ELEMENT(self), &self->properties)) {
        gst_video_decoder_release_frame(decoder, frame);
        return GST_FLOW_ERROR;
    }
    const GstVideoInfo *input = self->input_state ? &self->input_state->info : NULL;
    gboolean is_still = !(input && input->fps_n) && !GST_CLOCK_TIME_IS_VALID(frame->pts) &&
                        !GST_CLOCK_TIME_IS_VALID(frame->dts);
    settings.codec.container_height = input ? input->height : 0;
    settings.codec.conceal_from_previous &= !is_still;

    /* Even a late frame is read, since the next may need its tables. */
    JfifMessage message;
    JfifStatus status = gst_jfif_picture_source_read(&self->source, &settings, data, &message);
    if (status == JFIF_OK)
        status = adopt_shape(self, &settings, &message);
    if (status != JFIF_OK)
        return skip_frame(self, frame, status, &message);
    if (gst_video_decoder_get_max_decode_time(decoder, frame) < 0) {
        gst_jfif_report_unsent_picture(&self->report);
        return gst_video_decoder_drop_frame(decoder, frame);
    }
    return output_picture(self, frame);
}

static GstFlowReturn handle_frame(GstVideoDecoder *decoder, GstVideoCodecFrame *frame)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    if (self->gathered.data)
        return decode_frame(self, frame, self->gathered);
    g_autoptr(GstBuffer) buffer = gst_buffer_ref(frame->input_buffer);
    GstMapInfo map;
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return skip_frame(self, frame, JFIF_NO_DATA, &(JfifMessage){"the buffer cannot be read"});
    GstFlowReturn flow = decode_frame(self, frame, (JfifBytes){map.data, map.size});
    gst_buffer_unmap(buffer, &map);
    return flow;
}

static GstFlowReturn parse(GstVideoDecoder *decoder, GstVideoCodecFrame *frame, GstAdapter *adapter,
                           gboolean at_end)
{
    (void)frame;
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    GST_OBJECT_LOCK(self);
    guint64 max_frame_size = self->properties.max_frame_size;
    GST_OBJECT_UNLOCK(self);
    for (;;) {
        JfifMessage message;
        JfifStatus status = gst_jfif_byte_stream_next(&self->byte_stream, decoder, adapter, at_end,
                                                      max_frame_size, &self->gathered, &message);
        if (status == JFIF_OK)
            break;
        if (gst_jfif_report_skip(&self->report, decoder, status, &message) != GST_FLOW_OK)
            return GST_FLOW_ERROR;
    }
    if (!self->gathered.data)
        return GST_VIDEO_DECODER_FLOW_NEED_DATA;
    GstFlowReturn flow = gst_video_decoder_have_frame(decoder);
    self->gathered = (JfifBytes){0};
    return flow;
}

static GstFlowReturn finish(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    if (!gst_video_decoder_get_packetized(decoder)) {
        JfifMessage message;
        gboolean is_certain = gst_jfif_byte_stream_explain(&self->byte_stream, &message);
        gst_jfif_report_not_jpeg(&self->report, &message, is_certain);
    }
    return gst_jfif_report_end(&self->report, decoder);
}

/* Nothing is ever held back. Without this, the base class would drain by calling finish(). */
static GstFlowReturn drain(GstVideoDecoder *decoder)
{
    (void)decoder;
    return GST_FLOW_OK;
}

/* Metas that hold positions, such as regions of interest, follow the picture when it is scaled. */
static gboolean transform_meta(GstVideoDecoder *decoder, GstVideoCodecFrame *frame, GstMeta *meta)
{
    const GstJfifPictureSource *source = &GST_JFIF_DEC(decoder)->source;
    gboolean is_resized = source->scale > 1 || source->shown_decoder != source->decoder;
    if (!BASE_CLASS->transform_meta(decoder, frame, meta))
        return FALSE;
    if (!is_resized ||
        !gst_meta_api_type_has_tag(meta->info->api,
                                   g_quark_from_static_string(GST_META_TAG_VIDEO_SIZE_STR)))
        return TRUE;
    GstVideoInfo from, to;
    gst_video_info_set_format(&from, GST_VIDEO_FORMAT_GRAY8, (guint)source->picture.full_width,
                              (guint)source->picture.full_height);
    gst_video_info_set_format(&to, GST_VIDEO_FORMAT_GRAY8, (guint)source->shown.width,
                              (guint)source->shown.height);
    if (meta->info->transform_func)
        meta->info->transform_func(frame->output_buffer, meta, frame->input_buffer,
                                   gst_video_meta_transform_scale_get_quark(),
                                   &(GstVideoMetaTransform){&from, &to});
    return FALSE;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    (void)id;
    gst_jfif_set_property(object, &GST_JFIF_DEC(object)->properties, value, spec);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstJfifDec *self = GST_JFIF_DEC(object);
    if (id == GST_JFIF_DEC_PROPERTY_STATS)
        g_value_take_boxed(value, gst_jfif_report_stats(&self->report, GST_VIDEO_DECODER(self)));
    else
        gst_jfif_get_property(object, &self->properties, value, spec);
}

static void finalize(GObject *object)
{
    g_free(GST_JFIF_DEC(object)->properties.input_colorimetry);
    G_OBJECT_CLASS(gst_jfif_dec_parent_class)->finalize(object);
}

static void gst_jfif_dec_init(GstJfifDec *self)
{
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(self);
    gst_jfif_set_default_properties(self, &self->properties);
    gst_video_decoder_set_max_errors(decoder, -1);
    /* A container's idea of the size is no reason to refuse its frames. */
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
    gst_element_class_add_static_pad_template(element_class, &sink);
    gst_element_class_add_static_pad_template(element_class, &src);
    gst_element_class_set_static_metadata(
        element_class, "JPEG decoder", "Codec/Decoder/Image",
        "Decodes JPEG pictures and motion JPEG, in every process of ITU-T T.81",
        "The gst-jfif authors");

    GstVideoDecoderClass *decoder_class = GST_VIDEO_DECODER_CLASS(class);
    decoder_class->start = start;
    decoder_class->stop = stop;
    decoder_class->flush = flush;
    decoder_class->finish = finish;
    decoder_class->drain = drain;
    decoder_class->set_format = set_format;
    decoder_class->sink_event = sink_event;
    decoder_class->getcaps = get_caps;
    decoder_class->negotiate = negotiate;
    decoder_class->decide_allocation = decide_allocation;
    decoder_class->parse = parse;
    decoder_class->handle_frame = handle_frame;
    decoder_class->transform_meta = transform_meta;
}
