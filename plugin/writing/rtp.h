/* What RTP can carry (RFC 2435). Its packets hold the scan and two quantisation tables, and the
 * receiver makes up the rest of the headers. rtpjpegpay's caps say none of this. */
#pragma once

#include "common/downstream.h"
#include "jfif/encoder.h"

#include <gst/gst.h>

/* The first setting that rules RTP out, as the user wrote it, or NULL. `recorded` is the
 * subsampling that a running recording ties us to, or JFIF_SUBSAMPLING_AUTO. */
const char *gst_jfif_rtp_obstacle(const JfifEncoderSettings *settings, JfifSubsampling recorded);

/* With no obstacle: gives unset settings values that RTP can carry, and narrows the caps likewise.
 */
void gst_jfif_fit_rtp(JfifEncoderSettings *settings, GstCaps **allowed);

/* Once there is an obstacle, which the message names. Behind a tee, the other branches may be what
 * the settings are for, and this only warns, once for the bits in `warned`. */
JfifStatus gst_jfif_give_up_rtp(GstElement *element, const GstJfifDownstream *downstream,
                                guint *warned, const JfifMessage *message);
