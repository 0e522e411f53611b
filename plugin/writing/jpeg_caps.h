/* The caps of the JPEG that an element makes, and the say that downstream has in the settings that
 * are unset. */
#pragma once

#include "jfif/encoder.h"

#include <gst/gst.h>

/* The process, the colour model and the sampling, in jpegparse's words. */
GstCaps *gst_jfif_format_caps(const JfifFormat *format);

/* Sets the process, if it is unset, to the first that `allowed` takes. */
void gst_jfif_adapt_process(JfifEncoderSettings *settings, GstCaps *allowed);

/* Does that, and the same for the subsampling, where `preferred` comes before the input's unless it
 * is JFIF_SUBSAMPLING_AUTO. Fails if the result is still not allowed. */
JfifStatus gst_jfif_adapt_settings(JfifEncoderSettings *settings, const JfifImage *image,
                                   GstCaps *allowed, JfifSubsampling preferred, JfifFormat *format,
                                   JfifMessage *message);

/* The caps for a format that is allowed. Where the format does not keep the
 * input's colour, they name what downstream wants it converted to, and so does `colour`. */
GstCaps *gst_jfif_jpeg_caps(const JfifFormat *format, GstCaps *allowed, JfifColour *colour);
