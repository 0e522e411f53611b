/* What a new file takes from its source's metadata, and what has become of the picture. */
#pragma once

#include "metadata/source_meta.h"

typedef enum {
    GST_JFIF_COPY_NONE,
    GST_JFIF_COPY_ORIENTATION,
    GST_JFIF_COPY_WITHOUT_LOCATION,
    GST_JFIF_COPY_ALL,
} GstJfifCopyMetadata;

/* It has no padding, so that it can be compared as bytes. */
typedef struct {
    GstJfifSegments *source;               /* May be NULL. */
    const GstJfifOrientation *orientation; /* Of the new picture. NULL if none is to be written. */
    GstJfifCopyMetadata copies;
    int width, height;
    int par_n, par_d;
    gboolean is_grey;
    gboolean is_srgb;    /* The source's profile has been applied. */
    gboolean knows_zone; /* The time zone of the date tag is no guess. */
} GstJfifEdition;

static inline gboolean gst_jfif_carries_source(const GstJfifEdition *edition)
{
    return edition->source && edition->copies >= GST_JFIF_COPY_WITHOUT_LOCATION;
}

static inline gboolean gst_jfif_drops_places(const GstJfifEdition *edition)
{
    return edition->copies == GST_JFIF_COPY_WITHOUT_LOCATION;
}

static inline gboolean gst_jfif_is_place_tag(const char *tag)
{
    return g_str_has_prefix(tag, "geo-location-");
}

static inline void gst_jfif_remove_places(GstTagList *tags)
{
    for (gint i = gst_tag_list_n_tags(tags) - 1; i >= 0; i--)
        if (gst_jfif_is_place_tag(gst_tag_list_nth_tag_name(tags, (guint)i)))
            gst_tag_list_remove_tag(tags, gst_tag_list_nth_tag_name(tags, (guint)i));
}

static inline JfifBytes gst_jfif_bytes_in(GBytes *bytes)
{
    return bytes ? (JfifBytes){g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)}
                 : (JfifBytes){0};
}
