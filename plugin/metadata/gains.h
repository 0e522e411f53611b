/* SPDX-License-Identifier: MIT */
/* The metadata of a gain map: ISO 21496-1, the hdrgm XMP of Adobe and Google, and Apple's. */
#pragma once

#include "jfif/colour.h"
#include "metadata/bytes.h"
#include "metadata/exif_table.h"

/* Whether a photo's segments say that it has a gain map. */
gboolean gst_jfif_announces_gain_map(JfifBytes segments);

/* `exif` is the photo's. False if the map has no gains, or none that make HDR of SDR. Gains that
 * work in the primaries of the map's own profile set `has_own_primaries`. */
gboolean gst_jfif_read_gains(JfifGains *gains, gboolean *has_own_primaries, JfifBytes map,
                             JfifBytes exif);

/* A maker note with only what an older iPhone's gain map needs of this one, or NULL. */
GBytes *gst_jfif_headroom_note(const GstJfifExif *exif);

/* For gains that are the same in each colour: the map's XMP and ISO segments. With no gains, the
 * photo's ISO segment. */
void gst_jfif_append_gains(GByteArray *segments, const JfifGains *gains);

/* The photo's XMP, which lists a map of that size. */
char *gst_jfif_gain_map_directory(gsize size);
