/* SPDX-License-Identifier: MIT */
/* A stream of frames: the tables, the budget and the reference frame that pass from one to the
 * next. This is what the recoder needs beyond jfif/decoder.h. */
#pragma once

#include "mend/mender.h"

struct JfifDecoder {
    Kernels kernels;
    JfifDecoderSettings settings;
    JfifColour colour_override;
    int admitted_scale;
    JfifView view;
    Tables tables;
    AppSegments segments;

    VideoFrame frames[2];
    VideoFrame *current, *previous; /* `previous` is the last undamaged frame, if `has_previous`. */
    bool has_current, has_previous;
    bool keeps_current; /* It was undamaged, and becomes `previous` when the next frame is read. */
    int last_field_height;
    Budget budget;
    uint64_t unpaid_time; /* Of the current frame, until it is decoded. */

    DamageMap damage;
    Workspace workspace;
    Mender mender;
};

/* Fills one entry for each of the frame's pictures, in the order that they came. If it
 * `only_checks`, a picture may be left without blocks. It may be called again. */
JfifStatus jfif_decode_blocks(JfifDecoder *decoder, PictureBlocks pictures[2], bool only_checks,
                              JfifMessage *message);
