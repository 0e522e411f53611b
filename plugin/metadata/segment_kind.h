/* Tells a picture's APPn and COM segments apart by their identifiers. */
#pragma once

#include "jfif/metadata.h"

#include <glib.h>

typedef enum {
    SEGMENT_UNKNOWN,
    SEGMENT_JFIF,
    SEGMENT_JFXX,
    SEGMENT_EXIF,
    SEGMENT_XMP,
    SEGMENT_XMP_EXTENSION,
    SEGMENT_ICC,
    SEGMENT_MPF,
    SEGMENT_GAIN_MAP, /* ISO 21496-1 */
    SEGMENT_PHOTOSHOP,
    SEGMENT_ADOBE,
    SEGMENT_COMMENT,
} GstJfifSegmentKind;

typedef struct {
    GstJfifSegmentKind kind;
    JfifSegment whole;
    JfifBytes body; /* What follows the identifier. */
    JfifBytes rest; /* Of the picture. */
} GstJfifSegmentWalk;

/* The picture starts with SOI. */
static inline GstJfifSegmentWalk gst_jfif_walk_segments(JfifBytes picture)
{
    return (GstJfifSegmentWalk){.rest = {picture.data + 2, picture.size - 2}};
}

gboolean gst_jfif_next_segment(GstJfifSegmentWalk *walk);

/* The body of the first such segment. Its data is NULL if there is none. */
JfifBytes gst_jfif_find_segment(JfifBytes picture, GstJfifSegmentKind kind);

void gst_jfif_append_segment(GByteArray *out, JfifSegment segment);
/* With the kind's identifier. A body that is too large takes several segments. */
void gst_jfif_append_body(GByteArray *out, GstJfifSegmentKind kind, JfifBytes body);
