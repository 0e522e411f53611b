/* The decoder element. docs/jfifdec.md is its reference. */
#pragma once

#include <gst/video/video.h>

#define GST_TYPE_JFIF_DEC (gst_jfif_dec_get_type())
G_DECLARE_FINAL_TYPE(GstJfifDec, gst_jfif_dec, GST, JFIF_DEC, GstVideoDecoder)
