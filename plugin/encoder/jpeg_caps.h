/* The encoder's output caps, and the say that downstream has in the settings that are unset. */
#pragma once

#include "jfif/encoder.h"

#include <gst/gst.h>

/* In jpegparse's words. */
GstCaps *gst_jfif_jpeg_caps(const JfifFormat *format);

/* Sets the process, if it is unset, to the first that `allowed` takes. */
void gst_jfif_adapt_process(JfifEncoderSettings *settings, GstCaps *allowed);

/* Does that, and the same for the subsampling. Fails if the result is still not allowed. */
JfifStatus gst_jfif_adapt_settings(JfifEncoderSettings *settings, const JfifImage *image,
                                   GstCaps *allowed, JfifFormat *format, JfifMessage *message);
