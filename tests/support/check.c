/* SPDX-License-Identifier: MIT */
#include "support/check.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static char last_note[500];

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(last_note, sizeof last_note, format, arguments);
    va_end(arguments);
}

void fail_check(const char *file, int line, const char *condition)
{
    printf("# %s:%d: failed: %s (%s)\n", file, line, condition, last_note);
    (void)fflush(stdout);
    abort();
}
