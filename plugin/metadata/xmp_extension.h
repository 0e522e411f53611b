/* SPDX-License-Identifier: MIT */
/* Extended XMP: a second packet, too large for one segment, which the first names by its MD5. */
#pragma once

#include "metadata/bytes.h"

enum { XMP_EXTENSION_ID_SIZE = 32 };

typedef struct {
    char id[XMP_EXTENSION_ID_SIZE + 1];
    GBytes *packet; /* NULL if there is none, or part of it is missing. */
} GstJfifXmpExtension;

GstJfifXmpExtension gst_jfif_join_xmp_extension(JfifBytes segments);

/* Whether the body of such a segment is part of its packet. */
gboolean gst_jfif_is_in_xmp_extension(const GstJfifXmpExtension *extension, JfifBytes body);

/* Takes an edited packet. It gets a new id if it has changed. */
GstJfifXmpExtension gst_jfif_renew_xmp_extension(const GstJfifXmpExtension *old, GBytes *packet);

void gst_jfif_append_xmp_extension(GByteArray *segments, const GstJfifXmpExtension *extension);
