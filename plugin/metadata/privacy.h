/* What copy-metadata=without-location keeps. Makers invent new ways to record a location, so these
 * are allowlists. Text is kept only if it has no coordinate in it. */
#pragma once

#include "metadata/exif_table.h"
#include "metadata/xmp_tree.h"

#include <gst/gst.h>

/* Whether it is text, in UTF-16 or any code that extends ASCII, with no number of four decimals. */
gboolean gst_jfif_is_placeless_text(JfifBytes text);

void gst_jfif_exif_remove_places(GstJfifExif *exif);
void gst_jfif_xmp_remove_places(GstJfifXmp *xmp);
gboolean gst_jfif_is_placeless_dataset(int record, int dataset, JfifBytes value);
void gst_jfif_tags_remove_places(GstTagList *tags);

/* Which of a picture's own tags go downstream by default, where a muxer may store them. Those of
 * one frame say nothing of a whole video. */
GstTagList *gst_jfif_tags_for_muxers(const GstTagList *tags, gboolean is_still);

static inline gboolean gst_jfif_is_place_tag(const char *tag)
{
    return g_str_has_prefix(tag, "geo-location-");
}
