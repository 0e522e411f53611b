/* SPDX-License-Identifier: MIT */
#include "writing/output.h"

#include "common/allocator.h"

/* With timestamps but no rate, the first frame's duration is unknown, and is taken to be short. */
double gst_jfif_frame_seconds(int fps_n, int fps_d, GstClockTime pts, GstClockTime duration,
                              GstClockTime *last_pts)
{
    GstClockTime last = *last_pts;
    *last_pts = pts;
    if (fps_n > 0)
        return (double)fps_d / fps_n;
    if (GST_CLOCK_TIME_IS_VALID(duration) && duration > 0)
        return (double)duration / GST_SECOND;
    if (!GST_CLOCK_TIME_IS_VALID(pts))
        return 0;
    return GST_CLOCK_TIME_IS_VALID(last) && pts != last
               ? (double)ABS(GST_CLOCK_DIFF(last, pts)) / GST_SECOND
               : 1.0 / 30;
}

GstBuffer *gst_jfif_new_output(const GstJfifMemoryChoice *choice, gsize size, GstMapInfo *map)
{
    GstAllocator *offered = choice->offered;
    GstAllocationParams params = choice->params;
    g_autoptr(GstBuffer) buffer = NULL;
    if (!gst_jfif_allocator_replaces(offered) &&
        !(offered && GST_OBJECT_FLAG_IS_SET(offered, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC)))
        buffer = gst_buffer_new_allocate(offered, size, &params);
    if (!buffer)
        buffer = gst_buffer_new_allocate(choice->own, size, &params);
    return buffer && gst_buffer_map(buffer, map, GST_MAP_WRITE) ? g_steal_pointer(&buffer) : NULL;
}
