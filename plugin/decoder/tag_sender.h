/* SPDX-License-Identifier: MIT */
/* Where a picture's tags go, and how they combine with upstream's. */
#pragma once

#include "common/upstream.h"
#include "decoder/picture_source.h"

typedef struct {
    const GstJfifOrientation *orientation; /* The orientation to send, or NULL. */
    GstJfifSendTags choice;
    gboolean is_still, is_sideways, drops_profile;
} GstJfifTagRules;

/* Starts out zeroed. */
typedef struct {
    GstJfifUpstreamOrientation upstream_orientation;
    GstTagList *picture; /* All that the latest picture has. */
    GstJfifTagRules rules;
    /* Those tags as they describe the output, unless all were sent downstream. */
    GstTagList *withheld;
    GstTagList *sent; /* What the base class was last given, to merge over upstream's tags. */
} GstJfifTagSender;

void gst_jfif_tag_sender_clear(GstJfifTagSender *sender);

/* Takes each of upstream's tag events, and returns the one that the base class is to see. */
GstEvent *gst_jfif_tag_sender_note_upstream(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                            const GstJfifUpstream *upstream, GstEvent *event);

/* For each frame, once it is decoded. Also attaches what jfifenc may copy. */
void gst_jfif_tag_sender_update(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                const GstJfifPictureSource *source,
                                const GstJfifDecSettings *settings, GstVideoFormat format,
                                GstBuffer *output);
