/* SPDX-License-Identifier: MIT */
/* jfiftran's caps on both sides, and how downstream chooses the settings that are unset. */
#pragma once

#include "transformer/properties.h"

/* It must start out zeroed. The choice is kept until one of its inputs changes. */
typedef struct {
    GstCaps *natural; /* What upstream's caps and the properties alone would have made. */
    JfifRecoderSettings asked, chosen;
    guint warned;
} GstJfifTranNegotiation;

void gst_jfif_tran_negotiation_clear(GstJfifTranNegotiation *negotiation);

/* For the frame that was just read: fits the settings to downstream, and sends new caps if they are
 * needed. `input` may be NULL. Fails with JFIF_UNSUPPORTED if downstream will not take the result.
 */
JfifStatus gst_jfif_tran_negotiate(GstJfifTranNegotiation *negotiation, GstPad *source_pad,
                                   const JfifRecoder *recoder, GstCaps *input,
                                   JfifRecoderSettings *settings, JfifRecodedFormat *format,
                                   JfifMessage *message);

/* Answers a caps query from downstream's caps, so that a camera can pick its mode by them. */
GstCaps *gst_jfif_tran_wanted_input(GstPad *source_pad, const GstJfifTranSettings *settings,
                                    GstCaps *filter);
