/* The decoder element. docs/jfifdec.md is its reference. */
#include "jfifdec.h"

#include "byte_stream.h"
#include "output_choice.h"
#include "picture_source.h"
#include "properties.h"
#include "raw_formats.h"
#include "report.h"
#include "tag_reader.h"

GST_DEBUG_CATEGORY(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

/* All that the output caps depend on, other than the caps on either side. */
typedef struct {
    int width, height, model, precision, subsample_x, subsample_y, lossless, fields;
    int par_n, par_d;
    GstVideoColorimetry colorimetry;
} Shape;

struct _GstJfifDec {
    GstVideoDecoder parent;
    GstJfifDecProperties properties;

    GstVideoCodecState *input_state; /* NULL if upstream sends no caps. */
    gboolean has_parsed_caps, has_time_segment;
    GstJfifByteStream byte_stream;
    JfifBytes gathered; /* The byte stream's frame, on its way to handle_frame(). */

    GstJfifPictureSource source;
    Shape shape;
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
    GST_OBJECT_LOCK(self);
    self->report = (GstJfifReport){0};
    GST_OBJECT_UNLOCK(self);
    self->shape = (Shape){0};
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
    gst_jfif_byte_stream_reset(&self->byte_stream);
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
        self->byte_stream.opening_size = 0;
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
    static const char *const fields[] = {"width", "height", "framerate", NULL};
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    GST_OBJECT_LOCK(self);
    gboolean resizes = self->properties.scale > 1 || self->properties.thumbnail;
    GST_OBJECT_UNLOCK(self);
    g_autoptr(GstCaps) own = gst_pad_get_pad_template_caps(decoder->sinkpad);
    return gst_jfif_proxy_caps(own, decoder->srcpad, resizes ? fields + 2 : fields, TRUE, filter);
}

static void describe_output(const GstJfifDec *self, const GstJfifOutput *output, GstVideoInfo *info)
{
    info->colorimetry = output->colorimetry;
    info->chroma_site = output->chroma_site;
    if (self->shape.par_n && (info->par_n == info->par_d || info->par_n == 0)) {
        info->par_n = self->shape.par_n;
        info->par_d = self->shape.par_d;
    }
    if (self->shape.fields != JFIF_FIELDS_NONE) {
        info->interlace_mode = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
        GST_VIDEO_INFO_FIELD_ORDER(info) = self->shape.fields == JFIF_FIELDS_TOP_FIRST
                                               ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                               : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
    }
}

/* The base class also calls this when downstream asks to reconfigure, or for a gap. */
static gboolean negotiate(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    const JfifInfo *shown = &self->source.shown;
    if (self->shape.width) {
        GstJfifOutput output;
        if (!gst_jfif_choose_output(&output, decoder->srcpad, shown, &self->shape.colorimetry))
            return FALSE;
        GstVideoCodecState *state = gst_video_decoder_set_output_state(
            decoder, output.format, (guint)shown->width, (guint)shown->height, self->input_state);
        if (!state)
            return FALSE;
        describe_output(self, &output, &state->info);
        gst_video_codec_state_unref(state);
    }
    return BASE_CLASS->negotiate(decoder);
}

static gboolean decide_allocation(GstVideoDecoder *decoder, GstQuery *query)
{
    enum { CACHE_LINE_MASK = 63 };
    if (gst_query_get_n_allocation_params(query) == 0)
        gst_query_add_allocation_param(query, NULL,
                                       &(GstAllocationParams){.align = CACHE_LINE_MASK});
    if (!BASE_CLASS->decide_allocation(decoder, query))
        return FALSE;
    g_autoptr(GstBufferPool) pool = NULL;
    gst_query_parse_nth_allocation_pool(query, 0, &pool, NULL, NULL, NULL);
    if (pool && gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL)) {
        GstStructure *config = gst_buffer_pool_get_config(pool);
        gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
        gst_buffer_pool_set_config(pool, config);
    }
    return TRUE;
}

static Shape shape_of(const GstJfifPictureSource *source, const GstJfifDecSettings *settings)
{
    const JfifInfo *shown = &source->shown;
    Shape shape = {shown->width, shown->height, (int)shown->model, shown->precision,
                   shown->subsample_x, shown->subsample_y, shown->lossless, (int)shown->fields,
                   /* Converting lossless samples would lose bits; naming what they are does not. */
                   .colorimetry = shown->lossless ? settings->colorimetry : GST_JFIF_COLORIMETRY};
    JfifDensity density = source->picture.metadata.density;
    if (density.x) {
        int divisor = gst_util_greatest_common_divisor(density.x, density.y);
        shape.par_n = (density.units == JFIF_UNITS_NONE ? density.x : density.y) / divisor;
        shape.par_d = (density.units == JFIF_UNITS_NONE ? density.y : density.x) / divisor;
    }
    return shape;
}

static gboolean is_describable(const GstJfifDec *self, const Shape *shape)
{
    GstJfifOutput output;
    GstVideoInfo info;
    return !gst_jfif_choose_output(&output, GST_VIDEO_DECODER_SRC_PAD(self), &self->source.shown,
                                   &shape->colorimetry) ||
           gst_video_info_set_format(&info, output.format, (guint)shape->width,
                                     (guint)shape->height);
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
        self->report.has_picture = TRUE;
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
    if (status != JFIF_OK)
        return skip_frame(self, frame, status, &message);
    Shape shape = shape_of(&self->source, &settings);
    if (memcmp(&shape, &self->shape, sizeof shape) != 0) {
        if (!is_describable(self, &shape)) {
            g_snprintf(message.text, sizeof message.text,
                       "%dx%d is too large for a GStreamer video frame", shape.width, shape.height);
            self->shape = (Shape){0};
            return skip_frame(self, frame, JFIF_TOO_MANY_PIXELS, &message);
        }
        self->shape = shape;
        self->needs_caps = TRUE;
    }
    if (gst_video_decoder_get_max_decode_time(decoder, frame) < 0) {
        self->report.has_picture = TRUE;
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
    JfifMessage message;
    JfifStatus status;
    while ((status = gst_jfif_byte_stream_next(&self->byte_stream, decoder, adapter, at_end,
                                               max_frame_size, &self->gathered, &message)) !=
           JFIF_OK)
        if (gst_jfif_report_skip(&self->report, decoder, status, &message) != GST_FLOW_OK)
            return GST_FLOW_ERROR;
    if (!self->gathered.data)
        return GST_VIDEO_DECODER_FLOW_NEED_DATA;
    GstFlowReturn flow = gst_video_decoder_have_frame(decoder);
    self->gathered = (JfifBytes){0};
    return flow;
}

static GstFlowReturn finish(GstVideoDecoder *decoder)
{
    GstJfifDec *self = GST_JFIF_DEC(decoder);
    GstJfifReport *report = &self->report;
    JfifMessage message;
    if (!gst_video_decoder_get_packetized(decoder) &&
        (gst_jfif_byte_stream_explain(&self->byte_stream, &message) || report->status == JFIF_OK)) {
        report->status = JFIF_NOT_JPEG;
        report->cause = message;
    }
    return gst_jfif_report_end(report, decoder);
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
