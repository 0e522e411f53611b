/* SPDX-License-Identifier: MIT */
#pragma once

#include <gst/video/video.h>

#define GST_TYPE_JFIF_ENC (gst_jfif_enc_get_type())
G_DECLARE_FINAL_TYPE(GstJfifEnc, gst_jfif_enc, GST, JFIF_ENC, GstVideoEncoder)

GST_ELEMENT_REGISTER_DECLARE(jfifenc)
