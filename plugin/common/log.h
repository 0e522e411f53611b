/* The decisions that both elements log, at GST_DEBUG=jfif*:4. Each uses its own category. */
#pragma once

#include "common/thread_pool.h"

#include <gst/gst.h>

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
