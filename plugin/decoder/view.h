/* SPDX-License-Identifier: MIT */
/* What the output shows of a picture, which is turned, then cropped, then scaled. */
#pragma once

#include "decoder/properties.h"
#include "metadata/orientation.h"

/* One way to show the picture, at any scale. */
typedef struct {
    JfifGeometry geometry;
    gboolean has_fields;
    /* The turn that is left for downstream to make. May be NULL. */
    const GstJfifOrientation *orientation;
} GstJfifView;

/* The output at one scale. */
typedef struct {
    int width, height;
    gboolean swaps_fields; /* Its even rows are the picture's odd ones. */
} GstJfifExtent;

/* `shown` is the picture itself, or its thumbnail, which is cropped in proportion. Fails if nothing
 * is left. */
JfifStatus gst_jfif_view_init(GstJfifView *view, const JfifInfo *picture, const JfifInfo *shown,
                              GstJfifChosenTurn chosen, JfifCrop crop, JfifMessage *message);

GstJfifExtent gst_jfif_extent_at(const GstJfifView *view, int scale);
JfifView gst_jfif_view_at(const GstJfifView *view, int scale);

/* Moves a region of the stored, full-size picture to the output. False if none of it is shown. */
gboolean gst_jfif_map_region(const GstJfifView *view, const JfifInfo *picture, int scale,
                             GstVideoRectangle *region);
