/* SPDX-License-Identifier: MIT */
/* A picture's APPn and COM segments. The codec tells them apart, and reads only those that say how
 * to decode or show the samples. To it, Exif, XMP, IPTC and ICC data are just bytes. */
#pragma once

#include "jfif/bytes.h"

#include <stdbool.h>

enum { JFIF_MAX_SEGMENT_PAYLOAD = 65533 };

typedef enum {
    JFIF_SEGMENT_UNKNOWN,
    JFIF_SEGMENT_JFIF,
    JFIF_SEGMENT_JFXX,
    JFIF_SEGMENT_AVI1,
    JFIF_SEGMENT_EXIF,
    JFIF_SEGMENT_XMP,
    JFIF_SEGMENT_XMP_EXTENSION,
    JFIF_SEGMENT_ICC,
    JFIF_SEGMENT_GAIN_MAP, /* ISO 21496-1 */
    JFIF_SEGMENT_MPF,
    JFIF_SEGMENT_PHOTOSHOP,
    JFIF_SEGMENT_ADOBE,
    JFIF_SEGMENT_AVID,          /* A comment that names the first field. */
    JFIF_SEGMENT_LIMITED_RANGE, /* The comment CS=ITU601. */
    JFIF_SEGMENT_COMMENT,
    JFIF_SEGMENT_KINDS,
} JfifSegmentKind;

typedef struct {
    JfifSegmentKind kind;
    int code; /* The marker's second byte. */
    JfifBytes payload;
    JfifBytes body; /* What follows the kind's identifier in the payload. */
} JfifSegment;

JfifSegment jfif_segment(int code, JfifBytes payload);

/* One with no body, so its payload is the identifier. */
JfifSegment jfif_empty_segment(JfifSegmentKind kind);

/* Takes the next one from bytes that start after SOI, or after a segment:
 *
 *     JfifBytes rest = info.segments;
 *     for (JfifSegment segment; jfif_next_segment(&rest, &segment);)
 *         ...
 */
bool jfif_next_segment(JfifBytes *rest, JfifSegment *segment);

/* The body of the first such segment. Its data is NULL if there is none. */
JfifBytes jfif_find_segment(JfifBytes segments, JfifSegmentKind kind);

static inline JfifBytes jfif_after_soi(JfifBytes picture)
{
    return (JfifBytes){picture.data + 2, picture.size - 2};
}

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
