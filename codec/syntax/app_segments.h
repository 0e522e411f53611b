/* SPDX-License-Identifier: MIT */
/* Reads and writes the segments that say how to decode or show a picture: JFIF and JFXX (T.871),
 * Adobe (T.872), AVI1, and the comments AVID and CS=ITU601. */
#pragma once

#include "jfif/image.h"
#include "jfif/segments.h"
#include "syntax/markers.h"

enum { JFXX_JPEG = 0x10, JFXX_PALETTE = 0x11, JFXX_RGB = 0x13 };
enum { ADOBE_UNTRANSFORMED = 0, ADOBE_YCBCR = 1, ADOBE_YCCK = 2 };

/* The largest thumbnail data that fits in a segment. */
enum { MAX_THUMBNAIL_BYTES = JFIF_MAX_SEGMENT_PAYLOAD - 14 };
enum { PALETTE_COLOURS = 256, PALETTE_BYTES = 3 * PALETTE_COLOURS };

/* Which field an AVI1 segment says that a picture is. */
typedef enum { POLARITY_NONE, POLARITY_TOP, POLARITY_BOTTOM } Polarity;

/* Avid's comment names NTSC, whose bottom field is first, or PAL. */
static inline Polarity avid_first_field(JfifBytes body)
{
    enum { STANDARD_AT = 8, NTSC = 1, PAL = 2 };
    int standard = body.size > STANDARD_AT ? body.data[STANDARD_AT] : 0;
    return standard == NTSC ? POLARITY_BOTTOM : standard == PAL ? POLARITY_TOP : POLARITY_NONE;
}

/* What a picture's segments say. The bytes point into the picture's data. */
typedef struct {
    JfifBytes picture; /* From SOI to EOI, or with none to the end of the data. */
    JfifBytes all;     /* From after SOI to the end of the last APPn or COM segment. */
    bool has_jfif, has_adobe;
    int jfif_version, adobe_transform; /* The version is 0x0102 for 1.02. */
    Polarity polarity;
    Polarity avid_first_field;
    bool limited_range;
    bool names_ffmpeg; /* In a comment. */
    JfifDensity density;
    JfifThumbnail thumbnail;
} AppSegments;

/* A segment that is broken or unknown is passed over. */
void jfif_parse_app_segment(AppSegments *segments, int code, JfifBytes payload);

Polarity jfif_avi1_polarity(int code, JfifBytes payload);

/* Whether a density can say what shape the pixels of such a picture have. */
bool jfif_is_credible_density(JfifDensity density, int width, int height);

/* The segments that say what a picture's components are. */
typedef struct {
    bool has_jfif, has_adobe;
    int adobe_transform;
} ModelMarks;

/* A JFIF segment for grey and YCbCr, and an Adobe segment for other models or where JFIF is
 * ambiguous. */
ModelMarks jfif_model_marks(JfifModel model, bool is_lossless);

/* Everything between SOI and the tables: the marks, and the caller's segments between them. */
void jfif_write_app_segments(ByteBuffer *out, ModelMarks marks, JfifDensity density,
                             const JfifThumbnail *thumbnail, JfifBytes segments);

/* Marks the picture as the field of the even lines, or of the odd ones. */
void jfif_write_polarity(ByteBuffer *out, bool is_bottom);

/* This comment is the only way for a file to say that its samples are limited-range BT.601. */
void jfif_write_limited_range_comment(ByteBuffer *out);
