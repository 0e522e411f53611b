/* One pool of threads for every element in the process. */
#pragma once

#include "jfif/host.h"

#include <glib.h>

/* For an element that starts, since affinity and quota can change. Returns the count. */
int gst_jfif_recount_cpus(void);

/* A count of 0 is as many as help. */
JfifThreads gst_jfif_threads(guint count);
