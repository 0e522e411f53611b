/* Writes a picture's APPn and COM segments. */
#pragma once

#include "jfif/image.h"
#include "jfif/metadata.h"
#include "syntax/app_segments.h"

/* The segments that say what a picture's components are. */
typedef struct {
    bool has_jfif, has_adobe;
    int adobe_transform;
} ModelMarks;

/* JFIF for grey and YCbCr, and Adobe's where that does not apply, or does not say enough. */
ModelMarks jfif_model_marks(JfifModel model, bool is_lossless);

/* Everything between SOI and the tables. */
void jfif_write_app_segments(ByteBuffer *out, ModelMarks marks, const JfifMetadata *metadata,
                             const JfifThumbnail *thumbnail);

/* Marks the picture as the field of the even lines, or of the odd ones. */
void jfif_write_polarity(ByteBuffer *out, bool is_bottom);

/* The one way for a picture to say that it breaks JFIF: its samples are limited-range BT.601. */
void jfif_write_limited_range_comment(ByteBuffer *out);
