/* SPDX-License-Identifier: MIT */
/* What a test owns until it ends: its memory, and the folder that it and other programs run in. */
#pragma once

#include "support/coding.h"

#include <glib.h>

void enter_test_folder(void);
void leave_test_folder(void);

/* These are freed with the test. */
JfifImage *keep_image(JfifImage image);
File keep_file(File file);

void write_file(const char *name, File file);
File read_file(const char *name);

/* Runs a shell command that must succeed, and returns what it printed. */
const char *shell(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Declares `text`, as a function's format and its variable arguments make it. */
#define FORMAT_ARGUMENTS(text, format)                                                             \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    g_autofree char *(text) = g_strdup_vprintf(format, arguments);                                 \
    va_end(arguments)
