#include "common/pace.h"

#include <time.h>

/* A run of calm frames gives up the threads. Two busy ones in a row bring them back, but not one
 * alone, as when a camera's frames come bunched. */
enum { CALM_ENOUGH = 4, MOST_CALM = 8, BUSY_PENALTY = 4 };

GstJfifMoment gst_jfif_now(void)
{
    GstJfifMoment now = {g_get_monotonic_time(), 0};
    now.cpu = now.wall; /* Without a clock for it, the thread counts as always busy. */
#if defined(CLOCK_THREAD_CPUTIME_ID)
    struct timespec spent;
    if (clock_gettime(CLOCK_THREAD_CPUTIME_ID, &spent) == 0)
        now.cpu = (gint64)spent.tv_sec * G_USEC_PER_SEC + spent.tv_nsec / 1000;
#endif
    return now;
}

/* The thread's time includes that of the elements around us. It goes backwards if another thread
 * has taken over the stream. */
int gst_jfif_pace_begin(GstJfifPace *pace, GstJfifMoment now, int offered)
{
    gint64 own = now.cpu - pace->frame_start.cpu, passed = now.wall - pace->frame_start.wall;
    gboolean is_calm =
        pace->frame_start.wall && own >= 0 && 3 * (own + pace->helpers_time) < 2 * passed;
    int calm = CLAMP(pace->calm + (is_calm ? 1 : -BUSY_PENALTY), 0, MOST_CALM);
    *pace = (GstJfifPace){.frame_start = now, .calm = calm};
    return calm >= CALM_ENOUGH ? 1 : offered;
}

void gst_jfif_pace_end(GstJfifPace *pace, GstJfifMoment now, int used)
{
    pace->helpers_time = (now.cpu - pace->frame_start.cpu) * MAX(used - 1, 0);
}
