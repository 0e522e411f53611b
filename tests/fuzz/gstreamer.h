/* SPDX-License-Identifier: MIT */
/* For the targets that run the plugin's code. */
#pragma once

#include <gst/tag/tag.h>

/* Any complaint from GLib or GStreamer is then a failure. */
static inline void start_gstreamer(void)
{
    g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
    gst_init(NULL, NULL);
    gst_tag_register_musicbrainz_tags();
    g_log_set_always_fatal(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
}
