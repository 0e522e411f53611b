/* SPDX-License-Identifier: MIT */
/**
 * SECTION:element-jfiftran
 * @title: jfiftran
 * @see_also: jfifdec, jfifenc
 *
 * Turns, crops, cleans and shrinks JPEG without decoding it.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=photo.jpg ! \
 *     jfiftran video-direction=auto copy-metadata=without-location ! filesink location=upright.jpg
 * ]|
 * Makes a photo upright, and removes its location. docs/jfiftran.md is the reference.
 */
#include "transformer/jfiftran.h"

#include "common/allocator.h"
#include "common/downstream.h"
#include "common/element.h"
#include "common/metas.h"
#include "common/properties.h"
#include "common/threads.h"
#include "reading/framer.h"
#include "transformer/editor.h"
#include "transformer/negotiation.h"
#include "writing/output.h"

GST_DEBUG_CATEGORY(gst_jfif_tran_debug);
#define GST_CAT_DEFAULT gst_jfif_tran_debug

struct _GstJfifTran {
    GstElement parent;
    GstPad *sink_pad, *source_pad;
    GstJfifTranProperties properties;

    JfifRecoder *codec;
    GstJfifFramer framer;
    GstJfifEditor editor;
    GstJfifTranNegotiation negotiation;
    GstJfifReport report;
    GstJfifMemoryChoice memory;
    JfifMethod logged_method;
    int logged_shift;
    GHashTable *named_losses; /* The losses that this stream's warnings have named. */
    GstJfifPace pace;
    atomic_bool stop;
    GstSegment segment;
    GstClockTime last_pts;
    guint64 next_slot;     /* The number of a byte stream's next frame, which gives its time. */
    GQueue held_events;    /* Until there are caps. */
    gboolean owes_discont; /* A skipped frame had the DISCONT flag, so the next one gets it. */
};

G_DEFINE_TYPE_WITH_CODE(GstJfifTran, gst_jfif_tran, GST_TYPE_ELEMENT,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_VIDEO_DIRECTION, NULL))
GST_ELEMENT_REGISTER_DEFINE_WITH_CODE(jfiftran, "jfiftran", GST_RANK_NONE, GST_TYPE_JFIF_TRAN,
                                      gst_jfif_element_init())

static GstJfifTranSettings get_settings(GstJfifTran *self)
{
    GstJfifTranSettings settings = gst_jfif_tran_settings(GST_ELEMENT(self), &self->properties);
    gst_jfif_describe_container(&settings.input, self->framer.caps);
    settings.input.codec.threads.stop = &self->stop;
    settings.may_lack_trailer = (self->framer.is_parsed && !self->framer.upstream.has_own_parser) ||
                                settings.input.pictures != JFIF_PICTURES_AUTO;
    return settings;
}

static void log_shift(GstJfifTran *self, const JfifInfo *picture, const JfifRecodedFormat *format)
{
    if (format->shifted_components && format->shifted_components != self->logged_shift)
        GST_INFO_OBJECT(self,
                        "Edges: at %dx%d, the blocks of %d components cannot move exactly, so they "
                        "are shifted and coded again with steps half as large",
                        picture->width, picture->height, format->shifted_components);
    self->logged_shift = format->shifted_components;
}

/* One warning for a file, unless earlier warnings in the stream named all of its losses. */
static void warn_of_losses(GstJfifTran *self)
{
    enum { MOST_NAMES = 100 };
    GPtrArray *losses = self->editor.losses;
    if (losses->len == 0)
        return;
    g_autoptr(GString) names = g_string_new(NULL);
    gboolean is_news = FALSE;
    for (guint i = 0; i < losses->len; i++) {
        g_string_append_printf(names, "%s%s", i ? "; " : "", (char *)losses->pdata[i]);
        is_news |= g_hash_table_size(self->named_losses) < MOST_NAMES &&
                   g_hash_table_add(self->named_losses, g_strdup(losses->pdata[i]));
    }
    g_ptr_array_set_size(losses, 0);
    GST_INFO_OBJECT(self, "Left out: %s", names->str);
    if (is_news)
        GST_ELEMENT_WARNING(self, STREAM, FORMAT, ("Left out of the new file: %s", names->str),
                            ("The same losses in later files go only to the debug log"));
}

