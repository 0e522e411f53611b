/* SPDX-License-Identifier: MIT */
#pragma once

#include <gst/gst.h>

#define GST_TYPE_RTP_JFIF_DEPAY gst_rtp_jfif_depay_get_type()
GType gst_rtp_jfif_depay_get_type(void);

GST_ELEMENT_REGISTER_DECLARE(rtpjfifdepay)
