/* The XMP of a new file: the source's, brought up to date, with the application's tags. */
#pragma once

#include "metadata/edition.h"
#include "metadata/xmp_tree.h"

/* Moves the regions to fit the new picture, or removes them if it cannot. Returns the names that
 * have no region left. */
GHashTable *gst_jfif_xmp_move_regions(GstJfifXmp *xmp, const GstJfifEdition *edition);

/* Whether a keyword is one of those names, or a path that ends in one, as People|Ann does. */
gboolean gst_jfif_is_lost_name(GHashTable *names, const char *keyword);

/* `tags` overrule the source. Empty if there is nothing to say, and NULL if it is too much for a
 * segment. A source that needs no change keeps its bytes. */
GBytes *gst_jfif_write_xmp(const GstJfifEdition *edition, const GstTagList *tags);

/* The same for the whole of a source's Extended XMP, which may be of any size. */
GBytes *gst_jfif_write_xmp_extension(const GstJfifEdition *edition, JfifBytes source);

/* Merges two packets. NULL if the first cannot be parsed, or the result is too large. */
GBytes *gst_jfif_join_xmp(JfifBytes packet, JfifBytes more);