static void lose_trailer(GstElement *element)
{
    GstJfifTran *self = GST_JFIF_TRAN(element);
    if (gst_jfif_framer_is_framed(&self->framer) &&
        get_settings(self).copy_metadata != GST_JFIF_COPY_ALL)
        return;
    gst_jfif_note_loss(self->editor.losses, GST_JFIF_CUT_TRAILER);
    warn_of_losses(self);
}

static JfifStatus recode(GstJfifTran *self, GstJfifTranSettings *settings, GstBuffer *frame,
                         JfifBytes data, JfifEncoded *recoded, JfifMessage *message)
{
    JfifInfo picture;
    JfifRecodedFormat format;
    JfifStatus status =
        jfif_recoder_read(self->codec, &settings->input.codec, data, &picture, message);
    if (status != JFIF_OK)
        return status;
    self->report.frame.width = picture.full_width;
    self->report.frame.height = picture.full_height;
    gst_jfif_editor_choose_view(&self->editor, &picture, settings);
    status = gst_jfif_tran_negotiate(&self->negotiation, self->source_pad, self->codec,
                                     self->framer.caps, &settings->codec, &format, message);
    if (status != JFIF_OK)
        return status;
    log_shift(self, &picture, &format);
    g_ptr_array_set_size(self->editor.losses, 0);
    JfifRecoderInput input =
        gst_jfif_editor_metadata(&self->editor, data, &picture, settings, &format);
    int fps_n, fps_d;
    gst_jfif_frame_rate(self->framer.caps, &fps_n, &fps_d);
    input.seconds = gst_jfif_frame_seconds(fps_n, fps_d, GST_BUFFER_PTS(frame),
                                           GST_BUFFER_DURATION(frame), &self->last_pts);
    return jfif_recoder_recode(self->codec, &settings->codec, &input, recoded, message);
}

/* A meta that depends on positions is dropped by a turn or a crop. */
static void copy_metas(GstBuffer *to, GstBuffer *from, gboolean is_rearranged)
{
    static const char *const true_of_any[] = {GST_META_TAG_VIDEO_STR, NULL};
    static const char *const true_of_same[] = {GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
                                               GST_META_TAG_VIDEO_ORIENTATION_STR, NULL};
    gpointer state = NULL;
    for (GstMeta *meta; (meta = gst_buffer_iterate_meta(from, &state));)
        gst_jfif_copy_meta(to, from, meta, is_rearranged ? true_of_any : true_of_same);
}

static void label(GstJfifTran *self, GstBuffer *output, GstBuffer *frame,
                  const JfifRecoderSettings *settings, JfifStatus status)
{
    const guint inherited = GST_BUFFER_FLAG_LIVE | GST_BUFFER_FLAG_RESYNC | GST_BUFFER_FLAG_GAP |
                            GST_BUFFER_FLAG_DROPPABLE | GST_BUFFER_FLAG_DECODE_ONLY;
    const guint of_fields = GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF;
    guint fields = settings->turn.swaps ? 0 : GST_BUFFER_FLAGS(frame) & of_fields;
    if (fields && settings->turn.mirrors_y)
        fields ^= GST_VIDEO_BUFFER_FLAG_TFF;
    GST_BUFFER_PTS(output) = GST_BUFFER_PTS(frame);
    GST_BUFFER_DTS(output) = GST_BUFFER_DTS(frame);
    GST_BUFFER_DURATION(output) = GST_BUFFER_DURATION(frame);
    /* A byte stream starts at 0, even with no frame rate. */
    if (!self->framer.is_in_time && self->next_slot == 1 && !GST_BUFFER_PTS_IS_VALID(output))
        GST_BUFFER_PTS(output) = 0;
    GST_BUFFER_FLAG_SET(output, (GST_BUFFER_FLAGS(frame) & inherited) | fields |
                                    GST_BUFFER_FLAG_MARKER |
                                    (self->owes_discont ? GST_BUFFER_FLAG_DISCONT : 0) |
                                    (status == JFIF_DAMAGED ? GST_BUFFER_FLAG_CORRUPTED : 0));
    self->owes_discont = FALSE;
    copy_metas(output, frame, jfif_is_a_turn(settings->turn) || jfif_is_a_crop(settings->crop));
}

