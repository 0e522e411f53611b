/* Carries a file's own segments from jfifdec to jfifenc, on the raw frame. Filters copy a meta that
 * has no tags, and unlike a tag list it means nothing to a muxer. */
#pragma once

#include "jfif/metadata.h"
#include "metadata/orientation.h"

/* Shared by the frames that have the same ones, and never changed. */
typedef struct {
    JfifBytes exif, xmp, photoshop;
    GstTagList *exif_tags, *xmp_tags; /* What was read from them. */
} GstJfifSegments;

typedef struct {
    GstJfifSegments *segments;
    const GstJfifOrientation *orientation; /* What is left to do. NULL if nobody has said. */
    gboolean is_srgb;                      /* Its profile has been applied. */
} GstJfifSource;

/* NULL if the picture has none. */
GstJfifSegments *gst_jfif_segments_new(const JfifMetadata *metadata);
GstJfifSegments *gst_jfif_segments_ref(GstJfifSegments *segments);
void gst_jfif_segments_unref(GstJfifSegments *segments);

GType gst_jfif_source_meta_api_type(void);

void gst_jfif_attach_source(GstBuffer *buffer, GstJfifSource source);
/* Borrowed from the buffer. All zeros if it has none. */
GstJfifSource gst_jfif_source_of(GstBuffer *buffer);
