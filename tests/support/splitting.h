/* SPDX-License-Identifier: MIT */
/* Runs the splitter over a whole stream. */
#pragma once

#include "jfif/splitter.h"
#include "support/files.h"

/* The frames that the splitter finds when the stream comes in chunks of this size. */
typedef struct {
    File frames[16];
    int count, oversized;
} Split;

Split split_stream(File stream, size_t chunk_size, JfifSplitterSettings settings);
void free_split(Split *split);
