/* The XMP segment of a new file. */
#pragma once

#include "metadata/edition.h"

/* `tags` overrule the source. Empty if there is nothing to say, and NULL if it is too much for a
 * segment. A source that needs no change keeps its bytes. */
GBytes *gst_jfif_write_xmp(const GstJfifEdition *edition, const GstTagList *tags);

/* The same for the whole of a source's Extended XMP, which may be of any size. */
GBytes *gst_jfif_write_xmp_extension(const GstJfifEdition *edition, JfifBytes source);
