/* What a picture is, once all of its segments are known. Its frame header may say otherwise. */
#pragma once

#include "decode/parse/picture.h"
#include "jfif/decoder.h"
#include "syntax/app_parser.h"

/* False if no true height can be had. `has_line_count` is whether there was a DNL segment. */
bool jfif_settle_height(Picture *picture, bool has_line_count, const JfifThreads *threads);

/* Sets the colour model, and how the coded components are packed into those of the outline. */
void jfif_interpret_components(Picture *picture, const AppSegments *segments, JfifInputModel told,
                               bool has_ac_tables);
