/* SPDX-License-Identifier: MIT */
/* Makes a new file's APPn and COM segments, for a still, a frame of video or a new encoding alike.
 *
 *     gst_jfif_photo_read(&photo, &picture, is_still);
 *     GstJfifEdit edit = {photo, copies, changes, geometry, ...};
 *     input.segments = gst_jfif_edit(&result, &edit, inner);
 */
#pragma once

#include "metadata/inner_picture.h"

/* It must start out zeroed. Most frames of a stream repeat the last one's edit. */
typedef struct {
    GstJfifEdit edit; /* With references to its photo and its tags. */
    GBytes *segments;
} GstJfifEditResult;

void gst_jfif_edit_result_clear(GstJfifEditResult *result);

/* The segments last until the result changes. `inner` is for the thumbnails, and may be NULL if the
 * edit keeps none. */
JfifBytes gst_jfif_edit(GstJfifEditResult *result, const GstJfifEdit *edit,
                        GstJfifInnerPicture *inner);

/* The photo's gain map, turned and cropped to match, with its segments edited likewise. NULL if
 * that fails. */
GBytes *gst_jfif_edit_gain_map(const GstJfifEdit *edit, GstJfifInnerPicture *inner, JfifBytes map);
