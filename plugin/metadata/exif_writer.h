/* SPDX-License-Identifier: MIT */
/* The Exif segment of a new file. */
#pragma once

#include "metadata/policy.h"

typedef struct {
    const GstTagList *tags; /* They overrule the photo. */
    /* The photo's own, whose entries are copied as they were, even if the rest is not. */
    const GstTagList *inherited;
    JfifBytes thumbnail; /* In place of the photo's. */
    gboolean has_profile;
} GstJfifNewExif;

/* Empty if there is nothing to say, and NULL if it is too much for a segment. */
GBytes *gst_jfif_write_exif(const GstJfifEdit *edit, const GstJfifNewExif *news);
