/* Exif data from a file. libgsttag trusts types, counts and links that a file may get wrong, so it
 * is only ever shown a copy that is rebuilt from the sound entries. */
#pragma once

#include "jfif/bytes.h"

#include <gst/gst.h>

/* NULL if there are none. */
GstTagList *gst_jfif_exif_tags(JfifBytes exif);
