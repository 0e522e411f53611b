/* SPDX-License-Identifier: MIT */
/* The XMP of a new file: the photo's, brought up to date, with the application's tags. */
#pragma once

#include "metadata/policy.h"

/* `tags` overrule the photo. `extension_id` is of the Extended XMP that goes with it, or NULL.
 * Empty if there is nothing to say, and NULL if it is too much for a segment. A packet that needs
 * no change keeps its bytes. */
GBytes *gst_jfif_write_xmp(const GstJfifEdit *edit, const GstTagList *tags,
                           const char *extension_id);

/* The same for the photo's Extended XMP, which may be of any size. */
GBytes *gst_jfif_write_xmp_extension(const GstJfifEdit *edit);

/* Merges two packets. NULL if the first cannot be parsed, or the result is too large. */
GBytes *gst_jfif_join_xmp(JfifBytes packet, JfifBytes more);
