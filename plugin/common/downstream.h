/* SPDX-License-Identifier: MIT */
/* Who is downstream. Caps do not always say what an element needs, and a filter on the way hides
 * what they do say, so this follows the links and looks at the elements themselves. */
#pragma once

#include <gst/gst.h>

typedef struct {
    /* These are about elements that get our output directly, with no encoder, decoder or muxer
     * between. */
    gboolean has_mixer; /* It passes its input's format on to whatever follows. */
    /* A video encoder, a video sink or GL, that takes YUV. Many of these, and the players after
     * them, take all YUV for limited range. */
    gboolean has_video_receiver;
    gboolean has_video_encoder;
    /* A still encoder other than jfifenc. It stores samples unchanged, and assumes full range. */
    gboolean has_picture_encoder;
    gboolean keeps_profile;     /* Every branch ends in something that says it will store it. */
    gboolean has_rtp_payloader; /* It takes only what RFC 2435 can carry. */

    gboolean has_muxer;       /* At any distance. A muxer refuses most changes of caps. */
    gboolean is_unlinked;     /* No element gets the stream yet, as inside decodebin. */
    gboolean can_grow;        /* A tee or a loose end, where anything may be linked later. */
    gboolean is_only_display; /* Nothing but a window or a screen can get the frames. */
} GstJfifDownstream;

static inline gboolean gst_jfif_wants_limited_range(const GstJfifDownstream *downstream)
{
    return downstream->has_video_receiver && !downstream->has_picture_encoder;
}

/* Also gives a new reference to the caps that downstream allows, in its order of preference. */
GstJfifDownstream gst_jfif_downstream(GstPad *source_pad, GstCaps **allowed);

/* What jfifenc says of itself, in answer to a query. */
typedef struct {
    gboolean converts_range, keeps_profile;
} GstJfifEncoderAnswer;

gboolean gst_jfif_is_encoder_query(GstQuery *query);
void gst_jfif_answer_encoder_query(GstQuery *query, GstJfifEncoderAnswer answer);

/* Whether every branch leads to an element that says it mends a damaged frame, before anything
 * else can store or decode it. */
gboolean gst_jfif_downstream_mends(GstPad *source_pad);

/* For such an element's sink pad. False if it is another query. */
gboolean gst_jfif_answer_mending_query(GstPad *sink_pad, GstQuery *query);
