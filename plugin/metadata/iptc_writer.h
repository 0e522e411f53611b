/* SPDX-License-Identifier: MIT */
/* The Photoshop segment of a new file, which holds its IPTC data. */
#pragma once

#include "metadata/policy.h"

/* The photo's, less what no longer fits the picture, and whatever `tags` overrule. */
GBytes *gst_jfif_write_iptc(const GstJfifEdit *edit, const GstTagList *tags);
