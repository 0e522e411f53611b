/* A picture's metadata as tags. */
#pragma once

#include "jfif/decoder.h"
#include "metadata/source_meta.h"

typedef struct {
    GstTagList *tags; /* Of the latest picture. A new list only if its metadata is new. */
    const GstJfifOrientation *orientation; /* In `tags`, or NULL. */
    GstJfifSegments *segments;             /* NULL if it has none. */
    GByteArray *source;                    /* The bytes that the tags came from. */
} GstJfifTagReader;

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader);
void gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture);
