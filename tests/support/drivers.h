/* SPDX-License-Identifier: MIT */
/* Runs the sequential driver by itself, with its lanes or without. */
#pragma once

#include "decode/decode.h"
#include "support/files.h"

/* The file must have a sound header. */
void parse_picture(Picture *picture, File file);

/* It must start out zeroed. */
typedef struct {
    LaneDriver driver;
    TokenReader reader;
} Lanes;

void free_lanes(Lanes *lanes);

/* On one thread. Returns the first fault in the data. */
Fault decode_with_lanes(Lanes *lanes, const Picture *picture, const JfifImage *output);

/* Makes lanes sit out every window from now on, or none. */
void rest_lanes(Lanes *lanes, bool rest);
