/* SPDX-License-Identifier: MIT */
/* The decoder's JPEG caps: what it asks of upstream, and which of their fields it trusts. */
#pragma once

#include "decoder/properties.h"

/* Answers a caps query from downstream's caps, so that a camera can pick its mode by them. Takes
 * the element's lock. */
GstCaps *gst_jfif_dec_wanted_input(GstVideoDecoder *decoder, const GstJfifDecProperties *properties,
                                   GstCaps *filter);

/* The base class copies the input's info to the raw caps, so this clears whatever is not true of
 * the output. */
void gst_jfif_keep_what_is_inherited(GstVideoInfo *input);
