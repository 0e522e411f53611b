/* SPDX-License-Identifier: MIT */
/* The decoder's output buffers: their pool, their padding, and the copy that repeat-skipped keeps.
 */
#pragma once

#include <gst/video/video.h>

/* Readies an answered allocation query for the base class, which configures the pool. Where the
 * memory is ours to choose, it comes from `allocator`. */
void gst_jfif_prepare_pool(GstQuery *query, GstAllocator *allocator);

/* Zeroes the bytes that the default layout leaves between rows and planes. */
void gst_jfif_clear_padding(GstVideoFrame *frame);

typedef struct {
    GstBuffer *buffer; /* NULL if there is none. */
    GstVideoInfo info;
} GstJfifLastFrame;

void gst_jfif_last_frame_keep(GstJfifLastFrame *last, const GstVideoFrame *frame);
void gst_jfif_last_frame_clear(GstJfifLastFrame *last);

/* False if the kept frame no longer has the output's format and size. */
gboolean gst_jfif_last_frame_copy(const GstJfifLastFrame *last, GstVideoFrame *frame);
