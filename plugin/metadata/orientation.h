/* The eight turns, as GStreamer, its tags, Exif and the codec each name them. */
#pragma once

#include "jfif/image.h"

#include <gst/video/video.h>

typedef struct {
    GstVideoOrientationMethod method; /* What makes such a picture upright, */
    JfifTurn turn;                    /* and the same again. */
    const char *tag;
    int exif;
} GstJfifOrientation;

/* Any other method is the identity. */
const GstJfifOrientation *gst_jfif_orientation_for(GstVideoOrientationMethod method);
/* The list's image-orientation, or NULL. The list may be NULL too. */
const GstJfifOrientation *gst_jfif_orientation_in(const GstTagList *tags);

static inline const GstJfifOrientation *gst_jfif_upright(void)
{
    return gst_jfif_orientation_for(GST_VIDEO_ORIENTATION_IDENTITY);
}

/* What upstream's tag says. A container's holds for all its pictures. jpegparse's only repeats what
 * one picture says, and is never taken back. Starts out zeroed. */
typedef struct {
    const GstJfifOrientation *said;
    gboolean is_repeated;
} GstJfifUpstreamOrientation;

/* For each of upstream's tag lists. Returns whether it has an orientation. */
gboolean gst_jfif_note_upstream_orientation(GstJfifUpstreamOrientation *upstream,
                                            const GstTagList *tags);

/* For each picture, whose own orientation may be NULL. Returns the container's, or NULL. */
const GstJfifOrientation *gst_jfif_container_orientation(GstJfifUpstreamOrientation *upstream,
                                                         const GstJfifOrientation *own);

static inline gboolean gst_jfif_turns(GstVideoOrientationMethod direction)
{
    return direction != GST_VIDEO_ORIENTATION_IDENTITY && direction != GST_VIDEO_ORIENTATION_CUSTOM;
}

/* The turn that a video-direction makes, given what the picture and its container say, which may be
 * NULL. `left` becomes what is still to be done after it, or NULL if nobody has said. */
JfifTurn gst_jfif_choose_turn(GstVideoOrientationMethod direction, const GstJfifOrientation *own,
                              const GstJfifOrientation *container, const GstJfifOrientation **left);

static inline void gst_jfif_set_orientation(GstTagList *tags, const GstJfifOrientation *orientation)
{
    gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION, orientation->tag,
                     NULL);
}
