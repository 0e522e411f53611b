/* The metadata of a gain map: ISO 21496-1, the hdrgm XMP of Adobe and Google, and Apple's. */
#pragma once

#include "jfif/colour.h"
#include "jfif/metadata.h"

#include <glib.h>

/* Whether a photo says that it has a gain map. */
gboolean gst_jfif_announces_gain_map(JfifBytes photo);

/* `exif` is the photo's. False if the map has no gains, or none that make HDR of SDR. Gains that
 * work in the primaries of the map's own profile set `has_own_primaries`. */
gboolean gst_jfif_read_gains(JfifGains *gains, gboolean *has_own_primaries, JfifBytes map,
                             JfifBytes exif);

/* For gains that are the same in each colour: the map's XMP, and its ISO segment. With no gains,
 * the latter is the photo's. */
char *gst_jfif_gains_as_xmp(const JfifGains *gains);
void gst_jfif_append_iso_gains(GByteArray *segments, const JfifGains *gains);

/* The photo's XMP, which lists a map of that size. */
char *gst_jfif_gain_map_directory(gsize size);
