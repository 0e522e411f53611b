/* Reads and writes a picture's APPn and COM segments: JFIF and JFXX (T.871), Adobe (T.872), AVI1,
 * Exif, XMP, Photoshop and ICC. */
#pragma once

#include "jfif/image.h"
#include "jfif/metadata.h"
#include "syntax/markers.h"

/* Each size counts the final NUL, which is part of the identifier. */
static const char jfif_id[] = "JFIF", jfxx_id[] = "JFXX", exif_id[] = "Exif\0";
static const char xmp_id[] = "http://ns.adobe.com/xap/1.0/", icc_id[] = "ICC_PROFILE";
static const char mpf_id[] = "MPF", photoshop_id[] = "Photoshop 3.0";
static const char gain_map_id[] = "urn:iso:std:iso:ts:21496:-1";
static const char limited_range_comment[] = "CS=ITU601";

enum { JFXX_JPEG = 0x10, JFXX_PALETTE = 0x11, JFXX_RGB = 0x13 };
enum { ADOBE_UNTRANSFORMED = 0, ADOBE_YCBCR = 1, ADOBE_YCCK = 2 };
enum { MAX_CHUNKS = 255 };

/* The largest thumbnail data that fits in a segment. */
enum { MAX_THUMBNAIL_BYTES = MAX_SEGMENT_PAYLOAD - 14 };
enum { PALETTE_COLOURS = 256, PALETTE_BYTES = 3 * PALETTE_COLOURS };

/* Which field an AVI1 segment says that a picture is. */
typedef enum { POLARITY_NONE, POLARITY_TOP, POLARITY_BOTTOM } Polarity;

/* The parts of something that may take several segments. */
typedef struct {
    int count;
    JfifBytes of[MAX_CHUNKS];
} Chunks;

/* What a picture's segments say. The bytes point into the picture's data. */
typedef struct {
    JfifBytes picture; /* From SOI to EOI, or with none to the end of the data. */
    bool has_jfif, has_adobe;
    int jfif_version, adobe_transform; /* The version is 0x0102 for 1.02. */
    Polarity polarity;
    Polarity avid_first_field; /* From the comment AVID, which names NTSC or PAL. */
    bool limited_range;        /* From the comment CS=ITU601. */
    JfifMetadata metadata;
    JfifThumbnail thumbnail;
    Chunks icc, photoshop;
} AppSegments;

/* A segment that is broken or unknown is passed over. */
void jfif_parse_app_segment(AppSegments *segments, int code, JfifBytes payload);

/* Joins them in `memory`, if there are several. Empty if one is missing. */
JfifBytes jfif_join_chunks(const Chunks *chunks, ByteBuffer *memory);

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

/* Everything between SOI and the tables. */
void jfif_write_app_segments(ByteBuffer *out, ModelMarks marks, const JfifMetadata *metadata,
                             const JfifThumbnail *thumbnail);

/* Marks the picture as the field of the even lines, or of the odd ones. */
void jfif_write_polarity(ByteBuffer *out, bool is_bottom);

/* This comment is the only way for a file to say that its samples are limited-range BT.601. */
void jfif_write_limited_range_comment(ByteBuffer *out);
