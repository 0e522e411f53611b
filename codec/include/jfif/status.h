/* SPDX-License-Identifier: MIT */
/* The result of a call, and the message that explains a failure. */
#pragma once

typedef enum {
    JFIF_OK,
    JFIF_DAMAGED,     /* There is a picture, but part of it is concealed. */
    JFIF_TABLES_ONLY, /* Valid data that holds tables and no picture (T.81 B.5). */
    JFIF_NOT_JPEG,
    JFIF_UNSUPPORTED,
    JFIF_BAD_HEADER,
    JFIF_NO_DATA,
    JFIF_TOO_MANY_PIXELS,
    JFIF_TOO_MANY_SCANS,
    JFIF_TOO_MANY_BYTES,
    JFIF_TOO_COSTLY,
    JFIF_BAD_SETTINGS,
    JFIF_NO_MEMORY,
    JFIF_STOPPED,
} JfifStatus;

/* The cause of any status but JFIF_OK, in words for the user. */
typedef struct {
    char text[200];
} JfifMessage;

/* MinGW's C11 library knows %zu, but plain `printf` there means Microsoft's, which does not. */
#if defined(__MINGW32__) && !defined(__clang__)
#define JFIF_PRINTF gnu_printf
#else
#define JFIF_PRINTF printf
#endif

/* Fills in the message and returns `status`. */
JfifStatus jfif_fail(JfifMessage *message, JfifStatus status, const char *format, ...)
    __attribute__((format(JFIF_PRINTF, 3, 4)));

JfifStatus jfif_fail_no_memory(JfifMessage *message);
JfifStatus jfif_fail_stopped(JfifMessage *message);
