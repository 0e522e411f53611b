/* SPDX-License-Identifier: MIT */
/* Makes frames of whatever JPEG arrives, for jfifdec, jfiftran and jfifparse. A framed buffer
 * passes as it is. A byte stream is gathered into memory of our own, so time and memory depend only
 * on its bytes, and not on the number of buffers:
 *
 *   data:  | photo | trailer so far | next picture so far | not yet scanned |
 *          start                    open                  scanned           size
 *
 * While no photo waits for its trailer, `start` is `open`. */
#pragma once

#include "common/upstream.h"
#include "reading/input_properties.h"
#include "reading/report.h"

/* What the element does. The functions are called in the streaming thread. */
typedef struct {
    /* Takes the frame. */
    GstFlowReturn (*take_frame)(GstElement *element, GstBuffer *frame);
    /* For a frame that is over the limit, or that memory cannot hold. */
    GstFlowReturn (*lose_frame)(GstElement *element, JfifStatus status, const JfifMessage *message);
    /* May be NULL. For a trailer that is parted from its photo, which has already left. */
    void (*lose_trailer)(GstElement *element);
    /* May be NULL, for no. Whether a frame waits for the pictures that its MPF index lists. */
    gboolean (*wants_listed_trailer)(GstElement *element);
    gboolean wants_whole_trailer; /* A still waits for all that follows it. */
} GstJfifFramerClient;

typedef struct {
    gsize size;    /* Of the picture. 0 if none is waiting. */
    gsize awaited; /* Of its trailer. G_MAXSIZE is all that there is. */
    gboolean is_photo;
    GstBuffer *label; /* An empty buffer with its times and metas. May be NULL. */
} GstJfifHeldPicture;

typedef struct {
    const GstJfifFramerClient *client;
    GstPad *sink_pad;
    const GstJfifInputProperties *properties;
    JfifCpu cpu;
    JfifSplitter *splitter;

    GstCaps *caps; /* Upstream's. NULL if it sends none. */
    GstJfifUpstream upstream;
    gboolean is_in_time;                       /* The segment is. */
    gboolean is_parsed;                        /* The caps say so. */
    gboolean gives_frames, is_cut_up, is_clip; /* What this stream has shown itself to be. */
    guint64 frames; /* Since the segment began, with the one that the client is being given. */

    guint8 *data;
    gsize start, open, scanned, size, capacity;
    guint64 position;          /* Of `size`, in the stream. */
    gsize last_size;           /* Of the latest buffer. */
    GstClockTime last_arrival; /* Its time. */
    /* Those of the latest two buffers that had times or metas, and that of the open picture. */
    GstBuffer *labels[2], *open_label;
    GstJfifHeldPicture held;
    gboolean may_lose_trailer; /* The last still left when its trailer only seemed complete. */

    guint8 opening[16]; /* The stream's first bytes, to name what it is if it holds no picture. */
    gsize opening_size;
} GstJfifFramer;

/* The properties are those of the pad's element, and are read under its lock. */
gboolean gst_jfif_framer_init(GstJfifFramer *framer, const GstJfifFramerClient *client,
                              GstPad *sink_pad, const GstJfifInputProperties *properties,
                              JfifCpu cpu);
void gst_jfif_framer_clear(GstJfifFramer *framer);

/* Takes the buffer, and gives the client each frame that it completes. A frame of a byte stream has
 * its place in the stream as its offset. */
GstFlowReturn gst_jfif_framer_push(GstJfifFramer *framer, GstBuffer *buffer);

/* For each event, before the element acts on it. One that ends the data gives the client what is
 * left. If pushing that fails, the error is posted, since an event has no flow return. */
GstFlowReturn gst_jfif_framer_note_event(GstJfifFramer *framer, GstEvent *event);

/* For an element that pulls, and so gets no events: the data ends, or goes on from elsewhere. */
GstFlowReturn gst_jfif_framer_drain(GstJfifFramer *framer);
void gst_jfif_framer_jump(GstJfifFramer *framer, guint64 position);

/* The stream is video, though upstream does not say so. */
void gst_jfif_framer_take_for_clip(GstJfifFramer *framer);

/* Whether buffers pass as they are. */
gboolean gst_jfif_framer_is_framed(const GstJfifFramer *framer);

/* While the client is being given a still: the picture after it, if that has come. */
JfifBytes gst_jfif_framer_next_picture(const GstJfifFramer *framer);

/* The properties and the caps as they stand. Takes the element's lock. */
GstJfifInputSettings gst_jfif_framer_settings(const GstJfifFramer *framer);

JfifSplitterSettings gst_jfif_framer_splitting(const GstJfifFramer *framer,
                                               const GstJfifInputSettings *settings);

/* Adds what only a frame can tell. `data` is its own, mapped. */
void gst_jfif_framer_describe(const GstJfifFramer *framer, GstJfifInputSettings *settings,
                              GstBuffer *frame, JfifBytes data);

/* At the end of the stream, tells the report why it might have held no picture. */
void gst_jfif_framer_explain(const GstJfifFramer *framer, GstJfifReport *report);

/* Takes any event. A segment that is not in time becomes one that is, and starts at 0. */
GstEvent *gst_jfif_event_in_time(GstEvent *event);

/* Times a byte stream's frame by its number and the caps' rate, unless it has a time of its own. */
void gst_jfif_give_time(GstBuffer *frame, const GstCaps *caps, guint64 number);
