/* The decoder's side of the JPEG caps: what it asks of upstream, and what it believes. */
#pragma once

#include "decoder/properties.h"

/* Answers a caps query with downstream's wishes, so that a camera can pick its mode by them. Takes
 * the element's lock. */
GstCaps *gst_jfif_dec_wanted_input(GstVideoDecoder *decoder, const GstJfifDecProperties *properties,
                                   GstCaps *filter);

/* The base class copies this to the raw caps, so it must hold nothing that the pixels belie. */
void gst_jfif_keep_what_is_inherited(GstVideoInfo *input);
