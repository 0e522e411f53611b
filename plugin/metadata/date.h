/* SPDX-License-Identifier: MIT */
/* Dates in Exif and XMP. libgsttag refuses zones east of +12:00, and writes -1 for the parts that a
 * date lacks. */
#pragma once

#include <gst/gst.h>

/* XMP's form of ISO 8601, which may stop after the year, the month, the day or the minute. A time
 * with no zone gets this machine's. NULL if it is no real date. */
GstDateTime *gst_jfif_parse_date(const char *text);
char *gst_jfif_format_date(GstDateTime *date, gboolean with_zone);
