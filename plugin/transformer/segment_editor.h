/* The APPn and COM segments of an edited still: its own, in their order, brought up to date. */
#pragma once

#include "transformer/inner_picture.h"

typedef enum {
    GST_JFIF_PHOTO,
    GST_JFIF_PHOTO_OF_GIVEN_MODEL, /* Its segments may name another colour model. */
    GST_JFIF_GAIN_MAP,
} GstJfifPictureRole;

/* `inner` is for the thumbnails. A gain map keeps none, and needs none. */
GByteArray *gst_jfif_edit_segments(const JfifInfo *picture, GstJfifPictureRole role,
                                   const GstJfifEdition *edition, GstJfifInnerPicture *inner);
