/* Finds the thumbnail of a picture. */
#pragma once

#include "jfif/decoder.h"

/* The JFIF or JFXX one, or else the one in the Exif data. */
JfifThumbnail gst_jfif_find_thumbnail(const JfifInfo *picture);
