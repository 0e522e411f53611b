/* SPDX-License-Identifier: MIT */
/* JPEG files in memory, and surgery on them. */
#pragma once

#include "jfif/segments.h"
#include "support/random.h"

typedef struct {
    uint8_t *data; /* Allocated to the byte. */
    size_t size;
} File;

#define TEXT(literal) ((JfifBytes){(const uint8_t *)(literal), sizeof(literal) - 1})

static inline JfifBytes bytes_of(File file)
{
    return (JfifBytes){file.data, file.size};
}

File copy_file(JfifBytes bytes);
void free_file(File *file);
int same_bytes(JfifBytes a, JfifBytes b);

/* Replaces `count` bytes at an offset. */
void splice(File *file, size_t offset, size_t count, JfifBytes replacement);
void append(File *file, JfifBytes bytes);
void cut(File *file, size_t size);
void insert_segment(File *file, size_t offset, int code, JfifBytes payload);

/* The offset of the FF of the nth marker with this code, outside segments, or else 0. */
size_t find_marker(File file, int code, int n);
/* The offset just after the segment that starts at this one. */
size_t segment_end(File file, size_t offset);
size_t scan_data_start(File file);
void remove_segments(File *file, int code);

/* Cuts, overwrites, drops or adds some bytes after `from`. */
void damage_at_random(File *file, size_t from, Random *random);
