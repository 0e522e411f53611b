/* The decoder's raw caps, and when they may change. */
#pragma once

#include "decoder/output_choice.h"

typedef struct {
    GstJfifShape shape; /* Of the latest picture. */
    gboolean is_stale;  /* It, or the input's caps, have changed since the last choice. */
    int scale;
    GstJfifOutput output;
    GstJfifDownstream downstream;
    gboolean is_in_use;    /* Pictures of this layout have left as `output`. */
    gboolean is_held;      /* A frame is between its allocation and downstream. */
    gboolean is_too_large; /* The last choice failed, since no GstVideoInfo could describe it. */
} GstJfifNegotiation;

void gst_jfif_negotiation_set_shape(GstJfifNegotiation *negotiation, const GstJfifShape *shape);

/* Looks downstream, and sets the output state for the base class to send. `input` may be NULL. */
gboolean gst_jfif_negotiation_choose(GstJfifNegotiation *negotiation, GstVideoDecoder *decoder,
                                     GstVideoCodecState *input);

/* Brings the caps and the pool up to date, before a frame is allocated. */
gboolean gst_jfif_negotiation_settle(GstJfifNegotiation *negotiation, GstVideoDecoder *decoder);

/* Whether downstream has changed since then, and no longer takes the caps. */
gboolean gst_jfif_negotiation_is_overtaken(GstVideoDecoder *decoder);
