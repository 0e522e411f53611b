/* The application segments: JFIF and JFXX (T.871), Adobe (T.872), AVI1, MPF, Exif, XMP, IPTC and
 * ICC. */
#pragma once

#include "syntax/markers.h"

/* Each size counts the final NUL, which is part of the identifier. */
static const char jfif_id[] = "JFIF", jfxx_id[] = "JFXX", exif_id[] = "Exif\0";
static const char xmp_id[] = "http://ns.adobe.com/xap/1.0/", icc_id[] = "ICC_PROFILE";
static const char mpf_id[] = "MPF", photoshop_id[] = "Photoshop 3.0";
static const char limited_range_comment[] = "CS=ITU601";

enum { JFXX_JPEG = 0x10, JFXX_PALETTE = 0x11, JFXX_RGB = 0x13 };
enum { ADOBE_UNTRANSFORMED = 0, ADOBE_YCBCR = 1, ADOBE_YCCK = 2 };
enum { MAX_CHUNKS = 255 };

/* The largest thumbnail data that fits in a segment. */
enum { MAX_THUMBNAIL_BYTES = MAX_SEGMENT_PAYLOAD - 14 };
enum { PALETTE_COLOURS = 256, PALETTE_BYTES = 3 * PALETTE_COLOURS };
