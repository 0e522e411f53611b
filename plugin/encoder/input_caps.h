/* The raw caps that the encoder asks of upstream. */
#pragma once

#include "jfif/encoder.h"

#include <gst/video/video.h>

/* Answers a caps query. Formats come in our order, so that a source that has a choice takes I420.
 */
GstCaps *gst_jfif_enc_wanted_input(GstVideoEncoder *encoder, JfifEncoderSettings settings,
                                   GstCaps *filter);
