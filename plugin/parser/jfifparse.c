/* SPDX-License-Identifier: MIT */
/**
 * SECTION:element-jfifparse
 * @title: jfifparse
 * @see_also: jpegparse, jfifdec
 *
 * Splits JPEG data into frames and describes them in the caps. It gives a raw motion JPEG file a
 * rate, a duration and seeking.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=clip.mjpeg ! jfifparse ! matroskamux ! \
 *     filesink location=clip.mkv
 * ]|
 * Wraps a raw clip without decoding it. docs/jfifparse.md is the reference.
 */

/* The framer finds the frames, so the base class's adapter is never used: it would rewrite a framed
 * buffer's times, and give up after 2 MB of a trailer. The base class pulls, seeks and sends
 * events. */
#include "parser/jfifparse.h"

#include "common/downstream.h"
#include "common/element.h"
#include "common/properties.h"
#include "metadata/policy.h"
#include "parser/clip.h"
#include "parser/output_caps.h"
#include "reading/framer.h"

GST_DEBUG_CATEGORY_STATIC(gst_jfif_parse_debug);
#define GST_CAT_DEFAULT gst_jfif_parse_debug

struct _GstJfifParse {
    GstBaseParse parent;
    GstJfifInputProperties properties;
    int fps_n, fps_d; /* The property. Under the object's lock. */

    GstJfifFramer framer;
    GstJfifReport report;
    GstJfifClip clip;
    gboolean is_in_bytes; /* Atomic. Then seeks are ours to serve. */
    guint64 next_offset;  /* When pulling: where the framer expects its next bytes. */
    gboolean owes_discont;
    JfifHeader header;     /* The last that was sound, or all zeros. Its pointers are stale. */
    gboolean has_new_caps; /* From upstream, since we last sent ours. */
    GstJfifPhoto *photo;
    GstTagList *picture_tags; /* Those that were last dealt with. */
    gboolean has_sent_turn;
};

G_DEFINE_TYPE(GstJfifParse, gst_jfif_parse, GST_TYPE_BASE_PARSE)
GST_ELEMENT_REGISTER_DEFINE_WITH_CODE(jfifparse, "jfifparse", GST_RANK_PRIMARY + 1,
                                      GST_TYPE_JFIF_PARSE, gst_jfif_element_init())
#define BASE_CLASS GST_BASE_PARSE_CLASS(gst_jfif_parse_parent_class)

#define NO_OFFSET G_MAXUINT64

static gboolean has_same_caps(const JfifHeader *a, const JfifHeader *b)
{
    const JfifInfo *x = &a->info, *y = &b->info;
    return a->sof == b->sof && x->width == y->width && x->height == y->height &&
           x->model == y->model && x->subsample_x == y->subsample_x &&
           x->subsample_y == y->subsample_y && x->fields == y->fields &&
           memcmp(&x->density, &y->density, sizeof x->density) == 0;
}

/* `header` is NULL if it is broken. Caps that are refused show when the frame is pushed. */
static void update_caps(GstJfifParse *self, const JfifHeader *header)
{
    GstPad *pad = GST_BASE_PARSE_SRC_PAD(self);
    gboolean is_stale = self->has_new_caps || !gst_pad_has_current_caps(pad) ||
                        (header && !has_same_caps(header, &self->header));
    if (header)
        self->header = *header;
    self->has_new_caps = FALSE;
    if (!is_stale)
        return;
    g_autoptr(GstCaps) current = gst_pad_get_current_caps(pad),
                       caps = gst_jfif_parsed_caps(self->framer.caps,
                                                   self->header.info.width ? &self->header : NULL,
                                                   self->clip.fps_n, MAX(self->clip.fps_d, 1));
    if (current && gst_caps_is_equal(caps, current))
        return;
    GST_INFO_OBJECT(self, "Format: %" GST_PTR_FORMAT, (void *)caps);
    gst_pad_push_event(pad, gst_event_new_caps(caps));
}

/* Downstream keeps the last orientation, so an upright one replaces a turn. It does not replace the
 * container's. */
