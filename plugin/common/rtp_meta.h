/* SPDX-License-Identifier: MIT */
/* The meta in which the depayloader says which camera sent a frame, and where it lacks bytes. */
#pragma once

#include "jfif/decoder.h"

#include <gst/gst.h>

void gst_jfif_rtp_meta_register(void);

void gst_jfif_add_rtp_meta(GstBuffer *frame, guint32 source, JfifGaps gaps);

/* Sets `source` and `gaps`. `data` is the buffer's, mapped. The gaps last as long as the buffer. */
void gst_jfif_read_rtp_meta(JfifDecoderSettings *settings, GstBuffer *frame, JfifBytes data);
