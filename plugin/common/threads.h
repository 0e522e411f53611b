/* SPDX-License-Identifier: MIT */
/* The process's one pool of threads, how many CPUs it may use, and when a stream should use them.
 */
#pragma once

#include "jfif/host.h"

#include <glib.h>

int gst_jfif_count_usable_cpus(void);

/* The CPUs' worth of time that control groups allow, rounded up, or G_MAXINT for no limit.
 * `memberships` is the text of /proc/self/cgroup, and `mounts` the folder that holds the groups. */
int gst_jfif_cpu_quota(const char *memberships, const char *mounts);

/* For an element that starts, since affinity and quota can change. Returns the count. */
int gst_jfif_recount_cpus(void);

/* A count of 0 means as many as are useful. */
JfifThreads gst_jfif_threads(guint count);

/* Microseconds that have passed, and that the calling thread has spent running. */
typedef struct {
    gint64 wall, cpu;
    gint64 tick; /* The steps in which `cpu` moves, or 0 if it is exact. */
} GstJfifMoment;

/* Starts out zeroed. */
typedef struct {
    GstJfifMoment judged, frame_start;
    gint64 helpers_time; /* An upper bound on the other threads' time since `judged`. */
    int calm;
} GstJfifPace;

GstJfifMoment gst_jfif_now(void);

/* How many of the threads on offer the frame that starts now should have. */
int gst_jfif_pace_begin(GstJfifPace *pace, GstJfifMoment now, int offered);
/* Once the codec has done, with the threads that it used. */
void gst_jfif_pace_end(GstJfifPace *pace, GstJfifMoment now, int used);
