/* SPDX-License-Identifier: MIT */
#pragma once

#include <gst/base/gstbaseparse.h>

#define GST_TYPE_JFIF_PARSE (gst_jfif_parse_get_type())
G_DECLARE_FINAL_TYPE(GstJfifParse, gst_jfif_parse, GST, JFIF_PARSE, GstBaseParse)

GST_ELEMENT_REGISTER_DECLARE(jfifparse)
