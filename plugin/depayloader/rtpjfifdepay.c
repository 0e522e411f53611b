#include "depayloader/rtpjfifdepay.h"

#include "common/downstream.h"
#include "common/element.h"
#include "common/gap_meta.h"
#include "jfif/rtp.h"

#include <gst/rtp/rtp.h>

GST_DEBUG_CATEGORY_STATIC(gst_rtp_jfif_depay_debug);
#define GST_CAT_DEFAULT gst_rtp_jfif_depay_debug

typedef struct {
    GstRTPBaseDepayload parent;
    JfifDepacketiser *codec;
    int width, height, fps_n, fps_d; /* From the caps, or 0. */
    int sent_width, sent_height;     /* -1 until caps are sent. */
    GstClockTime pts, dts, duration; /* Of the open frame's latest packet. */
    gboolean knows_of_loss; /* A jitter buffer has given up a packet, so none will come late. */
    guint warned;
    struct {
        guint64 lost, damaged, dropped;
    } counts; /* Under the object's lock. */
} GstRtpJfifDepay;

typedef GstRTPBaseDepayloadClass GstRtpJfifDepayClass;

G_DEFINE_TYPE(GstRtpJfifDepay, gst_rtp_jfif_depay, GST_TYPE_RTP_BASE_DEPAYLOAD)
#define BASE_CLASS GST_RTP_BASE_DEPAYLOAD_CLASS(gst_rtp_jfif_depay_parent_class)
#define SELF(object) ((GstRtpJfifDepay *)(object))

enum { PROPERTY_STATS = 1 };

/* SDP's attributes come as text, and some cameras write a decimal comma. */
static gboolean set_caps(GstRTPBaseDepayload *base, GstCaps *caps)
{
    GstRtpJfifDepay *self = SELF(base);
    const GstStructure *fields = gst_caps_get_structure(caps, 0);
    const char *size = gst_structure_get_string(fields, "x-dimensions"),
               *rate = gst_structure_get_string(fields, "a-framerate");
    rate = rate ? rate : gst_structure_get_string(fields, "x-framerate");
    g_auto(GStrv) sides = g_strsplit(size ? size : "0", ",", 2);
    gint64 width = *sides ? g_ascii_strtoll(sides[0], NULL, 10) : 0,
           height = *sides && sides[1] ? g_ascii_strtoll(sides[1], NULL, 10) : 0;
    self->width = width > 0 && width <= G_MAXUINT16 ? (int)width : 0;
    self->height = height > 0 && height <= G_MAXUINT16 ? (int)height : 0;
    g_autofree char *number = g_strdelimit(g_strdup(rate ? rate : "0"), ",", '.');
    double fps = g_ascii_strtod(number, NULL);
    gst_util_double_to_fraction(fps > 0 && fps < 90000 ? fps : 0, &self->fps_n, &self->fps_d);
    self->sent_width = -1;
    base->clock_rate = 90000;
    return TRUE;
}

static void send_caps(GstRtpJfifDepay *self, const JfifRtpFrame *frame)
{
    if (frame->width == self->sent_width && frame->height == self->sent_height)
        return;
    g_autoptr(GstCaps) caps =
        gst_caps_new_simple("image/jpeg", "parsed", G_TYPE_BOOLEAN, TRUE, "framerate",
                            GST_TYPE_FRACTION, self->fps_n, self->fps_d, NULL);
    if (frame->width && frame->height)
        gst_caps_set_simple(caps, "width", G_TYPE_INT, frame->width, "height", G_TYPE_INT,
                            frame->height, NULL);
    gst_pad_set_caps(self->parent.srcpad, caps);
    self->sent_width = frame->width;
    self->sent_height = frame->height;
}

/* Closes the open frame, if there is one. The base class keeps the result of the push. */
static void send_frame(GstRtpJfifDepay *self)
{
    JfifRtpFrame frame;
    JfifMessage message;
    if (jfif_depacketiser_state(self->codec) == JFIF_RTP_EMPTY)
        return;
    JfifStatus status =
        jfif_depacketiser_take(self->codec, self->width, self->height, &frame, &message);
    gboolean is_damaged = frame.gaps.count > 0;
    /* With most of a frame gone, motion is estimated badly, and repeating the last picture is
     * better. */
    gboolean is_sent = status == JFIF_OK && !frame.is_mostly_gone &&
                       (!is_damaged || gst_jfif_downstream_mends(self->parent.srcpad));
    GST_OBJECT_LOCK(self);
    self->counts.lost += (guint)frame.lost_packets;
    self->counts.damaged += is_sent && is_damaged;
    self->counts.dropped += !is_sent;
    GST_OBJECT_UNLOCK(self);
    self->knows_of_loss = FALSE;
    if (status != JFIF_OK)
        GST_INFO_OBJECT(self, "Dropped a frame: %s", message.text);
    /* A receiver that joins in the middle of a frame needs no warning. */
    if (status != JFIF_OK && !frame.lacks_start && gst_jfif_is_first_of_kind(&self->warned, status))
        GST_ELEMENT_WARNING(self, STREAM, DECODE, ("Dropped a frame: %s", message.text),
                            ("More of this kind go only to the debug log"));
    if (!is_sent)
        return;
    send_caps(self, &frame);
    GstBuffer *buffer = gst_buffer_new_memdup(frame.bytes.data, frame.bytes.size);
    GST_BUFFER_PTS(buffer) = self->pts;
    GST_BUFFER_DTS(buffer) = self->dts;
    GST_BUFFER_DURATION(buffer) = self->duration;
    if (is_damaged) {
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
        gst_jfif_attach_gaps(buffer, frame.gaps);
    }
    gst_rtp_base_depayload_push(&self->parent, buffer);
}

