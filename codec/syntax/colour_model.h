/* SPDX-License-Identifier: MIT */
/* The colour model of a picture. T.81 does not define one, so it is inferred from writers'
 * conventions. */
#pragma once

#include "jfif/image.h"
#include "syntax/app_segments.h"
#include "syntax/frame.h"

JfifModel jfif_colour_model(const AppSegments *segments, const Frame *frame);

/* Whether this is what FFmpeg's ljpeg makes of 8-bit RGB, with or without alpha. `has_ac_tables`
 * says that the picture defines AC Huffman tables. */
bool jfif_has_reversible_transform(const AppSegments *segments, const Frame *frame,
                                   bool has_ac_tables);

static inline bool has_plain_sampling(const Frame *frame)
{
    return frame->max_h == 1 && frame->max_v == 1;
}
