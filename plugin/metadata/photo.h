/* SPDX-License-Identifier: MIT */
/* A picture's metadata: its APPn and COM segments, and what they say. A photo is read once and
 * never changed, so the frames that have the same segments share it. edit.h makes a new file's
 * segments from it. */
#pragma once

#include "jfif/decoder.h"
#include "metadata/orientation.h"
#include "metadata/xmp_extension.h"

typedef struct {
    JfifBytes segments; /* Whole, and in their order. */
    JfifModel model;
    JfifDensity density;
    JfifThumbnail thumbnail; /* The JFIF or JFXX one, or else Exif's. */
    /* Bodies. The last three are joined from their parts, and are empty if a part is missing. */
    JfifBytes exif, xmp, photoshop, icc;
    GstJfifXmpExtension xmp_extension;
    gboolean is_adobe_rgb; /* Only Exif marks it so, and `icc` is a profile to match. */
    /* The primaries and the transfer function in the profile's cicp tag, or zeros. */
    GstVideoColorimetry cicp;
    GstTagList *tags;                      /* All of it, as far as GStreamer has tags for it. */
    GstTagList *exif_tags, *xmp_tags;      /* What those two gave. */
    const GstJfifOrientation *orientation; /* Exif's, or NULL. */
    GPtrArray *memory;                     /* Of GBytes. */
} GstJfifPhoto;

/* Makes `*latest`, which may be NULL, that of this picture. Unless it is `whole`, it leaves out the
 * segments that have no metadata that we know, since cameras change those in every frame. */
void gst_jfif_photo_read(GstJfifPhoto **latest, const JfifInfo *picture, gboolean whole);

GstJfifPhoto *gst_jfif_photo_ref(GstJfifPhoto *photo);
void gst_jfif_photo_unref(GstJfifPhoto *photo);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstJfifPhoto, gst_jfif_photo_unref)

/* As jfif_next_segment(), for the photo's segments. One that the photo was not read from, such as a
 * second Exif segment, is of no known kind. */
gboolean gst_jfif_photo_next(const GstJfifPhoto *photo, JfifBytes *rest, JfifSegment *segment);
