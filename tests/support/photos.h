/* SPDX-License-Identifier: MIT */
/* Photos as phones write them: with a gain map, its indexes, and more in the trailer. */
#pragma once

#include "support/files.h"

/* `gains` are the attributes of the map's hdrgm XMP, such as "g:GainMapMax='2'". `video` follows
 * the map, and may be empty. */
File with_gain_map(File photo, File map, const char *gains, JfifBytes video);

/* The picture that the MPF index lists in that place, from 0. Empty if there is none. */
JfifBytes listed_picture(File file, int place);
