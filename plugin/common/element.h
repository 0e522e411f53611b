/* SPDX-License-Identifier: MIT */
/* What every element does alike: registering, its log, the stop flag for the codec, and warning
 * only once. */
#pragma once

#include "common/threads.h"
#include "jfif/status.h"

#include <glib.h>
#include <gst/gst.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Before any element is registered. */
void gst_jfif_element_init(void);
guint gst_jfif_codec_rank(void);

/* Counts the CPUs anew, and returns the tier for an element that starts. */
static inline JfifCpu gst_jfif_survey_host(GstDebugCategory *category, gpointer element)
{
    JfifCpu cpu = jfif_cpu_detect();
    int count = gst_jfif_recount_cpus();
    GST_CAT_INFO_OBJECT(category, element, "CPU tier: %s; usable CPUs: %d", jfif_cpu_name(cpu),
                        count);
    return cpu;
}

/* Logs only a change from `last`. */
static inline void gst_jfif_log_method(GstDebugCategory *category, gpointer element,
                                       JfifMethod *last, JfifMethod method)
{
    if (method.driver != last->driver || method.threads != last->threads)
        GST_CAT_INFO_OBJECT(category, element, "Driver: %s; threads: %d", method.driver,
                            method.threads);
    *last = method;
}

/* What the log says of one frame. What never became known is zero. */
typedef struct {
    gsize bytes;
    int width, height;
    JfifMethod method;
} GstJfifFrameFacts;

/* `cause` may be NULL. */
static inline void gst_jfif_log_frame(GstDebugCategory *category, gpointer element,
                                      const GstJfifFrameFacts *frame, const char *result,
                                      const JfifMessage *cause)
{
    const JfifMethod *method = &frame->method;
    GST_CAT_LOG_OBJECT(category, element,
                       "Frame: %" G_GSIZE_FORMAT
                       " bytes; %dx%d; process: %s; driver: %s; threads: %d; result: %s%s%s",
                       frame->bytes, frame->width, frame->height,
                       method->process ? method->process : "none",
                       method->driver ? method->driver : "none", method->threads, result,
                       cause ? ", " : "", cause ? cause->text : "");
}

/* For each event on the sink pad. FLUSH_STOP is serialised, so no frame is in the codec by then. */
static inline void gst_jfif_signal_event(atomic_bool *stop, const GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START)
        *stop = true;
    else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        *stop = false;
}

/* For each change of state, before the base class makes it. */
static inline void gst_jfif_signal_state(atomic_bool *stop, GstStateChange change)
{
    if (change == GST_STATE_CHANGE_PAUSED_TO_READY)
        *stop = true;
    else if (change == GST_STATE_CHANGE_READY_TO_PAUSED)
        *stop = false;
}

_Static_assert(JFIF_STOPPED < 32, "every status needs a bit");

/* `seen` has a bit for each status so far. */
static inline gboolean gst_jfif_is_first_of_kind(guint *seen, JfifStatus status)
{
    gboolean is_first = !(*seen & 1U << status);
    *seen |= 1U << status;
    return is_first;
}
