/* The frame that left last, for repeat-skipped. It is a copy, since a pool may have no buffer to
 * spare, and downstream may draw on its own. */
#pragma once

#include <gst/video/video.h>

typedef struct {
    GstBuffer *buffer; /* NULL if there is none. */
    GstVideoInfo info;
} GstJfifLastFrame;

void gst_jfif_last_frame_keep(GstJfifLastFrame *last, const GstVideoFrame *frame);
void gst_jfif_last_frame_clear(GstJfifLastFrame *last);

/* False if the frame is no longer of that kind. */
gboolean gst_jfif_last_frame_copy(const GstJfifLastFrame *last, GstVideoFrame *frame);
