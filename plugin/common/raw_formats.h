/* SPDX-License-Identifier: MIT */
/* The raw formats, and GStreamer's frames as the codec's images. */
#pragma once

#include "jfif/image.h"

#include <gst/video/video.h>

/* Of formats that suit a picture equally well, the decoder takes the earliest. */
#define GST_JFIF_8_BIT_FORMATS                                                                     \
    "I420, YV12, NV12, NV21, Y42B, NV16, YUY2, UYVY, YVYU, Y444, NV24, Y41B, GRAY8, "              \
    "RGB, BGR, RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR, RGBP, GBR"
#define GST_JFIF_DEEP_FORMATS                                                                      \
    "I420_10LE, I422_10LE, P010_10LE, GRAY16_LE, I420_12LE, I422_12LE, "                           \
    "Y444_12LE, Y444_16LE, GBR_12LE, RGBA64_LE"

#define GST_JFIF_SIZES                                                                             \
    "width = (int) [ 1, 65535 ], height = (int) [ 1, 65535 ], framerate = (fraction) [ 0/1, MAX ]"
#define GST_JFIF_RAW_CAPS(formats) "video/x-raw, format = (string) { " formats " }, " GST_JFIF_SIZES
#define GST_JFIF_ALL_RAW_CAPS GST_JFIF_RAW_CAPS(GST_JFIF_8_BIT_FORMATS ", " GST_JFIF_DEEP_FORMATS)

/* 1:4:7:1. JFIF gives the range and the matrix, and every viewer takes the rest to be sRGB's. */
#define GST_JFIF_COLORIMETRY                                                                       \
    ((GstVideoColorimetry){GST_VIDEO_COLOR_RANGE_0_255, GST_VIDEO_COLOR_MATRIX_BT601,              \
                           GST_VIDEO_TRANSFER_SRGB, GST_VIDEO_COLOR_PRIMARIES_BT709})

JfifColour gst_jfif_colour(const GstVideoColorimetry *colorimetry);
void gst_jfif_set_siting(JfifColour *colour, GstVideoChromaSite site);

/* With no frame, the image has a shape and no pixels. */
JfifImage gst_jfif_image(const GstVideoInfo *info, const GstVideoFrame *frame);
