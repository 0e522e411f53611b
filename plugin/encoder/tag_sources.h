/* SPDX-License-Identifier: MIT */
/* Which tags the encoder writes: the application's, and what it takes of upstream's. */
#pragma once

#include "metadata/policy.h"

typedef struct {
    GstTagList *global, *stream;
} GstJfifUpstreamTags;

/* Once, before gst_jfif_tags_to_write(). */
void gst_jfif_tag_sources_register(void);

void gst_jfif_upstream_tags_clear(GstJfifUpstreamTags *upstream);
void gst_jfif_upstream_tags_update(GstJfifUpstreamTags *upstream, GstEvent *tag_event);

/* A new list. A tag setter tells nobody of changes, so this is asked for every frame. Upstream's
 * ICC profile describes the pixels, and is in it even without `copy_tags`. `carried` came on the
 * frame, and may be NULL. The edit comes with what the frame says of its source, and gets its
 * final orientation and `knows_zone`. */
GstTagList *gst_jfif_tags_to_write(GstElement *encoder, const GstJfifUpstreamTags *upstream,
                                   const GstTagList *carried, gboolean copy_tags,
                                   GstJfifEdit *edit);
