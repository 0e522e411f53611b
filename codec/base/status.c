/* SPDX-License-Identifier: MIT */
#include "jfif/status.h"

#include <stdarg.h>
#include <stdio.h>

JfifStatus jfif_fail(JfifMessage *message, JfifStatus status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message->text, sizeof message->text, format, arguments);
    va_end(arguments);
    return status;
}

JfifStatus jfif_fail_no_memory(JfifMessage *message)
{
    return jfif_fail(message, JFIF_NO_MEMORY, "out of memory");
}

JfifStatus jfif_fail_stopped(JfifMessage *message)
{
    return jfif_fail(message, JFIF_STOPPED, "the work was stopped");
}