/* Settings that cannot be met are an error before the first frame is pushed. After that they only
 * skip the frame. */
static GstFlowReturn skip_frame(GstJfifTran *self, const GstJfifTranSettings *settings,
                                JfifStatus status, const JfifMessage *message)
{
    if (status == JFIF_STOPPED || GST_PAD_IS_FLUSHING(self->source_pad)) {
        gst_jfif_report_unsent_picture(&self->report);
        return GST_FLOW_FLUSHING;
    }
    if (status == JFIF_TABLES_ONLY) {
        self->next_slot -= self->next_slot > 0;
        gst_jfif_report_cause(&self->report, status, message);
        return GST_FLOW_OK;
    }
    if (status != JFIF_BAD_SETTINGS || self->report.has_picture)
        return gst_jfif_report_skip(&self->report, settings->max_errors, status, message);
    GST_ELEMENT_ERROR(self, LIBRARY, SETTINGS, ("Cannot transform: %s", message->text), (NULL));
    return GST_FLOW_ERROR;
}

static void send_held_events(GstJfifTran *self)
{
    for (GstEvent *event; (event = g_queue_pop_head(&self->held_events));)
        gst_pad_push_event(self->source_pad, event);
}

static GstFlowReturn transform(GstJfifTran *self, GstJfifTranSettings settings, GstBuffer *frame,
                               JfifBytes data)
{
    JfifDecoderSettings *reading = &settings.input.codec;
    gst_jfif_framer_describe(&self->framer, &settings.input, frame, data);
    if (settings.input.chooses_threads)
        reading->threads.count =
            gst_jfif_pace_begin(&self->pace, gst_jfif_now(), reading->threads.count);
    JfifEncoded recoded = {0};
    JfifMessage message;
    JfifStatus status = recode(self, &settings, frame, data, &recoded, &message);
    if (settings.input.chooses_threads)
        gst_jfif_pace_end(&self->pace, gst_jfif_now(), MAX(recoded.method.threads, 1));
    if (status != JFIF_OK && status != JFIF_DAMAGED)
        return skip_frame(self, &settings, status, &message);

    GstMapInfo map;
    g_autoptr(GstBuffer) output = gst_jfif_new_output(&self->memory, recoded.size, &map);
    if (!output)
        return skip_frame(self, &settings, jfif_fail_no_memory(&message), &message);
    gst_jfif_editor_write(&self->editor, self->codec, map.data, recoded.size);
    gst_buffer_unmap(output, &map);
    if (self->stop)
        return skip_frame(self, &settings, JFIF_STOPPED, &message);
    gst_jfif_log_method(GST_CAT_DEFAULT, self, &self->logged_method, recoded.method);
    self->report.frame.method = recoded.method;
    gst_jfif_report_frame(&self->report, status, &message);
    warn_of_losses(self);
    label(self, output, frame, &settings.codec, status);
    send_held_events(self);
    return gst_pad_push(self->source_pad, g_steal_pointer(&output));
}

static GstFlowReturn lose_frame(GstElement *element, JfifStatus status, const JfifMessage *message)
{
    GstJfifTranSettings settings = get_settings(GST_JFIF_TRAN(element));
    return skip_frame(GST_JFIF_TRAN(element), &settings, status, message);
}

