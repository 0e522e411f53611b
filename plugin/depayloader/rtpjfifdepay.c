/* SPDX-License-Identifier: MIT */
/**
 * SECTION:element-rtpjfifdepay
 * @title: rtpjfifdepay
 * @see_also: rtpjpegdepay, jfifdec
 *
 * Takes JPEG from RTP (RFC 2435). It keeps a frame that has lost packets, if downstream can mend
 * it.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -e rtspsrc location=rtsp://camera.example/stream ! rtpjfifdepay ! jfiftran ! \
 *     matroskamux ! filesink location=camera.mkv
 * ]|
 * Records an IP camera's mended frames. docs/rtpjfifdepay.md is the reference.
 */
#include "depayloader/rtpjfifdepay.h"

#include "common/downstream.h"
#include "common/element.h"
#include "depayloader/frame.h"
#include "jfif/decoder.h"

GST_DEBUG_CATEGORY_STATIC(gst_rtp_jfif_depay_debug);
#define GST_CAT_DEFAULT gst_rtp_jfif_depay_debug

typedef struct {
    GstRTPBaseDepayload parent;
    GstPadChainFunction base_chain;
    JfifDepacketiser *codec;
    int width, height, fps_n, fps_d; /* From the caps, or 0. */

    GstJfifRtpFrame open, odd_field; /* The second waits for its even field. */
    JfifRtpField last_field;
    gboolean ignores_fields; /* The sender's marks do not take turns. */
    gboolean knows_of_loss;  /* A jitter buffer has given up a packet, so none will come late. */
    gboolean owes_discont;
    struct {
        GQueue packets;
        gsize size;
        guint16 sequence;
        int frame_count;
    } late; /* The latest run of late packets. */

    GstBuffer *leaving;
    guint16 sent_count;
    struct {
        int width, height; /* The width is -1 until caps are sent. */
        gboolean is_interlaced;
    } sent;
    int checked_width, checked_height;
    gboolean has_warned_of_size;
    guint warned;
    struct {
        guint64 lost, damaged, dropped;
        guint sequence, timestamp;
    } counts; /* Under the object's lock. */
} GstRtpJfifDepay;

typedef GstRTPBaseDepayloadClass GstRtpJfifDepayClass;

G_DEFINE_TYPE(GstRtpJfifDepay, gst_rtp_jfif_depay, GST_TYPE_RTP_BASE_DEPAYLOAD)
GST_ELEMENT_REGISTER_DEFINE_WITH_CODE(rtpjfifdepay, "rtpjfifdepay", GST_RANK_SECONDARY + 1,
                                      GST_TYPE_RTP_JFIF_DEPAY, gst_jfif_element_init())
#define BASE_CLASS GST_RTP_BASE_DEPAYLOAD_CLASS(gst_rtp_jfif_depay_parent_class)
#define SELF(object) ((GstRtpJfifDepay *)(object))

enum { PROPERTY_STATS = 1 };

/* `a-framesize` may start with the payload type, as in "26 2560-1440". */
static void read_size(GstRtpJfifDepay *self, const GstStructure *fields)
{
    const char *text = gst_structure_get_string(fields, "x-dimensions");
    text = text ? text : gst_structure_get_string(fields, "a-framesize");
    g_auto(GStrv) sides = g_strsplit_set(text ? text : "", ",-", 2);
    const char *space = *sides ? strrchr(g_strstrip(sides[0]), ' ') : NULL;
    gint64 width = *sides ? g_ascii_strtoll(space ? space : sides[0], NULL, 10) : 0,
           height = *sides && sides[1] ? g_ascii_strtoll(sides[1], NULL, 10) : 0;
    self->width = width > 0 && width <= G_MAXUINT16 ? (int)width : 0;
    self->height = height > 0 && height <= G_MAXUINT16 ? (int)height : 0;
}

/* SDP's attributes come as text, and some cameras write a decimal comma. */
static gboolean set_caps(GstRTPBaseDepayload *base, GstCaps *caps)
{
    GstRtpJfifDepay *self = SELF(base);
    const GstStructure *fields = gst_caps_get_structure(caps, 0);
    const char *rate = gst_structure_get_string(fields, "a-framerate");
    rate = rate ? rate : gst_structure_get_string(fields, "x-framerate");
    g_autofree char *number = g_strdelimit(g_strdup(rate ? rate : "0"), ",", '.');
    double fps = g_ascii_strtod(number, NULL);
    gst_util_double_to_fraction(fps > 0 && fps < 90000 ? fps : 0, &self->fps_n, &self->fps_d);
    read_size(self, fields);
    self->sent.width = -1;
    base->clock_rate = 90000;
    return TRUE;
}

