/* The segments around a picture. The codec finds and places them, and leaves what is inside Exif,
 * XMP, IPTC and ICC data to the caller. */
#pragma once

#include "jfif/bytes.h"

#include <stdbool.h>

enum {
    JFIF_MAX_COMMENTS = 16,
    JFIF_MAX_COMMENT_SIZE = 65533,
    JFIF_MAX_EXIF_SIZE = 65527,
    JFIF_MAX_XMP_SIZE = 65504,
    JFIF_MAX_PHOTOSHOP_SIZE = 255 * 65519,
    JFIF_MAX_ICC_SIZE = 255 * 65519,
};

typedef enum {
    JFIF_UNITS_NONE,
    JFIF_UNITS_INCH,
    JFIF_UNITS_CENTIMETRE,
} JfifUnits;

typedef struct {
    JfifUnits units;
    int x, y; /* Both 0 when there is no density. */
} JfifDensity;

typedef enum {
    JFIF_THUMBNAIL_NONE,
    JFIF_THUMBNAIL_RGB, /* In the JFIF segment. */
    JFIF_THUMBNAIL_JFXX_JPEG,
    JFIF_THUMBNAIL_JFXX_PALETTE,
    JFIF_THUMBNAIL_JFXX_RGB,
} JfifThumbnailKind;

typedef struct {
    JfifThumbnailKind kind;
    int width, height; /* 0 for the JPEG kind. */
    JfifBytes bytes;   /* A JPEG picture, RGB pixels, or 256 RGB colours and then indices. */
} JfifThumbnail;

typedef struct {
    JfifDensity density;
    JfifBytes exif; /* From the TIFF header on. */
    JfifBytes xmp;
    JfifBytes photoshop; /* Image resources, among which is IPTC. */
    JfifBytes icc;
    JfifBytes comments[JFIF_MAX_COMMENTS];
    int comment_count;
    JfifBytes more_segments; /* Only for writing: whole APPn segments, with their markers. */
} JfifMetadata;

/* An APPn or COM segment. */
typedef struct {
    int code; /* The marker's second byte. */
    JfifBytes payload;
} JfifSegment;

/* Takes the next APPn or COM segment from a picture's bytes, which must start after SOI or after a
 * segment. */
bool jfif_next_segment(JfifBytes *rest, JfifSegment *segment);

/* Whether the segment shows that its picture is a gain map. */
bool jfif_describes_gain_map(JfifSegment segment);

/* The offset of the first such text, or the size. */
size_t jfif_find_text(JfifBytes bytes, const char *text);

static inline bool jfif_holds_text(JfifBytes bytes, const char *text)
{
    return jfif_find_text(bytes, text) < bytes.size;
}

/* Writes the width x height RGB pixels of any kind of thumbnail but JPEG. */
void jfif_thumbnail_to_rgb(const JfifThumbnail *thumbnail, uint8_t *rgb);