static GstFlowReturn take_frame(GstElement *element, GstBuffer *frame)
{
    GstJfifTran *self = GST_JFIF_TRAN(element);
    GstFlowReturn flow;
    GstMapInfo map;
    gst_jfif_report_input(&self->report, gst_buffer_get_size(frame));
    self->owes_discont |= GST_BUFFER_IS_DISCONT(frame) != 0;
    if (!self->framer.is_in_time)
        gst_jfif_give_time(frame, self->framer.caps, self->next_slot++);
    gst_jfif_sync_properties(self, &self->segment, GST_BUFFER_PTS(frame));
    if (gst_buffer_map(frame, &map, GST_MAP_READ)) {
        flow = transform(self, get_settings(self), frame, (JfifBytes){map.data, map.size});
        gst_buffer_unmap(frame, &map);
    } else {
        flow = lose_frame(element, JFIF_NO_DATA, &(JfifMessage){"the buffer cannot be read"});
    }
    gst_buffer_unref(frame);
    return flow;
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    (void)pad;
    return gst_jfif_framer_push(&GST_JFIF_TRAN(parent)->framer, buffer);
}

static void flush(GstJfifTran *self)
{
    jfif_recoder_flush(self->codec);
    self->last_pts = GST_CLOCK_TIME_NONE;
}

static void finish(GstJfifTran *self, GstFlowReturn flow)
{
    gst_jfif_framer_explain(&self->framer, &self->report);
    if (flow == GST_FLOW_OK)
        gst_jfif_report_end(&self->report);
    send_held_events(self);
}

static void start_stream(GstJfifTran *self)
{
    flush(self);
    gst_jfif_report_new_stream(&self->report);
    gst_jfif_editor_new_stream(&self->editor);
    g_hash_table_remove_all(self->named_losses);
}

/* A sink needs caps to preroll on a gap. Upstream's are the best guess. */
static void guess_caps(GstJfifTran *self)
{
    if (gst_pad_has_current_caps(self->source_pad))
        return;
    g_autoptr(GstCaps) caps = self->framer.caps ? gst_caps_copy(self->framer.caps)
                                                : gst_caps_new_empty_simple("image/jpeg");
    gst_caps_set_simple(caps, "parsed", G_TYPE_BOOLEAN, TRUE, NULL);
    gst_pad_set_caps(self->source_pad, caps);
    send_held_events(self);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstJfifTran *self = GST_JFIF_TRAN(parent);
    GstEventType type = GST_EVENT_TYPE(event);
    gst_jfif_signal_event(&self->stop, event);
    GstFlowReturn flow = gst_jfif_framer_note_event(&self->framer, event);
    if (type == GST_EVENT_CAPS) {
        gst_event_unref(event);
        return TRUE;
    }
    if (type == GST_EVENT_SEGMENT) {
        self->next_slot = 0;
        event = gst_jfif_event_in_time(event);
        gst_event_copy_segment(event, &self->segment);
    } else if (type == GST_EVENT_TAG) {
        GstJfifTranSettings settings = get_settings(self);
        event = gst_jfif_editor_pass_tags(&self->editor, event, &settings);
    } else if (type == GST_EVENT_STREAM_START) {
        start_stream(self);
    } else if (type == GST_EVENT_FLUSH_STOP) {
        flush(self);
    } else if (type == GST_EVENT_GAP) {
        guess_caps(self);
    } else if (type == GST_EVENT_EOS) {
        finish(self, flow);
    }
    if (!GST_EVENT_IS_STICKY(event) || type == GST_EVENT_STREAM_START || type == GST_EVENT_EOS ||
        gst_pad_has_current_caps(self->source_pad))
        return gst_pad_event_default(pad, parent, event);
    g_queue_push_tail(&self->held_events, event);
    return TRUE;
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstJfifTran *self = GST_JFIF_TRAN(parent);
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
        return gst_jfif_answer_mending_query(pad, query) ||
               gst_pad_query_default(pad, parent, query);
    GstCaps *filter;
    gst_query_parse_caps(query, &filter);
    GstJfifTranSettings settings = gst_jfif_tran_settings(GST_ELEMENT(self), &self->properties);
    g_autoptr(GstCaps) answer = gst_jfif_tran_wanted_input(self->source_pad, &settings, filter);
    gst_query_set_caps_result(query, answer);
    return TRUE;
}

