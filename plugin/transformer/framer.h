/* Makes timestamped frames of the input, and holds back events until there are caps.
 * GstVideoDecoder does this for jfifdec, but can output only raw video. */
#pragma once

#include "reading/byte_stream.h"

typedef struct {
    GstJfifByteStream byte_stream;
    GstAdapter *adapter;
    GstCaps *caps;         /* Upstream's. NULL if it sends none. */
    gboolean is_framed;    /* Each buffer is a frame. */
    guint64 frames;        /* The frames of a byte stream since its segment event. */
    GstClockTime last_pts; /* The latest timestamp from upstream. */
    GQueue held_events;

    GstBuffer *still; /* It waits for the end of its trailer. */
    GByteArray *trailer;
    gboolean has_lost_trailer;   /* A trailer arrived after its still had been pushed. */
    guint64 position, last_size; /* The end of the last buffer in the stream, and its size. */
} GstJfifFramer;

gboolean gst_jfif_framer_init(GstJfifFramer *framer, JfifCpu cpu);
void gst_jfif_framer_clear(GstJfifFramer *framer);
void gst_jfif_framer_flush(GstJfifFramer *framer);

void gst_jfif_framer_set_caps(GstJfifFramer *framer, GstCaps *caps);
/* Takes upstream's segment event, and returns one in time. */
GstEvent *gst_jfif_framer_set_segment(GstJfifFramer *framer, GstEvent *event);

/* 0/1 if the caps give none. */
void gst_jfif_framer_rate(const GstJfifFramer *framer, int *fps_n, int *fps_d);

/* Takes a buffer of a byte stream. */
void gst_jfif_framer_push(GstJfifFramer *framer, GstBuffer *buffer);

/* Gives the byte stream's next frame, or NULL if more data is needed. A still comes with its
 * trailer. A failure loses one frame. */
JfifStatus gst_jfif_framer_next(GstJfifFramer *framer, GstPad *sink_pad, gboolean at_end,
                                const GstJfifInputSettings *settings, GstBuffer **frame,
                                JfifMessage *message);

/* Takes the event, and sends it as soon as the pad has caps. */
gboolean gst_jfif_framer_forward(GstJfifFramer *framer, GstPad *source_pad, GstEvent *event);
void gst_jfif_framer_send_held(GstJfifFramer *framer, GstPad *source_pad);
