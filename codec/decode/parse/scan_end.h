/* SPDX-License-Identifier: MIT */
/* Where a picture's data really ends, when its markers and its header do not say. */
#pragma once

#include "decode/parse/picture.h"
#include "jfif/host.h"

/* Drops the zeros that fill a buffer after the picture's latest scan. A truncated scan then runs
 * out of data and is flagged, and does not decode the zeros as garbage. */
void jfif_drop_zero_padding(Picture *picture, const JfifThreads *threads);

/* Whether the header's height may be a placeholder. Scanners write their longest sheet there. */
bool jfif_is_stand_in_height(const Frame *frame);

/* The height that the first scan's MCUs add up to, or the header's if they cannot be counted. */
int jfif_count_height(const Picture *picture, const JfifThreads *threads);

/* Whether all of the picture's data is known to be there, with or without an EOI. */
bool jfif_has_all_data(const Picture *picture, const JfifThreads *threads);
