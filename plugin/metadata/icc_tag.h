/* SPDX-License-Identifier: MIT */
/* An ICC profile in segments, and as a tag: an attachment, with a media type of its own. */
#pragma once

#include "metadata/bytes.h"

#include <gst/video/video.h>

/* NULL if there is none, or a part is missing. */
GBytes *gst_jfif_join_icc_profile(JfifBytes segments);
/* Appends nothing if it is too large. */
void gst_jfif_append_icc_profile(GByteArray *segments, JfifBytes profile);

/* The primaries and the transfer function in its cicp tag, or zeros unless both are known. */
GstVideoColorimetry gst_jfif_read_cicp(JfifBytes icc);

void gst_jfif_add_icc_profile(GstTagList *tags, JfifBytes profile);

/* Whether the profile is for such samples: grey ones, or else colour as RGB. */
gboolean gst_jfif_icc_profile_fits(JfifBytes profile, gboolean is_grey);
/* A copy of the tags' profile, or NULL unless there is one that fits. */
GBytes *gst_jfif_fitting_icc_profile(const GstTagList *tags, gboolean is_grey);

/* A new reference to the profile, or NULL. */
GstSample *gst_jfif_find_icc_profile(const GstTagList *tags);

/* Profiles that last for ever. */
JfifBytes gst_jfif_adobe_rgb_profile(void);
JfifBytes gst_jfif_srgb_profile(void);
