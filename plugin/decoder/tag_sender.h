/* Which of a picture's tags go downstream, and how they combine with the container's. */
#pragma once

#include "common/downstream.h"
#include "decoder/properties.h"

typedef struct {
    GstTagList *picture; /* All that the latest picture has. */
    GstJfifSendTags choice;
    gboolean withholds_preview, output_is_grey;
    char *container_orientation;
    GstTagList *sent; /* What the base class has, to merge over upstream's. */
} GstJfifTagSender;

void gst_jfif_tag_sender_clear(GstJfifTagSender *sender);

/* For each of upstream's tag events, before the base class sees it. */
void gst_jfif_tag_sender_note_upstream(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                       GstEvent *event);

/* For each frame. `picture` is the same list for as long as the tags stay the same. */
void gst_jfif_tag_sender_update(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                GstTagList *picture, GstJfifSendTags choice, GstVideoFormat output,
                                const GstJfifDownstream *downstream);
