/* Gathers frames from a byte stream into its own memory. Time and memory then depend only on the
 * bytes, and not on the number of buffers, and an oversized frame can be dropped as it arrives. */
#pragma once

#include "reading/input_properties.h"
#include "reading/report.h"

typedef struct {
    JfifCpu cpu;
    JfifSplitter *splitter;
    guint8 *data;
    gsize size, capacity;
    gsize start, scanned; /* Where in `data` the frame begins, and how far it is known to go. */
    gsize copied;         /* Bytes at the front of the adapter that are in `data` already. */
    gsize known;          /* The adapter's size when the last call returned. */
    guint8 opening[16];   /* The stream's first bytes, to name what it is if it holds no picture. */
    gsize opening_size;
    gboolean is_said_to_be_framed; /* The caps say parsed=true. */
    gboolean is_cut_up;            /* Despite that, a buffer has started inside a frame. */
    gboolean is_live;
    /* If set, it returns how many bytes after a picture belong to its frame. */
    guint64 (*measure_trailer)(gpointer context, JfifBytes picture);
    gpointer context;
    gsize awaited; /* The size of such a frame, while its trailer is still arriving. */
    /* If set, bytes that are in no frame are appended to it, until it passes
     * gst_jfif_most_dropped(). */
    GByteArray *dropped;
} GstJfifByteStream;

gboolean gst_jfif_byte_stream_init(GstJfifByteStream *stream, JfifCpu cpu);
void gst_jfif_byte_stream_clear(GstJfifByteStream *stream);

/* A flush drops what has been gathered. A new stream also resets `opening` and the framing. */
void gst_jfif_byte_stream_flush(GstJfifByteStream *stream);
void gst_jfif_byte_stream_restart(GstJfifByteStream *stream);

void gst_jfif_byte_stream_note_caps(GstJfifByteStream *stream, const GstCaps *caps);
/* Call it for each segment event. */
void gst_jfif_byte_stream_ask_source(GstJfifByteStream *stream, GstPad *sink_pad);

/* Does the work of GstVideoDecoder's parse(). On success the adapter opens with a whole frame of
 * that size, which the caller must take, or the size is 0 and more data is needed. A failure loses
 * one frame. */
JfifStatus gst_jfif_byte_stream_next(GstJfifByteStream *stream, GstAdapter *adapter,
                                     gboolean at_end, const GstJfifInputSettings *settings,
                                     gsize *frame_size, JfifMessage *message);

/* The limit on `dropped`. */
static inline guint gst_jfif_most_dropped(const GstJfifInputSettings *settings)
{
    guint64 most = settings->codec.max_frame_size;
    return most && most < G_MAXINT ? (guint)most : G_MAXINT;
}

/* Whether a framed buffer is a trailer that a parser has cut from a photo's file. */
gboolean gst_jfif_byte_stream_is_parsed_trailer(GstJfifByteStream *stream, GstPad *sink_pad,
                                                const GstJfifInputSettings *settings,
                                                GstBuffer *buffer, JfifBytes data);

/* At the end of the stream, tells the report why it might have held no picture. */
void gst_jfif_byte_stream_explain(const GstJfifByteStream *stream, GstJfifReport *report);
