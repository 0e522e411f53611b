/* What the output shows of a picture, which is turned, then cropped, then scaled. */
#pragma once

#include "decoder/properties.h"

typedef struct {
    JfifTurn turn;
    int width, height;       /* Of the turned picture. */
    GstVideoRectangle shown; /* What the crop leaves of that. */
    gboolean has_fields;
} GstJfifGeometry;

/* The output at one scale. */
typedef struct {
    int width, height;
    gboolean swaps_fields; /* Its even rows are the picture's odd ones. */
} GstJfifExtent;

/* `shown` is the picture itself, or its thumbnail, which is cropped in proportion. Fails if nothing
 * is left. */
JfifStatus gst_jfif_geometry_init(GstJfifGeometry *geometry, const JfifInfo *picture,
                                  const JfifInfo *shown, JfifTurn turn, JfifCrop crop,
                                  JfifMessage *message);

/* Whether anything is turned or cropped. */
gboolean gst_jfif_geometry_rearranges(const GstJfifGeometry *geometry);

GstJfifExtent gst_jfif_extent_at(const GstJfifGeometry *geometry, int scale);
JfifView gst_jfif_view_at(const GstJfifGeometry *geometry, int scale);

/* Moves a region of the stored, full-size picture to the output. False if none of it is shown. */
gboolean gst_jfif_map_region(const GstJfifGeometry *geometry, const JfifInfo *picture, int scale,
                             GstVideoRectangle *region);
