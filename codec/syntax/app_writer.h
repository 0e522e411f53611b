/* Writes a picture's APPn and COM segments. */
#pragma once

#include "jfif/image.h"
#include "jfif/metadata.h"
#include "syntax/app_segments.h"

/* Everything between SOI and the tables. RGB pictures get an Adobe segment in place of JFIF. */
void jfif_write_app_segments(ByteBuffer *out, JfifModel model, bool is_lossless,
                             const JfifMetadata *metadata, const JfifThumbnail *thumbnail);

/* The one way for a picture to say that it breaks JFIF: its samples are limited-range BT.601. */
void jfif_write_limited_range_comment(ByteBuffer *out);
