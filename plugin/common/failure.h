/* Failures that are found in the plugin, in the codec's terms. */
#pragma once

#include "jfif/status.h"

#include <glib.h>

/* Fills in the message and returns `status`. */
JfifStatus gst_jfif_fail(JfifMessage *message, JfifStatus status, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* The bus hears of each kind of failure once. `seen` has a bit for each status so far. */
gboolean gst_jfif_is_first_of_kind(guint *seen, JfifStatus status);
