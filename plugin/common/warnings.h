/* The bus hears of each kind of failure once. */
#pragma once

#include "jfif/status.h"

#include <glib.h>

_Static_assert(JFIF_STOPPED < 32, "every status needs a bit");

/* `seen` has a bit for each status so far. */
static inline gboolean gst_jfif_is_first_of_kind(guint *seen, JfifStatus status)
{
    gboolean is_first = !(*seen & 1U << status);
    *seen |= 1U << status;
    return is_first;
}
