/* SPDX-License-Identifier: MIT */
/* What follows a photo's EOI, and the indexes in the photo that point into it. */
#pragma once

#include "metadata/policy.h"

typedef struct {
    JfifBytes photo, bytes; /* The second follows the first directly. */
    JfifBytes gain_map; /* Within `bytes`, with any padding that its index counts. May be empty. */
    /* What a new file has of it: this gain map, which may be empty, and perhaps all the rest. */
    JfifBytes new_gain_map;
    gboolean is_whole;
} GstJfifTrailer;

/* `file` holds the photo. All of the trailer is kept as it is, until the caller says otherwise. */
GstJfifTrailer gst_jfif_find_trailer(JfifBytes file, JfifBytes photo);

/* Whether the photo's metadata says that something follows it. */
gboolean gst_jfif_announces_trailer(JfifBytes photo);

/* How many bytes after the photo its index lists. */
guint64 gst_jfif_listed_trailer_size(JfifBytes photo);

/* Adds the names of whatever is dropped. */
void gst_jfif_note_trailer_losses(const GstJfifTrailer *trailer, GPtrArray *losses);

/* An MPF segment for a photo and its gain map alone. */
void gst_jfif_append_gain_map_index(GByteArray *segments);

/* Completes that segment in a new photo, which a gain map of that size follows. */
void gst_jfif_index_gain_map(guint8 *file, gsize photo_size, gsize map_size);

gsize gst_jfif_trailer_size(const GstJfifTrailer *trailer);

/* Writes it after a new photo of that size, and brings the photo's indexes up to date. */
void gst_jfif_write_trailer(const GstJfifTrailer *trailer, guint8 *file, gsize photo_size);
