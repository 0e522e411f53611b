/* Carries a file's own segments and tags from jfifdec to jfifenc, on the raw frame. Filters copy a
 * meta that has no tags, and unlike a tag list it means nothing to a muxer. */
#pragma once

#include "jfif/metadata.h"
#include "metadata/orientation.h"

/* Shared by the frames that have the same ones, and never changed. */
typedef struct {
    JfifBytes exif, xmp, photoshop;
    GstTagList *exif_tags, *xmp_tags; /* What was read from them. */
    gboolean marks_adobe_rgb;
} GstJfifSegments;

typedef struct {
    GstJfifSegments *segments; /* This and the tags may be NULL. */
    GstTagList *tags;          /* The tags that were not sent downstream. */
    /* The turn that is still to be made. NULL if no orientation was given. */
    const GstJfifOrientation *orientation;
    GstJfifFraming framing;
    gboolean is_srgb; /* Its profile has been applied. */
    /* Its profile was made from Exif's Adobe RGB mark, and has not been applied. */
    gboolean is_adobe_rgb;
} GstJfifSource;

/* NULL if the picture has none. */
GstJfifSegments *gst_jfif_segments_new(const JfifMetadata *metadata);
GstJfifSegments *gst_jfif_segments_ref(GstJfifSegments *segments);
void gst_jfif_segments_unref(GstJfifSegments *segments);

gboolean gst_jfif_is_source_meta(const GstMeta *meta);

void gst_jfif_attach_source(GstBuffer *buffer, GstJfifSource source);
/* Borrowed from the buffer. All zeros if it has none. The framing is known only if no filter may
 * have moved the picture since. */
GstJfifSource gst_jfif_source_of(GstBuffer *buffer);
