/* The XMP of a new file: the source's, brought up to date, with the application's tags. */
#pragma once

#include "metadata/edition.h"
#include "metadata/xmp_tree.h"

/* Brings them up to date, or removes them where that cannot be done. Returns the set of names whose
 * regions are all gone. */
GHashTable *gst_jfif_xmp_move_regions(GstJfifXmp *xmp, const GstJfifEdition *edition);

/* Whether a keyword is one of those names, or a path that ends in one, as People|Ann does. */
gboolean gst_jfif_is_lost_name(GHashTable *names, const char *keyword);

/* `tags` overrule the source. Empty if there is nothing to say, and NULL if it is too much for a
 * segment. A source that needs no change keeps its bytes. */
GBytes *gst_jfif_write_xmp(const GstJfifEdition *edition, const GstTagList *tags);

/* The same for the whole of a source's Extended XMP, which may be of any size. */
GBytes *gst_jfif_write_xmp_extension(const GstJfifEdition *edition, JfifBytes source);

/* A packet that says what two do. NULL if the first cannot be read, or is then too large. */
GBytes *gst_jfif_join_xmp(JfifBytes packet, JfifBytes more);