static void send_caps(GstRtpJfifDepay *self, const GstJfifRtpFrame *frame)
{
    if (frame->width == self->sent.width && frame->height == self->sent.height &&
        frame->is_interlaced == self->sent.is_interlaced)
        return;
    g_autoptr(GstCaps) caps =
        gst_caps_new_simple("image/jpeg", "parsed", G_TYPE_BOOLEAN, TRUE, "framerate",
                            GST_TYPE_FRACTION, self->fps_n, self->fps_d, NULL);
    if (frame->width && frame->height)
        gst_caps_set_simple(caps, "width", G_TYPE_INT, frame->width, "height", G_TYPE_INT,
                            frame->height << frame->is_interlaced, NULL);
    if (frame->is_interlaced)
        gst_caps_set_simple(caps, "interlace-mode", G_TYPE_STRING, "interleaved", "field-order",
                            G_TYPE_STRING, "bottom-field-first", NULL);
    gst_pad_set_caps(self->parent.srcpad, caps);
    self->sent.width = frame->width;
    self->sent.height = frame->height;
    self->sent.is_interlaced = frame->is_interlaced;
}

static void count(GstRtpJfifDepay *self, guint64 *counter, int amount)
{
    GST_OBJECT_LOCK(self);
    *counter += (guint)amount;
    GST_OBJECT_UNLOCK(self);
}

static void drop_frame(GstRtpJfifDepay *self, GstJfifRtpFrame *frame)
{
    count(self, &self->counts.dropped, 1);
    self->owes_discont = TRUE;
    gst_jfif_rtp_frame_clear(frame);
}

static GstBuffer *give_frame(GstRTPBaseDepayload *base, GstRTPBuffer *rtp)
{
    (void)rtp;
    return g_steal_pointer(&SELF(base)->leaving);
}

/* The base class reads header extensions from the packet that it is handling when a frame leaves,
 * which for a damaged frame would be the next frame's. So it gets one packet for each frame, made
 * of that frame's own. */
static GstFlowReturn send_frame(GstRtpJfifDepay *self, GstJfifRtpFrame frame)
{
    gboolean is_damaged = gst_jfif_rtp_frame_is_damaged(&frame);
    if (is_damaged && !gst_jfif_downstream_mends(self->parent.srcpad)) {
        drop_frame(self, &frame);
        return GST_FLOW_OK;
    }
    count(self, &self->counts.damaged, is_damaged);
    send_caps(self, &frame);
    GstBuffer *packet = gst_jfif_rtp_frame_packet(&frame, self->sent_count++);
    self->leaving = gst_jfif_rtp_frame_finish(&frame);
    GST_BUFFER_FLAG_SET(self->leaving, self->owes_discont ? GST_BUFFER_FLAG_DISCONT : 0);
    self->owes_discont = FALSE;
    gst_jfif_rtp_frame_clear(&frame);
    GstFlowReturn flow = self->base_chain(self->parent.sinkpad, GST_OBJECT(self), packet);
    gst_clear_buffer(&self->leaving);
    return flow;
}

static GstFlowReturn send_odd_field(GstRtpJfifDepay *self)
{
    GstJfifRtpFrame frame = gst_jfif_rtp_frame_steal(&self->odd_field);
    frame.lacks_field = frame.is_interlaced = !self->ignores_fields;
    return frame.buffer ? send_frame(self, frame) : GST_FLOW_OK;
}

static GstFlowReturn first_failure(GstFlowReturn first, GstFlowReturn second)
{
    return first != GST_FLOW_OK ? first : second;
}

