/* Makes a Picture of marker segments and scans, and holds it to the limits. */
#pragma once

#include "decode/picture.h"
#include "jfif/decoder.h"
#include "syntax/app_parser.h"

typedef struct {
    const JfifDecoderSettings *settings;
    const Kernels *kernels;
    Tables *tables; /* The stream's. Changed only by headers that turn out sound. */
    AppSegments *segments;
    JfifMessage *message;
} ParseContext;

/* Parses the first picture in `rest`, and moves past it. */
JfifStatus jfif_parse_picture(Picture *picture, JfifBytes *rest, const ParseContext *context);

JfifStatus jfif_check_pixels(int width, int height, uint64_t max_pixels, JfifMessage *message);
