/* SPDX-License-Identifier: MIT */
/* Exif data as entries that can be edited and written out again. Removed entries leave no bytes
 * behind. */
#pragma once

#include "jfif/tiff.h"

#include <glib.h>

typedef enum {
    EXIF_MAIN,
    EXIF_PHOTO,
    EXIF_GPS,
    EXIF_INTEROP,
    EXIF_THUMBNAIL,
    EXIF_PART_COUNT
} GstJfifExifPart;
enum {
    TIFF_BYTE = 1,
    TIFF_ASCII,
    TIFF_SHORT,
    TIFF_LONG,
    TIFF_RATIONAL,
    TIFF_SIGNED_BYTE,
    TIFF_UNDEFINED,
    TIFF_SIGNED_SHORT,
    TIFF_SIGNED_LONG,
    TIFF_SIGNED_RATIONAL,
    TIFF_DIRECTORY = 13
};
enum {
    EXIF_GPS_VERSION = 0,
    EXIF_INTEROP_INDEX = 1,
    EXIF_VERSION = 0x9000,
    EXIF_MAKER_NOTE = 0x927c,
    EXIF_FLASHPIX_VERSION = 0xa000,
    EXIF_COLOUR_SPACE = 0xa001,
};

/* The entries point into the data that they came from, which must outlast them. */
typedef struct {
    JfifTiff source;
    GArray *parts[EXIF_PART_COUNT]; /* Of JfifTiffEntry, in order of tag, without links. */
    GPtrArray *memory;
    guint32 directories[EXIF_PART_COUNT]; /* In the source. */
    JfifBytes thumbnail; /* A JPEG picture. Without one, its directory is not written. */
} GstJfifExif;

/* Leaves out broken entries. What is not Exif gives an empty table. */
GstJfifExif *gst_jfif_exif_read(JfifBytes bytes);
/* An empty table in the byte order of another, so that entries can pass between them. */
GstJfifExif *gst_jfif_exif_new_like(const GstJfifExif *other);
void gst_jfif_exif_free(GstJfifExif *exif);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstJfifExif, gst_jfif_exif_free)

gboolean gst_jfif_exif_is_empty(const GstJfifExif *exif);
/* NULL if there is none. It lasts until the next change. */
const JfifTiffEntry *gst_jfif_exif_find(const GstJfifExif *exif, GstJfifExifPart part, int tag);
void gst_jfif_exif_put(GstJfifExif *exif, GstJfifExifPart part, JfifTiffEntry entry);
void gst_jfif_exif_put_all(GstJfifExif *exif, const GstJfifExif *more, gboolean replaces);
/* A short, a long, or a rational with a denominator of 1. */
void gst_jfif_exif_put_number(GstJfifExif *exif, GstJfifExifPart part, int tag, int type,
                              guint32 value);
void gst_jfif_exif_put_shorts(GstJfifExif *exif, GstJfifExifPart part, int tag, const int *values,
                              guint count);
/* For a type of one byte. It copies them. */
void gst_jfif_exif_put_bytes(GstJfifExif *exif, GstJfifExifPart part, int tag, int type,
                             JfifBytes bytes);
/* The nth value of an entry of any integer type, or -1 if it has none or the entry is NULL. */
gint64 gst_jfif_exif_integer(const GstJfifExif *exif, const JfifTiffEntry *entry, guint n);
void gst_jfif_exif_remove(GstJfifExif *exif, GstJfifExifPart part, int tag);

/* From the TIFF header on, or NULL if that is over the limit. A maker note holds offsets that only
 * its maker understands, so it stays where it was, as do all bytes that nothing else refers to. */
GBytes *gst_jfif_exif_write(const GstJfifExif *exif, gsize limit);

/* A copy of the source with zeros in place of each JPEG picture but the thumbnail, or NULL if there
 * is no such picture. */
GBytes *gst_jfif_exif_blank_previews(const GstJfifExif *exif);
