/* The pool that the decoder writes to. */
#pragma once

#include <gst/video/video.h>

/* Readies an answered allocation query for the base class, which configures the pool. Where the
 * memory is ours to choose, it comes from `allocator`. */
void gst_jfif_prepare_pool(GstQuery *query, GstAllocator *allocator);
