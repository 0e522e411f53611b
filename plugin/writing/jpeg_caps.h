/* SPDX-License-Identifier: MIT */
/* What downstream allows of a JPEG frame: the fields of the caps, and the limits of RTP (RFC 2435).
 */
#pragma once

#include "common/downstream.h"
#include "jfif/decoder.h"
#include "jfif/encoder.h"

#include <gst/gst.h>

/* The process, the colour model and the sampling, in jpegparse's words. */
void gst_jfif_describe_format(GstStructure *fields, const JfifFormat *format);
GstCaps *gst_jfif_format_caps(const JfifFormat *format);

/* Says that a frame is two fields, if it is. */
void gst_jfif_describe_fields(GstStructure *fields, JfifFields order);

/* Sets the process, if it is unset, to the first that `allowed` takes. */
void gst_jfif_adapt_process(JfifCodingOptions *options, GstCaps *allowed);

/* Does that, and the same for the subsampling, where `preferred` comes before the input's unless it
 * is JFIF_SUBSAMPLING_AUTO. Fails if the result is still not allowed. */
JfifStatus gst_jfif_adapt_settings(JfifEncoderSettings *settings, const JfifImage *image,
                                   GstCaps *allowed, JfifSubsampling preferred, JfifFormat *format,
                                   JfifMessage *message);

/* The caps for a format that is allowed. Where the format does not keep the
 * input's colour, they name what downstream wants it converted to, and so does `colour`. */
GstCaps *gst_jfif_jpeg_caps(const JfifFormat *format, GstCaps *allowed, JfifColour *colour);

/* Gives unset settings values that RTP can carry, and narrows the caps likewise. Changes nothing if
 * it fails. `recorded` is the subsampling that a muxer is already recording, or
 * JFIF_SUBSAMPLING_AUTO. */
JfifStatus gst_jfif_fit_rtp(JfifEncoderSettings *settings, JfifSubsampling recorded,
                            GstCaps **allowed, JfifMessage *message);

/* For when RTP cannot carry the picture: fails. Behind a tee the settings may be
 * meant for another branch, so it only warns, once, as `warned` records. */
JfifStatus gst_jfif_give_up_rtp(GstElement *element, const GstJfifDownstream *downstream,
                                guint *warned, const JfifMessage *message);
