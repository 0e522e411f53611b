/* A picture's metadata as tags. */
#pragma once

#include "jfif/decoder.h"
#include "metadata/source_meta.h"

typedef struct {
    GstTagList *tags; /* Of the latest picture. A new list only if its metadata is new. */
    const GstJfifOrientation *orientation; /* In `tags`, or NULL. */
    GstJfifSegments *segments;             /* NULL if it has none. */
    GByteArray *source;                    /* The bytes that the tags came from. */
    /* Only Exif marks it so, and a matching profile has been added to the tags. */
    gboolean is_adobe_rgb;
} GstJfifTagReader;

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader);
void gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture);

/* The JFIF or JFXX one, or else the one in the Exif data. */
JfifThumbnail gst_jfif_find_thumbnail(const JfifInfo *picture);
