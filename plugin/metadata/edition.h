/* What a new file keeps of its source's metadata, and how the picture has been edited. */
#pragma once

#include "metadata/source_meta.h"

typedef enum {
    GST_JFIF_COPY_NONE,
    GST_JFIF_COPY_ORIENTATION,
    GST_JFIF_COPY_WITHOUT_LOCATION,
    GST_JFIF_COPY_ALL,
} GstJfifCopyMetadata;

/* How much of the source's trailer the new file keeps. */
typedef enum {
    GST_JFIF_TRAILER_NONE,
    GST_JFIF_TRAILER_GAIN_MAP,
    GST_JFIF_TRAILER_WHOLE,
} GstJfifTrailerKept;

/* It has no padding, so that it can be compared as bytes. */
typedef struct {
    GstJfifSegments *source;               /* May be NULL. */
    const GstJfifOrientation *orientation; /* Of the new picture. NULL if none is to be written. */
    GstJfifFraming framing;
    GPtrArray *losses;   /* If set, the names of whatever has to be left out are added to it. */
    JfifBytes thumbnail; /* For Exif, in place of the source's. */
    const char *extension_id; /* Of the Extended XMP that goes with it, or NULL. */
    GstJfifCopyMetadata copies;
    GstJfifTrailerKept trailer;
    guint gain_map_size; /* In bytes, if it has changed. */
    int width, height;
    int par_n, par_d;
    gboolean is_grey;
    gboolean is_srgb;      /* The source's profile has been applied. */
    gboolean is_adobe_rgb; /* The new Exif must keep the Adobe RGB mark. */
    gboolean knows_zone;   /* The date tag's time zone was stated, and not guessed. */
    gboolean shows_all; /* Nothing was cropped or covered, so previews of the scene may be kept. */
} GstJfifEdition;

static inline gboolean gst_jfif_carries_source(const GstJfifEdition *edition)
{
    return edition->source && edition->copies >= GST_JFIF_COPY_WITHOUT_LOCATION;
}

static inline gboolean gst_jfif_drops_places(const GstJfifEdition *edition)
{
    return edition->copies == GST_JFIF_COPY_WITHOUT_LOCATION;
}

static inline void gst_jfif_note_loss(const GstJfifEdition *edition, const char *name)
{
    if (edition->losses &&
        !g_ptr_array_find_with_equal_func(edition->losses, name, g_str_equal, NULL))
        g_ptr_array_add(edition->losses, g_strdup(name));
}

static inline JfifBytes gst_jfif_bytes_in(GBytes *bytes)
{
    return bytes ? (JfifBytes){g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)}
                 : (JfifBytes){0};
}
