/* Pooled buffers are not zeroed, so what the decoder leaves unwritten would leak old memory. */
#pragma once

#include <gst/video/video.h>

/* Zeroes the bytes that the default layout leaves between rows and planes. */
void gst_jfif_clear_padding(GstVideoFrame *frame);
