/* Makes a photo's thumbnails and gain map follow its turn and crop. */
#pragma once

#include "jfif/recoder.h"
#include "metadata/edition.h"

/* One recoder serves them all, so that they share one allowance of max-cost. */
typedef struct {
    JfifRecoder *recoder;
    JfifDecoderSettings reading;
    JfifInfo picture; /* The picture that was read last, and its output format. */
    JfifRecoderSettings settings;
    GstJfifFraming framing;
} GstJfifInnerPicture;

/* `framing` is the photo's. False if the picture cannot be turned and cropped to match. */
gboolean gst_jfif_inner_picture_read(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifFraming *framing);
/* With these APPn segments. NULL on failure. */
GBytes *gst_jfif_inner_picture_write(GstJfifInnerPicture *inner, JfifBytes segments);

/* Reads and writes a thumbnail, with no segments. NULL if the edition cannot keep it. */
GBytes *gst_jfif_edit_jpeg_thumbnail(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifEdition *edition);

/* For an uncompressed JFIF or JFXX thumbnail: a byte each of width and height, a palette if pixels
 * are one byte, and the pixels. False, with nothing appended, if the edition cannot keep it. */
gboolean gst_jfif_append_raw_thumbnail(GByteArray *out, JfifBytes fields, int pixel_size,
                                       const GstJfifEdition *edition);
