/* A picture's metadata as tags. */
#pragma once

#include "jfif/decoder.h"

#include <gst/gst.h>

typedef struct {
    GByteArray *source; /* The bytes that the last tags came from. */
    GstTagList *tags;
} GstJfifTagReader;

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader);

/* Returns the picture's tags if they differ from the last ones, and otherwise NULL. The reader
 * keeps the list. */
const GstTagList *gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture,
                                             gboolean output_is_grey);
