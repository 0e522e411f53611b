/* SPDX-License-Identifier: MIT */
/* System memory that can be refused. GStreamer's own allocator aborts when memory runs out. */
#pragma once

#include <gst/gst.h>

#define GST_TYPE_JFIF_ALLOCATOR (gst_jfif_allocator_get_type())
G_DECLARE_FINAL_TYPE(GstJfifAllocator, gst_jfif_allocator, GST, JFIF_ALLOCATOR, GstAllocator)

GstAllocator *gst_jfif_allocator_new(void);

/* Whether ours can replace the allocator that downstream offers, which may be NULL. */
gboolean gst_jfif_allocator_replaces(const GstAllocator *offered);

/* Whether memory has run out since the last call. */
gboolean gst_jfif_allocator_take_failure(GstAllocator *allocator);
