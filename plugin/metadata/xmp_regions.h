/* SPDX-License-Identifier: MIT */
/* What XMP says of parts of the picture: faces and other regions, and its area in a panorama. */
#pragma once

#include "metadata/policy.h"

/* Moves them to fit the new picture, or removes them if it cannot. Returns the names that have no
 * region left. */
GTree *gst_jfif_xmp_move_regions(GstJfifXmp *xmp, const GstJfifEdit *edit);

/* Whether a keyword is one of those names, or a path that ends in one, as People|Ann does. */
gboolean gst_jfif_is_lost_name(GTree *names, const char *keyword);
