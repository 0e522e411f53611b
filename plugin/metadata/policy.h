/* SPDX-License-Identifier: MIT */
/* An edit of a photo, and what it keeps. Every such decision is made in policy.c. The writers only
 * ask, and bring what stays up to date. */
#pragma once

#include "metadata/exif_table.h"
#include "metadata/photo.h"
#include "metadata/xmp_tree.h"

typedef enum {
    GST_JFIF_COPY_NONE,
    GST_JFIF_COPY_ORIENTATION,
    GST_JFIF_COPY_WITHOUT_LOCATION,
    GST_JFIF_COPY_ALL,
} GstJfifCopyMetadata;

/* What is done to the picture, beyond its geometry. With neither of the first two, it is a still.
 */
typedef enum {
    GST_JFIF_ENCODED = 1 << 0, /* From raw pixels, which may have been cropped or covered. */
    GST_JFIF_CLEANED = 1 << 1, /* As a frame of video. */
    GST_JFIF_CROPPED = 1 << 2, /* On request. Trimming an edge hides nothing. */
    GST_JFIF_MADE_GREY = 1 << 3,
    GST_JFIF_MADE_SRGB = 1 << 4,
    GST_JFIF_REORIENTED = 1 << 5,  /* Its orientation tag changes. */
    GST_JFIF_GIVEN_MODEL = 1 << 6, /* Its segments may name another colour model. */
    GST_JFIF_NO_TRAILER = 1 << 7,  /* Not even a gain map follows it. */
    GST_JFIF_IS_GAIN_MAP = 1 << 8,
} GstJfifChanges;

typedef struct {
    GstJfifPhoto *photo; /* May be NULL. */
    GstJfifCopyMetadata copies;
    guint changes; /* GstJfifChanges */
    JfifGeometry geometry;
    GstTagList *tags; /* They overrule the photo's. May be NULL. */
    /* Of the new picture. */
    JfifSize size;
    JfifDensity density;
    const GstJfifOrientation *orientation; /* NULL if none is to be written. */
    gboolean is_grey;
    gboolean is_adobe_rgb; /* Its Exif must keep the Adobe RGB mark. */
    gboolean knows_zone;   /* The date tag's time zone was stated, and not guessed. */
    guint gain_map_size;   /* In bytes, if it has a new gain map. */
    GPtrArray *losses;     /* If set, the names of whatever is left out are added to it. */
} GstJfifEdit;

/* Whether any of the photo's metadata may have to change. */
gboolean gst_jfif_is_edited(const GstJfifEdit *edit);

/* Whether positions in the picture, in pixels, may have changed. */
gboolean gst_jfif_moves_pixels(const GstJfifEdit *edit);

/* What a photo may have, beside its segments. */
typedef enum {
    GST_JFIF_ITEM_METADATA, /* The fields of Exif, XMP and IPTC, and comments. */
    GST_JFIF_ITEM_LOCATION,
    GST_JFIF_ITEM_UNKNOWN, /* What we cannot read, and so might hold anything. */
    GST_JFIF_ITEM_THUMBNAIL,
    GST_JFIF_ITEM_MAKER_PREVIEW,
    GST_JFIF_ITEM_TRAILER, /* All of it. */
    GST_JFIF_ITEM_GAIN_MAP,
} GstJfifItem;

gboolean gst_jfif_keeps(const GstJfifEdit *edit, GstJfifItem item);

/* These note what they refuse, where it has a name. */
gboolean gst_jfif_keeps_segment(const GstJfifEdit *edit, JfifSegment segment);
gboolean gst_jfif_keeps_exif_entry(const GstJfifEdit *edit, GstJfifExifPart part,
                                   const JfifTiffEntry *entry);
gboolean gst_jfif_keeps_xmp_node(const GstJfifEdit *edit, const GstJfifXmpNode *node);
gboolean gst_jfif_keeps_resource(const GstJfifEdit *edit, int id, JfifBytes name, JfifBytes data);
gboolean gst_jfif_keeps_dataset(const GstJfifEdit *edit, int record, int dataset, JfifBytes value);

/* Photoshop's image resources. */
enum {
    RESOURCE_RESOLUTION = 0x3ed,
    RESOURCE_IPTC = 0x404,
    RESOURCE_COPYRIGHTED = 0x40a,
    RESOURCE_DIGEST = 0x425,
    RESOURCE_DIGEST_SIZE = 16,
};

/* `losses` may be NULL. */
void gst_jfif_note_loss(GPtrArray *losses, const char *name);

/* Leaves what copy-metadata=without-location would. */
void gst_jfif_remove_location(GstTagList *tags);

/* Which of a picture's own tags go downstream by default, where a muxer may store them. Those of
 * one frame say nothing of a whole video. */
GstTagList *gst_jfif_tags_for_muxers(const GstTagList *tags, gboolean is_still);

static inline gboolean gst_jfif_is_location_tag(const char *tag)
{
    return g_str_has_prefix(tag, "geo-location-");
}
