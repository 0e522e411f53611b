/* Makes timed frames of whatever comes in, and holds back the events that must follow their caps.
 * GstVideoDecoder does this for jfifdec, but can put out only raw video. */
#pragma once

#include "reading/byte_stream.h"

typedef struct {
    GstJfifByteStream byte_stream;
    GstAdapter *adapter;
    GstCaps *caps;         /* Upstream's. NULL if it sends none. */
    gboolean is_framed;    /* Each buffer is a frame. */
    guint64 frames;        /* Of a byte stream, since its segment. */
    GstClockTime last_pts; /* The latest that upstream has given it. */
    GQueue held_events;
} GstJfifFramer;

gboolean gst_jfif_framer_init(GstJfifFramer *framer, JfifCpu cpu);
void gst_jfif_framer_clear(GstJfifFramer *framer);
void gst_jfif_framer_flush(GstJfifFramer *framer);

void gst_jfif_framer_set_caps(GstJfifFramer *framer, GstCaps *caps);
/* Takes upstream's segment event, and returns one in time. */
GstEvent *gst_jfif_framer_set_segment(GstJfifFramer *framer, GstEvent *event);

/* 0/1 if the caps give none. */
void gst_jfif_framer_rate(const GstJfifFramer *framer, int *fps_n, int *fps_d);

/* Gives the byte stream's next frame, or NULL if more data is needed. A failure loses one frame. */
JfifStatus gst_jfif_framer_next(GstJfifFramer *framer, gboolean at_end,
                                const GstJfifInputSettings *settings, GstBuffer **frame,
                                JfifMessage *message);

/* Takes the event, and sends it as soon as the pad has caps. */
gboolean gst_jfif_framer_forward(GstJfifFramer *framer, GstPad *source_pad, GstEvent *event);
void gst_jfif_framer_send_held(GstJfifFramer *framer, GstPad *source_pad);
