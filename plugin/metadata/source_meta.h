/* SPDX-License-Identifier: MIT */
/* Carries a file's own segments and tags from jfifdec to jfifenc, on the raw frame. Filters copy a
 * meta that has no tags, and unlike a tag list it means nothing to a muxer. */
#pragma once

#include "metadata/photo.h"

typedef struct {
    GstJfifPhoto *photo; /* This and the tags may be NULL. */
    GstTagList *tags;    /* The tags that were not sent downstream. */
    /* The turn that is still to be made. NULL if no orientation was given. */
    const GstJfifOrientation *orientation;
    JfifGeometry geometry;
    gboolean is_srgb; /* Its profile has been applied. */
    /* Its profile was made from Exif's Adobe RGB mark, and has not been applied. */
    gboolean is_adobe_rgb;
} GstJfifSource;

gboolean gst_jfif_is_source_meta(const GstMeta *meta);

void gst_jfif_attach_source(GstBuffer *buffer, GstJfifSource source);
/* Borrowed from the buffer. All zeros if it has none. The geometry is known only if no filter may
 * have moved the picture since. */
GstJfifSource gst_jfif_source_of(GstBuffer *buffer);
