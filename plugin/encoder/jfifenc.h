/* The encoder element. docs/jfifenc.md is its reference. */
#pragma once

#include <gst/video/video.h>

#define GST_TYPE_JFIF_ENC (gst_jfif_enc_get_type())
G_DECLARE_FINAL_TYPE(GstJfifEnc, gst_jfif_enc, GST, JFIF_ENC, GstVideoEncoder)
