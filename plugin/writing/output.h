/* SPDX-License-Identifier: MIT */
/* What any element that makes JPEG needs for each frame: its duration, for the bitrate, and a
 * buffer. */
#pragma once

#include <gst/gst.h>

/* A frame's duration in seconds, or 0 if nothing gives one. `last_pts` is kept from frame to frame.
 */
double gst_jfif_frame_seconds(int fps_n, int fps_d, GstClockTime pts, GstClockTime duration,
                              GstClockTime *last_pts);

typedef struct {
    GstAllocator *offered; /* By downstream. May be NULL. */
    GstAllocationParams params;
    GstAllocator *own;
} GstJfifMemoryChoice;

/* Mapped for writing, or NULL if memory has run out. */
GstBuffer *gst_jfif_new_output(const GstJfifMemoryChoice *choice, gsize size, GstMapInfo *map);
