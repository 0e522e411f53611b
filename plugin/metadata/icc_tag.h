/* An ICC profile as a tag: an attachment, with a media type of its own. */
#pragma once

#include "jfif/bytes.h"

#include <gst/gst.h>

void gst_jfif_add_icc_profile(GstTagList *tags, JfifBytes profile);

/* Whether the profile is for such samples: grey ones, or else colour as RGB. */
gboolean gst_jfif_icc_profile_fits(JfifBytes profile, gboolean is_grey);
gboolean gst_jfif_has_fitting_icc_profile(const GstTagList *tags, gboolean is_grey);

/* A new reference to the profile, or NULL. */
GstSample *gst_jfif_find_icc_profile(const GstTagList *tags);

/* One with the primaries and the curve of Adobe RGB (1998). It lasts for ever. */
JfifBytes gst_jfif_adobe_rgb_profile(void);
