/* SPDX-License-Identifier: MIT */
#pragma once

#include <gst/gst.h>

#define GST_TYPE_JFIF_TRAN (gst_jfif_tran_get_type())
G_DECLARE_FINAL_TYPE(GstJfifTran, gst_jfif_tran, GST, JFIF_TRAN, GstElement)

GST_ELEMENT_REGISTER_DECLARE(jfiftran)
