/* Where a picture's data really ends, when its markers and its header do not say. */
#pragma once

#include "decode/parse/picture.h"
#include "jfif/host.h"

/* Drops the zeros that fill a buffer after the picture's latest scan. If the scan was cut short,
 * it then runs out of data, as it should, where it would have made garbage of them. */
void jfif_drop_zero_padding(Picture *picture, const JfifThreads *threads);

/* Whether this may be no height, but only the longest sheet that a scanner could be fed. */
bool jfif_is_stand_in_height(const Frame *frame);

/* The height that the first scan's rows make, or the header's if they say nothing better. */
int jfif_count_height(const Picture *picture, const JfifThreads *threads);

/* Whether all of the picture's data is known to be there, with or without an EOI. */
bool jfif_has_all_data(const Picture *picture, const JfifThreads *threads);
