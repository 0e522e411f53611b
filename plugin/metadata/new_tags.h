/* SPDX-License-Identifier: MIT */
/* Prepares the tags that go into a new file. */
#pragma once

#include "metadata/policy.h"

/* Removes the tags that only repeat what the photo says and may be copied from it, and returns
 * them. Going through libgsttag would round numbers. */
GstTagList *gst_jfif_take_inherited_tags(GstTagList *tags, const GstJfifEdit *edit);

/* The tags that Exif and XMP may hold, with all of a tag's text within `most` bytes. */
GstTagList *gst_jfif_embeddable_tags(const GstTagList *tags, gsize most);

void gst_jfif_append_comments(GByteArray *segments, const GstTagList *tags);

/* From the tags, or else from the pixel aspect ratio. */
JfifDensity gst_jfif_density_for(const GstTagList *tags, int par_n, int par_d);
