/* SPDX-License-Identifier: MIT */
/* A frame on its way out: its picture, and the times, metas and header extensions of its packets.
 */
#pragma once

#include "jfif/rtp.h"

#include <gst/rtp/rtp.h>

/* All zeros is empty. */
typedef struct {
    GstBuffer *buffer;
    GByteArray *header; /* The first packet's RTP header, with the extensions of all. */
    GArray *gaps;       /* Of guint32. */
    guint32 source;
    int width, height;
    gboolean is_interlaced, lacks_field;
} GstJfifRtpFrame;

void gst_jfif_rtp_frame_clear(GstJfifRtpFrame *frame);

static inline GstJfifRtpFrame gst_jfif_rtp_frame_steal(GstJfifRtpFrame *frame)
{
    GstJfifRtpFrame stolen = *frame;
    *frame = (GstJfifRtpFrame){0};
    return stolen;
}

void gst_jfif_rtp_frame_note_packet(GstJfifRtpFrame *frame, GstRTPBuffer *rtp,
                                    const JfifPacket *packet);

/* Puts the picture before any that the frame has, as the field above it. */
void gst_jfif_rtp_frame_prepend(GstJfifRtpFrame *frame, const JfifRtpFrame *picture);

static inline gboolean gst_jfif_rtp_frame_is_damaged(const GstJfifRtpFrame *frame)
{
    return frame->gaps->len > 0 || frame->lacks_field;
}

/* A packet with that header, this number, the frame's times, and no payload. */
GstBuffer *gst_jfif_rtp_frame_packet(const GstJfifRtpFrame *frame, guint16 sequence);

/* Takes the buffer, with its flags and metas. */
GstBuffer *gst_jfif_rtp_frame_finish(GstJfifRtpFrame *frame);
