/* SPDX-License-Identifier: MIT */
/* jfifparse's caps on both sides. */
#pragma once

#include "jfif/decoder.h"

#include <gst/gst.h>

/* Upstream's caps, with what the header says in the words of jpegparse. Either may be NULL. The
 * rate is used only if upstream gives none. */
GstCaps *gst_jfif_parsed_caps(const GstCaps *input, const JfifHeader *header, int fps_n, int fps_d);

/* Answers a caps query from downstream's caps, so that a camera or an encoder can go by them. */
GstCaps *gst_jfif_parse_wanted_input(GstPad *source_pad, GstCaps *filter);
