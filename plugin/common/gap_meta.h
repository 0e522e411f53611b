/* The meta that says where a frame lacks bytes. */
#pragma once

#include "jfif/bytes.h"

#include <gst/gst.h>

void gst_jfif_gap_meta_register(void);

void gst_jfif_attach_gaps(GstBuffer *frame, JfifGaps gaps);

/* `data` is the buffer's, mapped. The result lasts as long as the buffer. */
JfifGaps gst_jfif_gaps_of(GstBuffer *frame, JfifBytes data);
