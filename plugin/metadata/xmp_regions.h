/* The XMP that points into a picture: regions, such as faces, and its place in a panorama. */
#pragma once

#include "metadata/edition.h"
#include "metadata/xmp_tree.h"

/* Brings them up to date, or removes them where that cannot be done. Returns the set of names whose
 * regions are all gone. */
GHashTable *gst_jfif_xmp_move_regions(GstJfifXmp *xmp, const GstJfifEdition *edition);

/* Whether a keyword is one of those names, or a path that ends in one, as People|Ann does. */
gboolean gst_jfif_is_lost_name(GHashTable *names, const char *keyword);