/* Two fields leave in one buffer, as motion JPEG has them. */
static GstFlowReturn send_picture(GstRtpJfifDepay *self, GstJfifRtpFrame frame,
                                  const JfifRtpFrame *picture)
{
    const GstJfifRtpFrame *odd = &self->odd_field;
    gboolean is_odd = picture->field == JFIF_RTP_ODD_FIELD,
             is_even = picture->field == JFIF_RTP_EVEN_FIELD,
             is_half = (is_odd || is_even) && !self->ignores_fields;
    GstFlowReturn flow = GST_FLOW_OK;
    if (is_even && odd->buffer && odd->source == frame.source && odd->width == picture->width &&
        odd->height == picture->height) {
        gst_jfif_rtp_frame_clear(&frame);
        frame = gst_jfif_rtp_frame_steal(&self->odd_field);
    } else {
        flow = send_odd_field(self);
        frame.lacks_field = is_half && is_even;
    }
    gst_jfif_rtp_frame_prepend(&frame, picture);
    if (picture->field == JFIF_RTP_LONE_FIELD)
        gst_jfif_rtp_frame_prepend(&frame, picture);
    frame.is_interlaced = is_half || picture->field == JFIF_RTP_LONE_FIELD;
    if (!(is_half && is_odd))
        return first_failure(flow, send_frame(self, frame));
    self->odd_field = frame;
    return flow;
}

/* A side that was cut to 8 bits, or rounded down, scrambles a picture that decodes without fault.
 */
static void check_size(GstRtpJfifDepay *self, const JfifRtpFrame *picture)
{
    if (!picture->has_doubtful_size || picture->gaps.count || self->has_warned_of_size ||
        (picture->width == self->checked_width && picture->height == self->checked_height))
        return;
    self->checked_width = picture->width;
    self->checked_height = picture->height;
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifInfo info;
    self->has_warned_of_size =
        decoder &&
        jfif_decoder_read(decoder, &(JfifDecoderSettings){.max_scans = 1}, picture->bytes, &info,
                          &(JfifMessage){{0}}) == JFIF_OK &&
        jfif_decoder_has_wrong_size(decoder);
    jfif_decoder_free(decoder);
    if (self->has_warned_of_size)
        GST_ELEMENT_WARNING(
            self, STREAM, DECODE,
            ("The picture is scrambled, since it is not the %dx%d that its packets say. They "
             "cannot state a side that is over 2040 or not a multiple of 8. "
             "Give the true size in the caps, as x-dimensions=\"WIDTH,HEIGHT\"",
             picture->width, picture->height),
            (NULL));
}

/* Closes the open picture, if there is one. */
static GstFlowReturn close_picture(GstRtpJfifDepay *self)
{
    if (jfif_depacketiser_state(self->codec) == JFIF_RTP_EMPTY)
        return GST_FLOW_OK;
    JfifRtpFrame picture;
    JfifMessage message;
    JfifStatus status =
        jfif_depacketiser_take(self->codec, self->width, self->height, &picture, &message);
    GstJfifRtpFrame frame = gst_jfif_rtp_frame_steal(&self->open);
    count(self, &self->counts.lost, picture.lost_packets);
    self->owes_discont |= picture.lost_packets > 0;
    self->knows_of_loss = FALSE;
    if (status == JFIF_OK && !picture.lost_packets)
        self->ignores_fields = picture.field == self->last_field && picture.field;
    self->last_field = picture.field;
    /* With most of a frame gone, motion is estimated badly, and the last picture is better. */
    if (status == JFIF_OK && !picture.is_mostly_gone) {
        check_size(self, &picture);
        return send_picture(self, frame, &picture);
    }
    drop_frame(self, &frame);
    if (status != JFIF_OK)
        GST_INFO_OBJECT(self, "Dropped a frame: %s", message.text);
    /* A receiver that joins in the middle of a frame needs no warning. */
    if (status != JFIF_OK && !picture.lacks_start &&
        gst_jfif_is_first_of_kind(&self->warned, status))
        GST_ELEMENT_WARNING(self, STREAM, DECODE, ("Dropped a frame: %s", message.text),
                            ("More of this kind go only to the debug log"));
    return send_odd_field(self);
}

static GstFlowReturn drain(GstRtpJfifDepay *self)
{
    GstFlowReturn flow = close_picture(self);
    return first_failure(flow, send_odd_field(self));
}

static void forget_late_packets(GstRtpJfifDepay *self)
{
    g_queue_clear_full(&self->late.packets, (GDestroyNotify)gst_buffer_unref);
    self->late.size = 0;
    self->late.frame_count = 0;
}