static void stop(GstJfifTran *self)
{
    g_clear_pointer(&self->codec, jfif_recoder_free);
    gst_jfif_framer_clear(&self->framer);
    while (!g_queue_is_empty(&self->held_events))
        gst_event_unref(g_queue_pop_head(&self->held_events));
    gst_jfif_editor_clear(&self->editor);
    g_clear_pointer(&self->named_losses, g_hash_table_unref);
    gst_jfif_tran_negotiation_clear(&self->negotiation);
}

static gboolean start(GstJfifTran *self)
{
    static const GstJfifFramerClient client = {take_frame, lose_frame, lose_trailer,
                                               .wants_whole_trailer = TRUE};
    JfifCpu cpu = gst_jfif_survey_host(GST_CAT_DEFAULT, self);
    gst_jfif_report_restart(&self->report);
    self->logged_method = (JfifMethod){0};
    self->pace = (GstJfifPace){0};
    self->last_pts = GST_CLOCK_TIME_NONE;
    self->codec = jfif_recoder_new(cpu);
    self->logged_shift = 0;
    self->named_losses = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    return gst_jfif_framer_init(&self->framer, &client, self->sink_pad, &self->properties.input,
                                cpu) &&
           gst_jfif_editor_init(&self->editor, cpu) && self->codec;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange change)
{
    GstJfifTran *self = GST_JFIF_TRAN(element);
    gst_jfif_signal_state(&self->stop, change);
    GstStateChangeReturn result =
        change == GST_STATE_CHANGE_READY_TO_PAUSED && !start(self)
            ? GST_STATE_CHANGE_FAILURE
            : GST_ELEMENT_CLASS(gst_jfif_tran_parent_class)->change_state(element, change);
    if (change == GST_STATE_CHANGE_PAUSED_TO_READY ||
        (change == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE))
        stop(self);
    return result;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    (void)spec;
    gst_jfif_set_property(object, &GST_JFIF_TRAN(object)->properties, id, value);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    (void)spec;
    GstJfifTran *self = GST_JFIF_TRAN(object);
    if (id == GST_JFIF_PROPERTY_STATS)
        g_value_take_boxed(value,
                           gst_jfif_report_stats(&self->report, "application/x-jfiftran-stats"));
    else
        gst_jfif_get_property(object, &self->properties, id, value);
}

static void finalize(GObject *object)
{
    gst_object_unref(GST_JFIF_TRAN(object)->memory.own);
    G_OBJECT_CLASS(gst_jfif_tran_parent_class)->finalize(object);
}

static GstPad *add_pad(GstElement *element, const char *name)
{
    GstPad *pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
    gst_element_add_pad(element, pad);
    return pad;
}

static void gst_jfif_tran_init(GstJfifTran *self)
{
    self->properties.input.direction = GST_JFIF_USUAL_DIRECTION;
    self->properties.input.size_name = GST_JFIF_TRAN_SIZE_NAME;
    gst_jfif_report_init(&self->report, GST_ELEMENT(self), GST_CAT_DEFAULT);
    self->memory.own = gst_jfif_allocator_new();
    self->source_pad = add_pad(GST_ELEMENT(self), "src");
    self->sink_pad = add_pad(GST_ELEMENT(self), "sink");
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_pad_set_query_function(self->sink_pad, sink_query);
    /* A wrong size in the container's caps is no reason to refuse its frames. */
    GST_PAD_SET_ACCEPT_TEMPLATE(self->sink_pad);
}

static void gst_jfif_tran_class_init(GstJfifTranClass *class)
{
    static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                                                               GST_STATIC_CAPS("image/jpeg"));
    static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE(
        "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("image/jpeg, parsed = (boolean) true"));
    GST_DEBUG_CATEGORY_INIT(gst_jfif_tran_debug, "jfiftran", 0, "JPEG transformer");

    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    gst_jfif_tran_install_properties(object_class);

    GstElementClass *element_class = GST_ELEMENT_CLASS(class);
    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &sink);
    gst_element_class_add_static_pad_template(element_class, &src);
    gst_element_class_set_static_metadata(
        element_class, "JPEG transformer", "Filter/Converter/Image",
        "Rotates, crops, repairs and shrinks JPEG without decoding it. With video-direction=auto "
        "it makes a photo upright",
        "The gst-jfif authors");
}
