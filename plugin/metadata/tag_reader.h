/* A picture's metadata as tags. */
#pragma once

#include "jfif/decoder.h"

#include <gst/gst.h>

typedef struct {
    GByteArray *source; /* The bytes that the last tags came from. */
} GstJfifTagReader;

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader);

/* A new list of the picture's tags, or NULL if its metadata is that of the last picture. */
GstTagList *gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture,
                                       gboolean output_is_grey);
