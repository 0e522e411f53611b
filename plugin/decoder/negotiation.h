/* SPDX-License-Identifier: MIT */
/* The decoder's raw caps, and when they may change. */
#pragma once

#include "common/downstream.h"
#include "decoder/picture_format.h"

typedef struct {
    GstVideoFormat format;
    const char *colorimetry,
        *chroma_site; /* In downstream's own spelling. NULL if they do not apply. */
    int par_n, par_d;
    gboolean is_hdr, is_for_display;
    int peak;           /* The content light level of HDR, or 0. */
    const char *reason; /* For the format. */
} GstJfifOutput;

typedef struct {
    const GstJfifPictureFormat *picture;
    GstJfifExtent extent;
    /* Frame rate, interlacing and aspect ratio, as they would be in the output. */
    const GstVideoInfo *inherited;
    /* The current output, if frames of this layout have already been pushed in it. Otherwise NULL.
     */
    const GstJfifOutput *current;

    GstJfifDownstream downstream;
} GstJfifOutputFacts;

/* `taken` is what downstream takes of our caps. False if that is nothing. */
gboolean gst_jfif_choose_output(GstJfifOutput *output, GstCaps *ours, GstCaps *taken,
                                const GstJfifOutputFacts *facts);

typedef struct {
    GstJfifPictureFormat
        pictures[2];   /* For each of the latest picture's views. A missing one is all zeros. */
    gboolean is_stale; /* Those, or the input's caps, have changed since the last choice. */
    GstJfifPictureFormat picture; /* The one that was chosen. */
    GstJfifNegotiated negotiated;
    GstJfifOutput output;
    gboolean is_in_use; /* Pictures of this layout have been pushed as `output`. */
    /* A frame has been allocated and not yet pushed, so the caps must not change. */
    gboolean is_held;
    gboolean is_too_large; /* The last choice failed, since no GstVideoInfo could describe it. */
    gboolean awaits_link;  /* Atomic. The caps were chosen with nothing downstream. */
    int stored_width, stored_height; /* Atomic. Of the second view. */
} GstJfifNegotiation;

void gst_jfif_negotiation_set_picture(GstJfifNegotiation *negotiation,
                                      const GstJfifPictureSource *source,
                                      const GstJfifDecSettings *settings);

/* Looks downstream, and sets the output state for the base class to send. `input` may be NULL. */
gboolean gst_jfif_negotiation_choose(GstJfifNegotiation *negotiation, GstVideoDecoder *decoder,
                                     GstVideoCodecState *input);

/* Brings the caps and the pool up to date, before a frame is allocated. */
gboolean gst_jfif_negotiation_settle(GstJfifNegotiation *negotiation, GstVideoDecoder *decoder);

/* Whether downstream has changed since the negotiation was settled, and no longer takes the caps.
 */
gboolean gst_jfif_negotiation_is_overtaken(GstVideoDecoder *decoder);

/* An autoplugger shows our first caps to the application, which links an element, and we then
 * negotiate again. These two functions let it link anything that we could feed, and keep the first
 * caps from reaching it. */
void gst_jfif_negotiation_guard_pad(GstJfifNegotiation *negotiation, GstPad *source_pad);
/* False if the query is left to the base class. */
gboolean gst_jfif_negotiation_answer(GstJfifNegotiation *negotiation, GstPad *source_pad,
                                     GstQuery *query);

/* Whether the next frame will be PQ or HLG, or may yet be. */
gboolean gst_jfif_negotiation_may_give_hdr(const GstJfifNegotiation *negotiation,
                                           GstPad *source_pad);
