/* Makes a photo's thumbnails and gain map follow its turn and crop. */
#pragma once

#include "jfif/recoder.h"
#include "metadata/edition.h"

/* One recoder serves them all, so that they share one allowance of max-cost. */
typedef struct {
    JfifRecoder *recoder;
    JfifDecoderSettings reading;
    JfifInfo picture; /* The one that was read last, and what it becomes. */
    JfifRecoderSettings settings;
    GstJfifFraming framing;
} GstJfifInnerPicture;

/* `framing` is the photo's. False if the picture cannot follow it. */
gboolean gst_jfif_inner_picture_read(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifFraming *framing);
/* With these APPn segments. NULL on failure. */
GBytes *gst_jfif_inner_picture_write(GstJfifInnerPicture *inner, JfifBytes segments);

/* Both of those, with no segments. NULL if the edition can have no such thumbnail. */
GBytes *gst_jfif_edit_jpeg_thumbnail(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifEdition *edition);

/* For JFIF's and JFXX's fields: a width and a height of a byte each, a palette if the pixels are of
 * one byte, and the pixels. False, with nothing appended, if the edition can have none. */
gboolean gst_jfif_append_raw_thumbnail(GByteArray *out, JfifBytes fields, int pixel_size,
                                       const GstJfifEdition *edition);
