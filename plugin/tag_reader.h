/* A picture's metadata as tags. */
#pragma once

#include "jfif/decoder.h"

#include <gst/gst.h>

#define GST_JFIF_ICC_MEDIA_TYPE "application/vnd.iccprofile"

typedef struct {
    GByteArray *source; /* The bytes that the last tags came from. */
    GstTagList *tags;
} GstJfifTagReader;

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader);

/* Returns the picture's tags if they differ from the last ones, and otherwise NULL. The reader
 * keeps the list. */
const GstTagList *gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture,
                                             gboolean output_is_grey);

/* The JFIF or JFXX thumbnail, or else the one in the Exif data. */
JfifThumbnail gst_jfif_find_thumbnail(const JfifInfo *picture);
