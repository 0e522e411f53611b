/* APPn and COM segments: JFIF and JFXX (T.871), Adobe (T.872), AVI1, MPF, Exif, XMP and ICC. */
#pragma once

#include "jfif/image.h"
#include "syntax/frame.h"

enum { MAX_ICC_CHUNKS = 255 };

/* What a picture's segments say. The bytes point into the picture's data. */
typedef struct {
    bool has_jfif, has_adobe;
    int adobe_transform;
    int polarity;       /* From AVI1: 1 for a top field, 2 for a bottom one, otherwise 0. */
    bool limited_range; /* From the comment CS=ITU601. */
    JfifMetadata metadata;
    JfifThumbnail thumbnail;
    int icc_chunk_count;
    JfifBytes icc_chunks[MAX_ICC_CHUNKS];
} AppSegments;

/* A segment that is broken or unknown is passed over. */
void jfif_parse_app_segment(AppSegments *segments, int code, JfifBytes payload);

/* The ICC profile, joined in `memory`. Empty if a chunk is missing. */
JfifBytes jfif_join_icc_chunks(const AppSegments *segments, ByteBuffer *memory);

JfifModel jfif_colour_model(const AppSegments *segments, const Frame *frame);

int jfif_avi1_polarity(int code, JfifBytes payload);
/* The number of pictures in an MPF index, the primary one included, or 0. */
uint32_t jfif_mpf_picture_count(int code, JfifBytes payload);

/* The largest thumbnail data that fits in a segment. */
enum { MAX_THUMBNAIL_BYTES = MAX_SEGMENT_PAYLOAD - 14, PALETTE_BYTES = 768 };

/* Everything between SOI and the tables. RGB pictures get an Adobe segment in place of JFIF. */
void jfif_write_app_segments(ByteBuffer *out, JfifModel model, const JfifMetadata *metadata,
                             const JfifThumbnail *thumbnail);
