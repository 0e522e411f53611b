/* SPDX-License-Identifier: MIT */
/* Following a pipeline's links, in either direction. */
#pragma once

#include <gst/gst.h>

/* Whether the element's klass has the word, such as "Muxer". A bin's never has: it is judged by the
 * elements in it. */
gboolean gst_jfif_is_of_kind(GstElement *element, const char *word);

/* The pads on the other side of `element`, which may be NULL, that share a stream with this one. */
GPtrArray *gst_jfif_pads_across(GstPad *pad, GstElement *element);
