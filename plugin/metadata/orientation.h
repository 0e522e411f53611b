/* SPDX-License-Identifier: MIT */
/* The eight turns, as GStreamer, its tags, Exif and the codec each name them. */
#pragma once

#include "jfif/geometry.h"

#include <gst/video/video.h>

typedef struct {
    GstVideoOrientationMethod method; /* The method that makes such a picture upright. */
    JfifTurn turn;                    /* The same, for the codec. */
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

/* Upstream's orientation tag. A container's holds for all its pictures. jpegparse's only repeats
 * one picture's Exif, and is never withdrawn. It must start out zeroed. */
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

/* What a video-direction does to a picture. */
typedef struct {
    JfifTurn turn;
    /* The turn that is still to be made, or NULL if no orientation was given. */
    const GstJfifOrientation *left;
} GstJfifChosenTurn;

/* `own` and `container` are the picture's and the container's orientations, and may be NULL. A
 * fixed or custom turn applies to the upright picture if `as_shown`, and otherwise to the stored
 * one. */
GstJfifChosenTurn gst_jfif_choose_turn(GstVideoOrientationMethod direction,
                                       const GstJfifOrientation *own,
                                       const GstJfifOrientation *container, gboolean as_shown);

static inline void gst_jfif_set_orientation(GstTagList *tags, const GstJfifOrientation *orientation)
{
    gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION, orientation->tag,
                     NULL);
}