static void keep_late_packet(GstRtpJfifDepay *self, GstBuffer *buffer, const JfifPacket *packet)
{
    if (jfif_steps_after(packet->sequence, self->late.sequence) <= 0 ||
        self->late.size > JFIF_RTP_MAX_BYTES)
        forget_late_packets(self);
    g_queue_push_tail(&self->late.packets, gst_buffer_ref(buffer));
    self->late.size += gst_buffer_get_size(buffer);
    self->late.sequence = packet->sequence;
    self->late.frame_count += jfif_opens_frame(packet);
}

static GstFlowReturn add_packet(GstRtpJfifDepay *self, GstRTPBuffer *rtp, const JfifPacket *packet)
{
    JfifPacketPlace place = jfif_depacketiser_place(self->codec, packet);
    if (place == JFIF_PACKET_LATE) {
        keep_late_packet(self, rtp->buffer, packet);
        return GST_FLOW_OK;
    }
    GstFlowReturn flow = place == JFIF_PACKET_AHEAD ? close_picture(self) : GST_FLOW_OK;
    jfif_depacketiser_add(self->codec, packet);
    if (packet->payload.size == 0)
        return flow;
    forget_late_packets(self);
    gst_jfif_rtp_frame_note_packet(&self->open, rtp, packet);
    self->owes_discont |= GST_BUFFER_IS_DISCONT(rtp->buffer) != 0;
    JfifRtpState state = jfif_depacketiser_state(self->codec);
    if (state == JFIF_RTP_WHOLE || (state == JFIF_RTP_ENDED && self->knows_of_loss))
        return first_failure(flow, close_picture(self));
    return flow;
}

static GstFlowReturn take_packet(GstRtpJfifDepay *self, GstBuffer *buffer)
{
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    if (!gst_rtp_buffer_map(buffer, GST_MAP_READ, &rtp)) /* The base class warns of it. */
        return self->base_chain(self->parent.sinkpad, GST_OBJECT(self), buffer);
    JfifPacket packet = {gst_rtp_buffer_get_ssrc(&rtp),
                         gst_rtp_buffer_get_timestamp(&rtp),
                         gst_rtp_buffer_get_seq(&rtp),
                         gst_rtp_buffer_get_marker(&rtp),
                         {gst_rtp_buffer_get_payload(&rtp), gst_rtp_buffer_get_payload_len(&rtp)},
                         {rtp.data[1], rtp.size[1]}};
    GST_OBJECT_LOCK(self);
    self->counts.sequence = packet.sequence;
    self->counts.timestamp = packet.timestamp;
    GST_OBJECT_UNLOCK(self);
    GstFlowReturn flow = add_packet(self, &rtp, &packet);
    gst_rtp_buffer_unmap(&rtp);
    gst_buffer_unref(buffer);
    return flow;
}

/* Late packets that go on for a whole frame, with no others between, are from a sender that has
 * started its numbering again. */
static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    (void)pad;
    GstRtpJfifDepay *self = SELF(parent);
    GstFlowReturn flow = take_packet(self, buffer);
    if (self->late.frame_count < 2)
        return flow;
    GQueue packets = self->late.packets;
    g_queue_init(&self->late.packets);
    forget_late_packets(self);
    flow = first_failure(flow, drain(self));
    jfif_depacketiser_flush(self->codec);
    self->owes_discont = TRUE;
    while ((buffer = g_queue_pop_head(&packets)))
        flow = first_failure(flow, take_packet(self, buffer));
    return flow;
}

static GstFlowReturn chain_list(GstPad *pad, GstObject *parent, GstBufferList *list)
{
    GstFlowReturn flow = GST_FLOW_OK;
    for (guint i = 0; flow == GST_FLOW_OK && i < gst_buffer_list_length(list); i++)
        flow = chain(pad, parent, gst_buffer_ref(gst_buffer_list_get(list, i)));
    gst_buffer_list_unref(list);
    return flow;
}

/* A jitter buffer gives a lost packet a time between those of its neighbours. So one from inside
 * the frame has the frame's own time, and no duration. */
static gboolean packet_lost(GstRTPBaseDepayload *base, GstEvent *event)
{
    GstRtpJfifDepay *self = SELF(base);
    GstClockTime time = GST_CLOCK_TIME_NONE, duration = GST_CLOCK_TIME_NONE;
    gst_structure_get_clock_time(gst_event_get_structure(event), "timestamp", &time);
    gst_structure_get_clock_time(gst_event_get_structure(event), "duration", &duration);
    if (self->open.buffer && (time > GST_BUFFER_PTS(self->open.buffer) || duration > 0 ||
                              jfif_depacketiser_state(self->codec) == JFIF_RTP_ENDED))
        close_picture(self);
    self->knows_of_loss = TRUE;
    return self->open.buffer || self->odd_field.buffer || BASE_CLASS->packet_lost(base, event);
}

