/* Which of a picture's tags go downstream, and how they combine with the container's. */
#pragma once

#include "common/downstream.h"
#include "decoder/picture_source.h"

typedef struct {
    GstJfifSendTags choice;
    gboolean withholds_preview, output_is_grey;
    gboolean turns, is_sideways, spends_profile;
} GstJfifTagRules;

typedef struct {
    GstTagList *picture; /* All that the latest picture has. */
    GstJfifTagRules rules;
    GstJfifUpstreamOrientation upstream_orientation;
    GstTagList *sent; /* What the base class has, to merge over upstream's. */
} GstJfifTagSender;

void gst_jfif_tag_sender_clear(GstJfifTagSender *sender);

/* Takes each of upstream's tag events, and returns the one that the base class is to see. */
GstEvent *gst_jfif_tag_sender_note_upstream(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                            GstEvent *event, gboolean turns);

/* For each frame. */
void gst_jfif_tag_sender_update(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                const GstJfifPictureSource *source,
                                const GstJfifDecSettings *settings, GstVideoFormat output,
                                const GstJfifDownstream *downstream);
