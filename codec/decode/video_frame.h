/* A video frame: one picture, or two fields that are each a picture. */
#pragma once

#include "decode/picture_parser.h"

typedef struct {
    Picture pictures[2]; /* In the order that they came. */
    int picture_count;   /* 1 with interlace means that a field is missing. */
    JfifFields fields;   /* Which field pictures[0] is. */
    int height;          /* With both fields, less the rows that only pad them to whole MCUs. */
} VideoFrame;

/* `last_field_height` is that of the frame before's fields, or 0 if it had none. */
JfifStatus jfif_parse_video_frame(VideoFrame *frame, JfifBytes data, const ParseContext *context,
                                  int last_field_height);

/* The picture for the even (0) or odd (1) lines, or NULL if it is missing. */
const Picture *jfif_field_picture(const VideoFrame *frame, int parity);

void jfif_video_frame_free(VideoFrame *frame);
