/* All that the decoder's output caps depend on, other than the caps on either side. */
#pragma once

#include "decoder/picture_source.h"

typedef struct {
    int width, height;
    JfifModel model;
    int precision, subsample_x, subsample_y;
    gboolean lossless;
    JfifFields fields;
    gboolean is_resized;             /* By scaling, or since it is a thumbnail. */
    int par_n, par_d;                /* 0 if the picture gives no density. */
    GstVideoColorimetry colorimetry; /* What YUV output should say, if downstream lets it. */
} GstJfifShape;

/* `stored` is what the picture's samples really are. */
GstJfifShape gst_jfif_shape(const GstJfifPictureSource *source, GstVideoColorimetry stored);

/* Whether the same format and colorimetry suit both. */
gboolean gst_jfif_same_layout(const GstJfifShape *a, const GstJfifShape *b);

static inline gboolean gst_jfif_same_shape(const GstJfifShape *a, const GstJfifShape *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

/* Sets the interlacing flags of a frame's output buffer, which `output` describes. */
void gst_jfif_mark_fields(GstVideoCodecFrame *frame, const GstJfifShape *shape,
                          const GstVideoInfo *output);
