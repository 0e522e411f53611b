/* SPDX-License-Identifier: MIT */
/* A video frame: one picture, or two fields that are each a picture. */
#pragma once

#include "decode/parse/picture_parser.h"

typedef struct {
    Picture pictures[2]; /* In the order that they came. */
    int picture_count;   /* 1 with interlace means that a field is missing. */
    JfifFields fields;   /* Which field pictures[0] is. */
    int height;          /* With both fields, less the rows that only pad them to whole MCUs. */
} VideoFrame;

/* `last_field_height` is the height of the previous frame's fields, or 0 if it had none. */
JfifStatus jfif_parse_video_frame(VideoFrame *frame, JfifBytes data, const ParseContext *context,
                                  int last_field_height);

/* Fills in `info`, except for its method. */
void jfif_describe_video_frame(const VideoFrame *frame, const ParseContext *context,
                               JfifInfo *info);

/* The part of that which the headers alone give. `height` is that of the frame, with both fields.
 */
void jfif_describe_outline(JfifInfo *info, const Frame *outline, const AppSegments *segments,
                           int height);

/* What a picture's headers and its container say of interlacing. */
typedef struct {
    bool may_be_field;        /* It is one if a second follows. */
    bool is_field_even_alone; /* Then the second is lost. */
    JfifFields placing;       /* Which field it would be. */
    int frame_height;
} FieldSigns;

FieldSigns jfif_field_signs(const AppSegments *segments, const JfifDecoderSettings *settings,
                            int height, int last_field_height);

/* The picture for the even (0) or odd (1) lines, or NULL if it is missing. */
const Picture *jfif_field_picture(const VideoFrame *frame, int parity);

void jfif_video_frame_free(VideoFrame *frame);

static inline int field_count(const VideoFrame *frame)
{
    return frame->fields == JFIF_FIELDS_NONE ? 1 : 2;
}

static inline int scaled_frame_height(const VideoFrame *frame, int scale)
{
    int fields = field_count(frame);
    return scale > 1 ? div_ceil(frame->height, fields * scale) * fields : frame->height;
}