static void update_tags(GstJfifParse *self, const JfifInfo *picture, gboolean is_still)
{
    gst_jfif_photo_read(&self->photo, picture, FALSE);
    if (!gst_tag_list_replace(&self->picture_tags, self->photo->tags))
        return;
    g_autoptr(GstTagList) all = gst_tag_list_copy(self->photo->tags);
    gst_tag_list_remove_tag(all, GST_TAG_ATTACHMENT); /* The profile is for whoever decodes. */
    g_autoptr(GstTagList) tags = gst_jfif_tags_for_muxers(all, is_still);
    const GstJfifOrientation *own = self->photo->orientation;
    gboolean turns = own && own != gst_jfif_upright();
    if (own || self->has_sent_turn)
        gst_jfif_set_orientation(tags, turns ? own : gst_jfif_upright());
    self->has_sent_turn |= turns;
    gst_base_parse_merge_tags(&self->parent, tags,
                              turns ? GST_TAG_MERGE_REPLACE : GST_TAG_MERGE_KEEP);
    if (gst_tag_list_n_tags(all) > gst_tag_list_n_tags(tags) &&
        !gst_jfif_downstream_mends(GST_BASE_PARSE_SRC_PAD(self)))
        gst_element_post_message(GST_ELEMENT(self),
                                 gst_message_new_tag(GST_OBJECT(self), g_steal_pointer(&all)));
}

static gboolean is_followed_by_its_like(const GstJfifParse *self, const JfifHeader *first,
                                        const JfifDecoderSettings *settings)
{
    JfifHeader second;
    return first &&
           jfif_read_header(&second, gst_jfif_framer_next_picture(&self->framer), settings,
                            first) &&
           second.info.width == first->info.width && second.info.height == first->info.height;
}

/* At the first frame of a byte stream. */
static void look_for_clip(GstJfifParse *self, const JfifHeader *header,
                          const GstJfifInputSettings *settings)
{
    int fps_n, fps_d;
    gst_jfif_frame_rate(self->framer.caps, &fps_n, &fps_d);
    if (!gst_jfif_seekable_size(GST_BASE_PARSE_SINK_PAD(self)) ||
        (!fps_n && !is_followed_by_its_like(self, header, &settings->codec)))
        return;
    GST_OBJECT_LOCK(self);
    fps_d = fps_n ? fps_d : self->fps_d;
    fps_n = fps_n ? fps_n : self->fps_n;
    GST_OBJECT_UNLOCK(self);
    if (!fps_n)
        return;
    GST_INFO_OBJECT(self, "The file is a clip, at %d/%d frames a second", fps_n, fps_d);
    gst_jfif_framer_take_for_clip(&self->framer);
    self->has_new_caps = TRUE;
    JfifSplitterSettings splitting = gst_jfif_framer_splitting(&self->framer, settings);
    gst_jfif_clip_open(&self->clip, &self->parent, &splitting, fps_n, fps_d);
}

/* Sends the caps and the tags that the frame needs. */
static void describe(GstJfifParse *self, GstBuffer *frame)
{
    GstJfifInputSettings settings = gst_jfif_framer_settings(&self->framer);
    GstMapInfo map;
    gboolean is_mapped = gst_buffer_map(frame, &map, GST_MAP_READ);
    JfifBytes data = is_mapped ? (JfifBytes){map.data, map.size} : (JfifBytes){0};
    JfifHeader read,
        *header = jfif_read_header(&read, data, &settings.codec, &self->header) ? &read : NULL;
    if (!self->framer.is_in_time && !self->report.has_picture)
        look_for_clip(self, header, &settings);
    gst_jfif_framer_describe(&self->framer, &settings, frame, data);
    update_caps(self, header);
    if (header)
        update_tags(self, &header->info, settings.is_still);
    if (is_mapped)
        gst_buffer_unmap(frame, &map);
}

static GstFlowReturn push(GstJfifParse *self, GstBuffer *buffer)
{
    GstBaseParseFrame frame;
    gst_base_parse_frame_init(&frame);
    frame.buffer = buffer;
    GstFlowReturn flow = gst_base_parse_push_frame(&self->parent, &frame);
    gst_base_parse_frame_free(&frame);
    return flow;
}

