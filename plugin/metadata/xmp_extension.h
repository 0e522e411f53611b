/* Extended XMP: a second packet, too large for one segment, which the first names by its MD5. */
#pragma once

#include "metadata/edition.h"

enum { XMP_EXTENSION_ID_SIZE = 32 };

typedef struct {
    char id[XMP_EXTENSION_ID_SIZE + 1];
    GBytes *packet; /* NULL if there is none, or part of it is missing. */
} GstJfifXmpExtension;

GstJfifXmpExtension gst_jfif_join_xmp_extension(JfifBytes picture);

/* Whether the body of such a segment is part of it. */
gboolean gst_jfif_is_in_xmp_extension(const GstJfifXmpExtension *extension, JfifBytes body);

/* The packet may end up empty. */
GstJfifXmpExtension gst_jfif_edit_xmp_extension(const GstJfifXmpExtension *source,
                                                const GstJfifEdition *edition);

void gst_jfif_append_xmp_extension(GByteArray *segments, const GstJfifXmpExtension *extension);