static void forget_packets(GstRtpJfifDepay *self)
{
    gst_jfif_rtp_frame_clear(&self->open);
    gst_jfif_rtp_frame_clear(&self->odd_field);
    forget_late_packets(self);
    self->last_field = JFIF_RTP_PROGRESSIVE;
}

static gboolean handle_event(GstRTPBaseDepayload *base, GstEvent *event)
{
    GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_EOS || type == GST_EVENT_STREAM_START)
        drain(SELF(base));
    if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START) {
        jfif_depacketiser_flush(SELF(base)->codec);
        forget_packets(SELF(base));
    }
    return BASE_CLASS->handle_event(base, event);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange change)
{
    GstRtpJfifDepay *self = SELF(element);
    if (change == GST_STATE_CHANGE_READY_TO_PAUSED) {
        jfif_depacketiser_free(self->codec);
        self->codec = jfif_depacketiser_new();
        forget_packets(self);
        self->warned = 0;
        self->has_warned_of_size = FALSE;
        self->checked_width = 0;
        GST_OBJECT_LOCK(self);
        memset(&self->counts, 0, sizeof self->counts);
        GST_OBJECT_UNLOCK(self);
        if (!self->codec)
            return GST_STATE_CHANGE_FAILURE;
    }
    return GST_ELEMENT_CLASS(BASE_CLASS)->change_state(element, change);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    (void)id;
    GstRtpJfifDepay *self = SELF(object);
    G_OBJECT_CLASS(BASE_CLASS)->get_property(object, spec->param_id, value, spec);
    GstStructure *stats = g_value_dup_boxed(value);
    GST_OBJECT_LOCK(self);
    gst_structure_set(stats, "seqnum", G_TYPE_UINT, self->counts.sequence, "timestamp", G_TYPE_UINT,
                      self->counts.timestamp, "packets-lost", G_TYPE_UINT64, self->counts.lost,
                      "frames-damaged", G_TYPE_UINT64, self->counts.damaged, "frames-dropped",
                      G_TYPE_UINT64, self->counts.dropped, NULL);
    GST_OBJECT_UNLOCK(self);
    g_value_take_boxed(value, stats);
}

static void finalize(GObject *object)
{
    forget_packets(SELF(object));
    jfif_depacketiser_free(SELF(object)->codec);
    G_OBJECT_CLASS(BASE_CLASS)->finalize(object);
}

static void gst_rtp_jfif_depay_init(GstRtpJfifDepay *self)
{
    self->base_chain = GST_PAD_CHAINFUNC(self->parent.sinkpad);
    gst_pad_set_chain_function(self->parent.sinkpad, chain);
    gst_pad_set_chain_list_function(self->parent.sinkpad, chain_list);
}

#define RTP_VIDEO "application/x-rtp, media = (string) video, clock-rate = (int) 90000, "

static void gst_rtp_jfif_depay_class_init(GstRtpJfifDepayClass *class)
{
    static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE(
        "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS(RTP_VIDEO "encoding-name = (string) JPEG; " RTP_VIDEO
                                  "payload = (int) 26"));
    static GstStaticPadTemplate src =
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("image/jpeg"));
    GST_DEBUG_CATEGORY_INIT(gst_rtp_jfif_depay_debug, "rtpjfifdepay", 0, "RTP JPEG depayloader");

    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_override_property(object_class, PROPERTY_STATS, "stats");

    GstElementClass *element_class = GST_ELEMENT_CLASS(class);
    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &sink);
    gst_element_class_add_static_pad_template(element_class, &src);
    gst_element_class_set_static_metadata(
        element_class, "RTP JPEG depayloader", "Codec/Depayloader/Network/RTP",
        "Takes JPEG from RTP (RFC 2435), and keeps frames that have lost packets for mending",
        "The gst-jfif authors");

    class->set_caps = set_caps;
    class->process_rtp_packet = give_frame;
    class->packet_lost = packet_lost;
    class->handle_event = handle_event;
}
