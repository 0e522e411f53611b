/* SPDX-License-Identifier: MIT */
/* All that the decoder's output caps depend on, other than the caps on either side. */
#pragma once

#include "decoder/picture_source.h"

enum { GST_JFIF_SCALE_COUNT = 4, GST_JFIF_LARGEST_SCALE = 8 };

typedef struct {
    GstJfifExtent extents[GST_JFIF_SCALE_COUNT]; /* None is empty, once there has been a picture. */
    int scale;                                   /* The property's value. */
    JfifModel model;
    int precision, subsample_x, subsample_y;
    gboolean lossless;
    JfifFields fields;
    gboolean is_thumbnail, is_rearranged, is_sideways;
    int par_n, par_d; /* By the picture's density. */
    JfifDensity false_density;
    int pq_peak, hlg_peak;           /* In cd/m2. */
    GstVideoColorimetry colorimetry; /* What YUV output should say, if downstream lets it. */
} GstJfifPictureFormat;

GstJfifPictureFormat gst_jfif_picture_format(const GstJfifPictureSource *source,
                                             const GstJfifView *view,
                                             const GstJfifDecSettings *settings);

static inline GstJfifExtent gst_jfif_format_extent(const GstJfifPictureFormat *picture, int scale)
{
    return picture->extents[g_bit_nth_lsf((gulong)scale, -1)];
}

/* Whether the same format and colorimetry suit both. */
gboolean gst_jfif_same_layout(const GstJfifPictureFormat *a, const GstJfifPictureFormat *b);

static inline gboolean gst_jfif_same_picture_format(const GstJfifPictureFormat *a,
                                                    const GstJfifPictureFormat *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

/* Sets the interlacing flags of a frame's output buffer, which `output` describes. */
void gst_jfif_mark_fields(GstVideoCodecFrame *frame, const GstJfifPictureFormat *picture, int scale,
                          const GstVideoInfo *output);

/* `allowed` is what downstream takes of our caps, in its order of preference. */
int gst_jfif_choose_scale(const GstJfifPictureFormat *picture, GstCaps *allowed);

/* The smallest scale that the property allows and downstream takes. If there is none, a value above
 * every scale. */
int gst_jfif_least_scale_taken(const GstJfifPictureFormat *picture, GstCaps *allowed);
