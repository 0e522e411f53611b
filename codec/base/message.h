#pragma once

#include "jfif/status.h"

/* Fills in the message and returns `status`. */
JfifStatus jfif_fail(JfifMessage *message, JfifStatus status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

JfifStatus jfif_fail_no_memory(JfifMessage *message);
