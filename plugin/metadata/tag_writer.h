/* Tags, and a source's segments, as a picture's metadata. */
#pragma once

#include "metadata/edition.h"

typedef struct {
    GstTagList *tags; /* These two are what `metadata` was made from. */
    GstJfifEdition edition;
    GPtrArray *memory; /* Of GBytes. */
    JfifMetadata metadata;
} GstJfifTagWriter;

void gst_jfif_tag_writer_clear(GstJfifTagWriter *writer);

/* Takes the list. The result lasts until the next call. */
JfifMetadata gst_jfif_tag_writer_update(GstJfifTagWriter *writer, GstTagList *tags,
                                        const GstJfifEdition *edition);
