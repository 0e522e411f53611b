/* SPDX-License-Identifier: MIT */
/* Makes a photo's thumbnails and gain map follow its turn and crop. */
#pragma once

#include "jfif/recoder.h"
#include "metadata/policy.h"

/* One recoder serves them all, so that they share one allowance of max-cost. */
typedef struct {
    JfifRecoder *recoder;
    JfifDecoderSettings reading;
    JfifInfo picture; /* The picture that was read last. */
    JfifGeometry geometry;
} GstJfifInnerPicture;

/* `geometry` is the photo's. False if the picture cannot be turned and cropped to match. */
gboolean gst_jfif_inner_picture_read(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const JfifGeometry *geometry);
/* With these APPn segments. NULL on failure. */
GBytes *gst_jfif_inner_picture_write(GstJfifInnerPicture *inner, JfifBytes segments);

/* NULL if the edit cannot keep it. One that is written anew has no segments. */
GBytes *gst_jfif_edit_jpeg_thumbnail(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifEdit *edit);

/* For an uncompressed JFIF or JFXX thumbnail: a byte each of width and height, a palette if pixels
 * are one byte, and the pixels. False, with nothing appended, if the edit cannot keep it. */
gboolean gst_jfif_append_raw_thumbnail(GByteArray *out, JfifBytes fields, int pixel_size,
                                       const GstJfifEdit *edit);
