/* SPDX-License-Identifier: MIT */
#pragma once

#include <gst/video/video.h>

#define GST_TYPE_JFIF_DEC (gst_jfif_dec_get_type())
G_DECLARE_FINAL_TYPE(GstJfifDec, gst_jfif_dec, GST, JFIF_DEC, GstVideoDecoder)

GST_ELEMENT_REGISTER_DECLARE(jfifdec)
