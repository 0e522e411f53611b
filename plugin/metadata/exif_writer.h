/* The Exif segment of a new file. */
#pragma once

#include "metadata/edition.h"

/* `tags` overrule the source. `inherited` are the source's own, and their entries are copied as
 * they were. Empty if there is nothing to say, and NULL if it is too much for a segment. */
GBytes *gst_jfif_write_exif(const GstJfifEdition *edition, const GstTagList *tags,
                            const GstTagList *inherited, const JfifMetadata *others);
