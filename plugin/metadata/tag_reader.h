/* A picture's metadata as tags. */
#pragma once

#include "jfif/decoder.h"

#include <gst/gst.h>

typedef struct {
    GstTagList *tags;        /* Of the latest picture. A new list only if its metadata is new. */
    const char *orientation; /* In `tags`, or NULL. */
    GByteArray *source;      /* The bytes that the tags came from. */
} GstJfifTagReader;

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader);
void gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture);

/* The list's image-orientation, or NULL. The list may be NULL too. */
const char *gst_jfif_orientation_in(const GstTagList *tags);
