/* SPDX-License-Identifier: MIT */
/* Makes a Picture of marker segments and scans, and holds it to the limits. */
#pragma once

#include "decode/parse/picture.h"
#include "jfif/decoder.h"
#include "syntax/app_segments.h"

typedef struct {
    const JfifDecoderSettings *settings;
    const Kernels *kernels;
    Tables *tables; /* The stream's. Changed only by headers that turn out sound. */
    AppSegments *segments;
    JfifMessage *message;
    bool takes_split_field; /* Take the field that follows the scan, after Avid's RST1. */
} ParseContext;

/* Where another picture seems to begin before this one has ended. Empty if none does. */
typedef struct {
    JfifBytes rest;
    bool is_in_header; /* If so, the header holds bytes of that picture, and cannot be trusted. */
} NestedSoi;

/* Parses the first picture in `rest`, and moves past it. */
JfifStatus jfif_parse_picture(Picture *picture, JfifBytes *rest, const ParseContext *context,
                              NestedSoi *nested_soi);

JfifStatus jfif_check_pixels(int width, int height, uint64_t max_pixels, JfifMessage *message);
