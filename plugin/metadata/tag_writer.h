/* Tags as a picture's metadata. */
#pragma once

#include "jfif/metadata.h"

#include <gst/video/video.h>

typedef struct {
    GstTagList *tags; /* What `metadata` was made from. */
    GPtrArray *memory;
    JfifMetadata metadata;
} GstJfifTagWriter;

void gst_jfif_tag_writer_clear(GstJfifTagWriter *writer);

/* Takes the list. The result lasts until the next call. */
JfifMetadata gst_jfif_tag_writer_update(GstJfifTagWriter *writer, GstTagList *tags,
                                        const GstVideoInfo *info, gboolean output_is_grey);