/* A seek starts at an entry of the index, and the frames before the target are only counted. */
static GstFlowReturn push_from_bytes(GstJfifParse *self, GstBuffer *frame)
{
    const GstSegment *segment = &self->parent.segment;
    guint64 number = self->clip.offsets
                         ? gst_jfif_clip_count(&self->clip, &self->parent, GST_BUFFER_OFFSET(frame))
                         : self->framer.frames - 1;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(GST_BASE_PARSE_SRC_PAD(self));
    if (self->clip.offsets)
        GST_BUFFER_PTS(frame) = GST_CLOCK_TIME_NONE;
    gst_jfif_give_time(frame, caps, number);
    if (number == 0 && !GST_BUFFER_PTS_IS_VALID(frame))
        GST_BUFFER_PTS(frame) = 0;
    GST_BUFFER_DTS(frame) = GST_BUFFER_PTS(frame);
    gboolean is_past = self->clip.offsets && GST_BUFFER_PTS(frame) >= segment->stop;
    if (is_past || (self->clip.offsets &&
                    GST_BUFFER_PTS(frame) + GST_BUFFER_DURATION(frame) <= segment->start)) {
        gst_buffer_unref(frame);
        return is_past ? GST_FLOW_EOS : GST_FLOW_OK;
    }
    GST_BUFFER_FLAG_SET(frame, self->owes_discont ? GST_BUFFER_FLAG_DISCONT : 0);
    self->owes_discont = FALSE;
    return push(self, frame);
}

static GstFlowReturn take_frame(GstElement *element, GstBuffer *frame)
{
    GstJfifParse *self = GST_JFIF_PARSE(element);
    describe(self, frame);
    self->report.has_picture = TRUE;
    return self->framer.is_in_time ? push(self, frame) : push_from_bytes(self, frame);
}

static GstFlowReturn lose_frame(GstElement *element, JfifStatus status, const JfifMessage *message)
{
    return gst_jfif_report_skip(&GST_JFIF_PARSE(element)->report, -1, status, message);
}

static gboolean wants_gain_map(GstElement *element)
{
    (void)element;
    return TRUE;
}

static GstFlowReturn finish(GstJfifParse *self)
{
    gst_jfif_clip_end(&self->clip, &self->parent, self->framer.position);
    gst_jfif_framer_explain(&self->framer, &self->report);
    return gst_jfif_report_end(&self->report);
}

static void jump(GstJfifParse *self, guint64 offset)
{
    gst_jfif_clip_jump(&self->clip, offset);
    self->owes_discont = TRUE;
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    (void)pad;
    return gst_jfif_framer_push(&GST_JFIF_PARSE(parent)->framer, buffer);
}

/* A filter sends no caps to an element that pulls, but it answers a query. */
static void begin_pulling(GstJfifParse *self, guint64 offset)
{
    g_autoptr(GstCaps) offered = gst_pad_peer_query_caps(GST_BASE_PARSE_SINK_PAD(self), NULL);
    g_autoptr(GstEvent) caps =
        !self->framer.caps && gst_caps_is_fixed(offered) ? gst_event_new_caps(offered) : NULL;
    if (caps)
        gst_jfif_framer_note_event(&self->framer, caps);
    gst_jfif_framer_jump(&self->framer, offset);
    self->framer.frames = 0;
    jump(self, offset);
}

/* Only when pulling. The base class is told that the bytes are used up, and that they are no frame.
 */
static GstFlowReturn handle_bytes(GstBaseParse *parse, GstBaseParseFrame *read, gint *skip)
{
    GstJfifParse *self = GST_JFIF_PARSE(parse);
    guint64 offset = GST_BUFFER_OFFSET(read->buffer);
    gsize size = gst_buffer_get_size(read->buffer);
    *skip = 0;
    if (offset != self->next_offset)
        begin_pulling(self, offset);
    self->next_offset = NO_OFFSET;
    GstBuffer *bytes = gst_buffer_copy_region(read->buffer, GST_BUFFER_COPY_MEMORY, 0, size);
    GstFlowReturn flow = gst_jfif_framer_push(&self->framer, bytes);
    if (flow == GST_FLOW_OK && offset + size >= gst_jfif_seekable_size(parse->sinkpad) &&
        (flow = gst_jfif_framer_drain(&self->framer)) == GST_FLOW_OK)
        flow = finish(self);
    if (flow != GST_FLOW_OK || size == 0)
        return flow;
    self->next_offset = offset + size;
    read->flags |= GST_BASE_PARSE_FRAME_FLAG_DROP;
    return gst_base_parse_finish_frame(parse, read, (gint)size);
}

/* Without this, the base class drops the frames that lie outside the segment. */
static GstFlowReturn pass_frame(GstBaseParse *parse, GstBaseParseFrame *frame)
{
    (void)parse, (void)frame;
    return GST_FLOW_OK;
}

static void start_stream(GstJfifParse *self)
{
    gst_jfif_report_new_stream(&self->report);
    gst_jfif_clip_clear(&self->clip);
    gst_clear_tag_list(&self->picture_tags);
    gst_base_parse_merge_tags(&self->parent, NULL, GST_TAG_MERGE_UNDEFINED);
    gst_base_parse_set_duration(&self->parent, GST_FORMAT_TIME, -1, 0);
    self->has_sent_turn = FALSE;
}

