/* Reads a picture's APPn and COM segments. */
#pragma once

#include "jfif/metadata.h"
#include "syntax/app_segments.h"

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
