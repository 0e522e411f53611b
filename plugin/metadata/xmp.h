/* XMP data from a file. libgsttag scans it rather than parsing XML, so GMarkup reads it first, and
 * libgsttag is given one well-formed property at a time. */
#pragma once

#include "jfif/metadata.h"

#include <gst/gst.h>

GstTagList *gst_jfif_xmp_tags(JfifBytes xmp);
