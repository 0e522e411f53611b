/* Exif data from a file. libgsttag trusts types, counts and links that a file may get wrong, so it
 * is only ever shown a copy that is rebuilt from the sound entries. */
#pragma once

#include "jfif/metadata.h"

#include <gst/gst.h>

/* NULL if there are none. */
GstTagList *gst_jfif_exif_tags(JfifBytes exif);

/* The JPEG thumbnail, or no bytes. */
JfifBytes gst_jfif_exif_thumbnail(JfifBytes exif);
