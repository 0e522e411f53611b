/* SPDX-License-Identifier: MIT */
/* The XMP properties that have GStreamer tags. The orientation is not among them: browsers ignore
 * it, so editors leave it stale. */
#pragma once

#include "jfif/bytes.h"

#include <gst/gst.h>

GstTagList *gst_jfif_xmp_tags(JfifBytes xmp);
