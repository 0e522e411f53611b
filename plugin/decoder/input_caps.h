/* The decoder's side of the JPEG caps: what it asks of upstream, and what it believes. */
#pragma once

#include "jfif/decoder.h"

#include <gst/video/video.h>

/* Answers a caps query with downstream's wishes, so that a camera can pick its mode by them. The
 * size is left out if the decoder changes it. */
GstCaps *gst_jfif_dec_wanted_input(GstVideoDecoder *decoder, GstCaps *filter, gboolean resizes);

/* The base class copies this to the raw caps, so it must hold nothing that the pixels belie. */
void gst_jfif_keep_what_is_inherited(GstVideoInfo *input);

/* Gives the codec the container's height and field order. `input` may be NULL. */
void gst_jfif_describe_container(JfifDecoderSettings *settings, const GstVideoCodecState *input);
