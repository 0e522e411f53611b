/* Gets a frame its output buffer, in a format that downstream takes, and decodes into it. */
#pragma once

#include "decoder/negotiation.h"

/* How far a picture got. Downstream may stop it, or the picture itself may be at fault. */
typedef struct {
    GstFlowReturn flow;
    JfifStatus status;
    JfifMessage message;
} GstJfifOutcome;

static inline gboolean gst_jfif_is_drawn(const GstJfifOutcome *outcome)
{
    return outcome->flow == GST_FLOW_OK &&
           (outcome->status == JFIF_OK || outcome->status == JFIF_DAMAGED);
}

/* Leaves the negotiation held, if there is a buffer. `allocator` is the one that the pool was
 * offered. */
GstJfifOutcome gst_jfif_draw(GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
                             GstJfifPictureSource *source, GstJfifNegotiation *negotiation,
                             GstAllocator *allocator);