static GstBuffer *process_packet(GstRTPBaseDepayload *base, GstRTPBuffer *rtp)
{
    GstRtpJfifDepay *self = SELF(base);
    JfifPacket packet = {gst_rtp_buffer_get_ssrc(rtp),
                         gst_rtp_buffer_get_timestamp(rtp),
                         gst_rtp_buffer_get_seq(rtp),
                         gst_rtp_buffer_get_marker(rtp),
                         {gst_rtp_buffer_get_payload(rtp), gst_rtp_buffer_get_payload_len(rtp)}};
    JfifPacketPlace place = jfif_depacketiser_place(self->codec, &packet);
    /* A packet of padding alone keeps a connection alive. */
    if (place == JFIF_PACKET_LATE || packet.payload.size == 0)
        return NULL;
    if (place == JFIF_PACKET_AHEAD)
        send_frame(self);
    jfif_depacketiser_add(self->codec, &packet);
    self->pts = GST_BUFFER_PTS(rtp->buffer);
    self->dts = GST_BUFFER_DTS(rtp->buffer);
    self->duration = GST_BUFFER_DURATION(rtp->buffer);
    JfifRtpState state = jfif_depacketiser_state(self->codec);
    if (state == JFIF_RTP_WHOLE || (state == JFIF_RTP_ENDED && self->knows_of_loss))
        send_frame(self);
    return NULL;
}

/* A jitter buffer gives a lost packet a time between those of its neighbours. So one from inside
 * the frame has the frame's own time, and no duration. */
static gboolean packet_lost(GstRTPBaseDepayload *base, GstEvent *event)
{
    GstRtpJfifDepay *self = SELF(base);
    GstClockTime time = GST_CLOCK_TIME_NONE, duration = GST_CLOCK_TIME_NONE;
    gst_structure_get_clock_time(gst_event_get_structure(event), "timestamp", &time);
    gst_structure_get_clock_time(gst_event_get_structure(event), "duration", &duration);
    if (time > self->pts || duration > 0 || jfif_depacketiser_state(self->codec) == JFIF_RTP_ENDED)
        send_frame(self);
    self->knows_of_loss = TRUE;
    return jfif_depacketiser_state(self->codec) != JFIF_RTP_EMPTY ||
           BASE_CLASS->packet_lost(base, event);
}

static gboolean handle_event(GstRTPBaseDepayload *base, GstEvent *event)
{
    GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_EOS || type == GST_EVENT_STREAM_START)
        send_frame(SELF(base));
    if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START)
        jfif_depacketiser_flush(SELF(base)->codec);
    return BASE_CLASS->handle_event(base, event);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange change)
{
    GstRtpJfifDepay *self = SELF(element);
    if (change == GST_STATE_CHANGE_READY_TO_PAUSED) {
        jfif_depacketiser_free(self->codec);
        self->codec = jfif_depacketiser_new();
        self->warned = 0;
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
    gst_structure_set(stats, "packets-lost", G_TYPE_UINT64, self->counts.lost, "frames-damaged",
                      G_TYPE_UINT64, self->counts.damaged, "frames-dropped", G_TYPE_UINT64,
                      self->counts.dropped, NULL);
    GST_OBJECT_UNLOCK(self);
    g_value_take_boxed(value, stats);
}

static void finalize(GObject *object)
{
    jfif_depacketiser_free(SELF(object)->codec);
    G_OBJECT_CLASS(BASE_CLASS)->finalize(object);
}

static void gst_rtp_jfif_depay_init(GstRtpJfifDepay *self)
{
    /* Otherwise the base class drops every packet that comes after a later one. */
    g_object_set(self, "max-reorder", 0, NULL);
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
    class->process_rtp_packet = process_packet;
    class->packet_lost = packet_lost;
    class->handle_event = handle_event;
}