static gboolean sink_event(GstBaseParse *parse, GstEvent *event)
{
    GstJfifParse *self = GST_JFIF_PARSE(parse);
    GstEventType type = GST_EVENT_TYPE(event);
    GstFlowReturn flow = gst_jfif_framer_note_event(&self->framer, event);
    self->has_new_caps |= type == GST_EVENT_CAPS;
    if (type == GST_EVENT_STREAM_START) {
        start_stream(self);
    } else if (type == GST_EVENT_SEGMENT) {
        g_atomic_int_set(&self->is_in_bytes, !self->framer.is_in_time);
        jump(self, self->framer.position);
    } else if (type == GST_EVENT_EOS && flow == GST_FLOW_OK) {
        finish(self);
    }
    return BASE_CLASS->sink_event(parse, event);
}

/* Any other seek would go to an offset that is estimated, where no frame's number is known. */
static gboolean src_event(GstBaseParse *parse, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return BASE_CLASS->src_event(parse, event);
    if (!g_atomic_int_get(&GST_JFIF_PARSE(parse)->is_in_bytes))
        return gst_pad_push_event(parse->sinkpad, event);
    gdouble rate;
    GstFormat format;
    GstSeekFlags flags;
    GstSeekType start_type, stop_type;
    gint64 start, stop;
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
    guint32 seqnum = gst_event_get_seqnum(event);
    gst_event_unref(event);
    if (rate < 0 && GST_PAD_MODE(parse->sinkpad) == GST_PAD_MODE_PULL)
        return FALSE;
    event = gst_event_new_seek(rate, format, flags | GST_SEEK_FLAG_ACCURATE, start_type, start,
                               stop_type, stop);
    gst_event_set_seqnum(event, seqnum);
    return BASE_CLASS->src_event(parse, event);
}

/* The base class knows whether upstream can seek only if it has been given data. */
static gboolean src_query(GstBaseParse *parse, GstQuery *query)
{
    GstFormat format = GST_FORMAT_UNDEFINED;
    if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING)
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
    if (format != GST_FORMAT_TIME || !g_atomic_int_get(&GST_JFIF_PARSE(parse)->is_in_bytes) ||
        !gst_jfif_seekable_size(parse->sinkpad))
        return BASE_CLASS->src_query(parse, query);
    gint64 duration = -1;
    gst_pad_query_duration(parse->srcpad, format, &duration);
    gst_query_set_seeking(query, format, TRUE, 0, duration);
    return TRUE;
}

static GstCaps *get_sink_caps(GstBaseParse *parse, GstCaps *filter)
{
    return gst_jfif_parse_wanted_input(parse->srcpad, filter);
}

/* decodebin and parsebin plug every parser that takes the caps, one after another, so jpegparse
 * would follow us and undo our work. This answers their signal autoplug-select. */
static gint skip_second_parser(GstElement *bin, GstPad *pad, GstCaps *caps,
                               GstElementFactory *factory, gpointer parser)
{
    (void)bin, (void)pad;
    enum { TRY, EXPOSE, SKIP }; /* GstAutoplugSelectResult, which no header declares. */
    g_autoptr(GstCaps) parsed = gst_pad_get_pad_template_caps(GST_BASE_PARSE_SRC_PAD(parser));
    return factory != gst_element_get_factory(parser) && gst_caps_is_subset(caps, parsed) &&
                   gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_PARSER) &&
                   !gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_DECODER)
               ? SKIP
               : TRY;
}

static void guide_autoplugger(GstJfifParse *self)
{
    static const char signal[] = "autoplug-select";
    g_autoptr(GstObject) bin = gst_object_get_parent(GST_OBJECT(self));
    guint id = bin ? g_signal_lookup(signal, G_OBJECT_TYPE(bin)) : 0;
    if (id && !g_signal_handler_find(bin, G_SIGNAL_MATCH_ID | G_SIGNAL_MATCH_DATA, id, 0, NULL,
                                     NULL, self))
        g_signal_connect_object(bin, signal, G_CALLBACK(skip_second_parser), self, 0);
}

