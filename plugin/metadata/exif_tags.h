/* SPDX-License-Identifier: MIT */
/* The Exif entries that have GStreamer tags. libgsttag trusts types, counts and links that a file
 * may get wrong, so it is only given a copy that is rebuilt from the valid entries. */
#pragma once

#include "metadata/exif_table.h"

#include <gst/gst.h>

GstTagList *gst_jfif_exif_tags(const GstJfifExif *exif);
gboolean gst_jfif_exif_marks_adobe_rgb(const GstJfifExif *exif);

/* Adds the entries for these tags. A date's time zone is written only if it is known. */
void gst_jfif_exif_put_tags(GstJfifExif *exif, const GstTagList *tags, gboolean knows_zone);

/* These check and copy the entries that a tag is read from. Invalid entries are not copied. */
gboolean gst_jfif_exif_can_copy(const char *tag);
void gst_jfif_exif_copy_tag(GstJfifExif *to, const GstJfifExif *from, const char *tag);
void gst_jfif_exif_remove_tag(GstJfifExif *exif, const char *tag);
