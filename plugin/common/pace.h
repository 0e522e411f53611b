/* Keeps a stream on one thread while that has time to spare. Threads could not make such a stream
 * faster, and waking them for each frame costs 10% to 30% more CPU time. */
#pragma once

#include "jfif/host.h"

#include <glib.h>

/* Microseconds that have passed, and that the calling thread has spent running. */
typedef struct {
    gint64 wall, cpu;
} GstJfifMoment;

/* Starts out zeroed. */
typedef struct {
    GstJfifMoment frame_start;
    gint64 helpers_time; /* At most what other threads did for the last frame. */
    int calm;
} GstJfifPace;

GstJfifMoment gst_jfif_now(void);

/* How many of the threads on offer the frame that starts now should have. */
int gst_jfif_pace_begin(GstJfifPace *pace, GstJfifMoment now, int offered);
/* Once the codec has done, with the threads that it used. */
void gst_jfif_pace_end(GstJfifPace *pace, GstJfifMoment now, int used);
