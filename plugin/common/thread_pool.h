/* One pool of threads for every element in the process. */
#pragma once

#include "jfif/host.h"

#include <glib.h>

/* A count of 0 is as many as help. */
JfifThreads gst_jfif_threads(guint count);
