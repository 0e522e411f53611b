/* All that the decoder's output caps depend on, other than the caps on either side. */
#pragma once

#include "jfif/decoder.h"

#include <gst/video/video.h>

typedef struct {
    int width, height;
    JfifModel model;
    int precision, subsample_x, subsample_y;
    gboolean lossless;
    JfifFields fields;
    int par_n, par_d;                /* 0 if the picture gives no density. */
    GstVideoColorimetry colorimetry; /* What YUV output should say, if downstream lets it. */
} GstJfifShape;

/* `stored` is what the picture's samples really are. */
GstJfifShape gst_jfif_shape(const JfifInfo *picture, JfifDensity density,
                            GstVideoColorimetry stored);

static inline gboolean gst_jfif_same_shape(const GstJfifShape *a, const GstJfifShape *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}