static gboolean start(GstBaseParse *parse)
{
    static const GstJfifFramerClient client = {take_frame, lose_frame, NULL, wants_gain_map,
                                               .wants_whole_trailer = TRUE};
    GstJfifParse *self = GST_JFIF_PARSE(parse);
    guide_autoplugger(self);
    gst_jfif_report_restart(&self->report);
    start_stream(self);
    self->header = (JfifHeader){0};
    self->next_offset = NO_OFFSET;
    g_atomic_int_set(&self->is_in_bytes, TRUE);
    /* Otherwise the base class would gather frames when a demuxer plays backwards. */
    gst_base_parse_set_passthrough(parse, TRUE);
    return gst_jfif_framer_init(&self->framer, &client, parse->sinkpad, &self->properties,
                                jfif_cpu_detect());
}

static gboolean stop(GstBaseParse *parse)
{
    GstJfifParse *self = GST_JFIF_PARSE(parse);
    gst_jfif_framer_clear(&self->framer);
    gst_jfif_clip_clear(&self->clip);
    g_clear_pointer(&self->photo, gst_jfif_photo_unref);
    gst_clear_tag_list(&self->picture_tags);
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    (void)spec;
    GstJfifParse *self = GST_JFIF_PARSE(object);
    if (id != GST_JFIF_PROPERTY_FRAMERATE) {
        gst_jfif_set_property(object, &self->properties, id, value);
        return;
    }
    GST_OBJECT_LOCK(self);
    self->fps_n = gst_value_get_fraction_numerator(value);
    self->fps_d = gst_value_get_fraction_denominator(value);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    (void)spec;
    GstJfifParse *self = GST_JFIF_PARSE(object);
    if (id != GST_JFIF_PROPERTY_FRAMERATE) {
        gst_jfif_get_property(object, &self->properties, id, value);
        return;
    }
    GST_OBJECT_LOCK(self);
    gst_value_set_fraction(value, self->fps_n, self->fps_d);
    GST_OBJECT_UNLOCK(self);
}

enum { USUAL_RATE = 25 };

static void gst_jfif_parse_init(GstJfifParse *self)
{
    /* The framer may read a frame, to see whether it is whole. */
    self->properties = (GstJfifInputProperties){.n_threads = 1,
                                                .max_pixels = GST_JFIF_MAX_PIXELS,
                                                .max_scans = GST_JFIF_MAX_SCANS,
                                                .max_cost = GST_JFIF_MAX_COST};
    self->fps_n = USUAL_RATE;
    self->fps_d = 1;
    gst_jfif_report_init(&self->report, GST_ELEMENT(self), GST_CAT_DEFAULT);
    gst_pad_set_chain_function(GST_BASE_PARSE_SINK_PAD(self), chain);
    GST_PAD_SET_ACCEPT_TEMPLATE(GST_BASE_PARSE_SINK_PAD(self));
    GST_PAD_SET_ACCEPT_INTERSECT(GST_BASE_PARSE_SINK_PAD(self));
}

static void gst_jfif_parse_class_init(GstJfifParseClass *class)
{
    static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                                                               GST_STATIC_CAPS("image/jpeg"));
    static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE(
        "src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS(
            "image/jpeg, framerate = (fraction) [ 0/1, MAX ], parsed = (boolean) true"));
    GST_DEBUG_CATEGORY_INIT(gst_jfif_parse_debug, "jfifparse", 0, "JPEG parser");

    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    gst_jfif_install_framing_properties(object_class, 0, "max-frame-size");
    g_object_class_install_property(
        object_class, GST_JFIF_PROPERTY_FRAMERATE,
        gst_param_spec_fraction("framerate", "Frame rate",
                                "The rate of a raw motion JPEG file, if the caps give none (0/1 = "
                                "take its pictures for photos)",
                                0, 1, G_MAXINT, 1, USUAL_RATE, 1,
                                G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));

    GstElementClass *element_class = GST_ELEMENT_CLASS(class);
    gst_element_class_add_static_pad_template(element_class, &sink);
    gst_element_class_add_static_pad_template(element_class, &src);
    gst_element_class_set_static_metadata(
        element_class, "JPEG parser", "Codec/Parser/Image",
        "Splits JPEG data into frames and describes them, and makes raw motion JPEG files seekable",
        "The gst-jfif authors");

    GstBaseParseClass *parse_class = GST_BASE_PARSE_CLASS(class);
    parse_class->start = start;
    parse_class->stop = stop;
    parse_class->handle_frame = handle_bytes;
    parse_class->pre_push_frame = pass_frame;
    parse_class->sink_event = sink_event;
    parse_class->src_event = src_event;
    parse_class->src_query = src_query;
    parse_class->get_sink_caps = get_sink_caps;
}
