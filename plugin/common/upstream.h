/* SPDX-License-Identifier: MIT */
/* Who is upstream, and what follows from that: whether a picture is a still, and whether a buffer
 * is a frame. */
#pragma once

#include <gst/gst.h>

typedef enum {
    GST_JFIF_BUFFERS_UNKNOWN, /* Only their bytes can tell. */
    GST_JFIF_BUFFERS_FRAMES,
    GST_JFIF_BUFFERS_READS, /* Of a file or a socket, which may end anywhere. */
} GstJfifBuffers;

typedef struct {
    /* It has a frame rate, is live, or comes through a demuxer or a depayloader. */
    gboolean is_video;
    GstJfifBuffers buffers;  /* What they are if the segment is in time. */
    gboolean has_own_parser; /* The nearest element that makes or parses the stream is jfifparse. */
} GstJfifUpstream;

/* For each caps event and each segment event. The caps may be NULL. */
GstJfifUpstream gst_jfif_upstream(GstPad *sink_pad, const GstCaps *caps);

/* The one answer, for every element. `is_photo` says that the picture has a photo's metadata. */
gboolean gst_jfif_is_still(const GstJfifUpstream *upstream, const GstBuffer *frame,
                           gboolean is_photo);

/* 0/1 if the caps give none, or are NULL. */
void gst_jfif_frame_rate(const GstCaps *caps, int *fps_n, int *fps_d);
