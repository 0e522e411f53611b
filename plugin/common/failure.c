#include "common/failure.h"

JfifStatus gst_jfif_fail(JfifMessage *message, JfifStatus status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(message->text, sizeof message->text, format, arguments);
    va_end(arguments);
    return status;
}

gboolean gst_jfif_is_first_of_kind(guint *seen, JfifStatus status)
{
    gboolean is_first = !(*seen & 1U << status);
    *seen |= 1U << status;
    return is_first;
}
