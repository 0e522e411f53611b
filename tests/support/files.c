/* SPDX-License-Identifier: MIT */
#include "support/files.h"

#include "support/check.h"
#include "syntax/markers.h"

#include <stdlib.h>

void splice(File *file, size_t offset, size_t count, JfifBytes replacement)
{
    CHECK(offset + count <= file->size);
    size_t tail = file->size - offset - count, size = offset + replacement.size + tail;
    uint8_t *data = malloc(max_size(size, 1));
    CHECK(data);
    if (offset)
        memcpy(data, file->data, offset);
    if (replacement.size)
        memcpy(data + offset, replacement.data, replacement.size);
    if (tail)
        memcpy(data + size - tail, file->data + offset + count, tail);
    free(file->data);
    *file = (File){data, size};
}

void append(File *file, JfifBytes bytes)
{
    splice(file, file->size, 0, bytes);
}

void cut(File *file, size_t size)
{
    splice(file, size, file->size - size, TEXT(""));
}

File copy_file(JfifBytes bytes)
{
    File file = {0};
    append(&file, bytes);
    return file;
}

void free_file(File *file)
{
    free(file->data);
    *file = (File){0};
}

int same_bytes(JfifBytes a, JfifBytes b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

void insert_segment(File *file, size_t offset, int code, JfifBytes payload)
{
    const uint8_t head[] = {0xff, (uint8_t)code, (uint8_t)((payload.size + 2) >> 8),
                            (uint8_t)(payload.size + 2)};
    splice(file, offset, 0, payload);
    splice(file, offset, 0, (JfifBytes){head, sizeof head});
}

size_t segment_end(File file, size_t offset)
{
    return offset + 2 + (size_t)load_be16(file.data + offset + 2);
}

size_t find_marker(File file, int code, int n)
{
    for (size_t at = 2; at + 1 < file.size;) {
        int found = file.data[at] == 0xff ? file.data[at + 1] : 0;
        if (found == code && n-- == 0)
            return at;
        at = has_length(found) && at + 4 <= file.size ? segment_end(file, at) : at + 1;
    }
    return 0;
}

size_t scan_data_start(File file)
{
    return segment_end(file, find_marker(file, MARKER_SOS, 0));
}

void remove_segments(File *file, int code)
{
    for (size_t at; (at = find_marker(*file, code, 0));)
        splice(file, at, segment_end(*file, at) - at, TEXT(""));
}

void damage_at_random(File *file, size_t from, Random *random)
{
    if (from >= file->size)
        return;
    size_t at = (size_t)random_int(random, (int)from, (int)file->size - 1);
    uint8_t junk[40];
    random_fill(random, junk, sizeof junk);
    if (one_in(random, 4)) {
        junk[0] = 0xff;
        junk[1] = (uint8_t)(MARKER_RST0 + random_int(random, 0, 7));
    }
    size_t left = file->size - at, size = (size_t)random_int(random, 1, sizeof junk);
    switch (random_int(random, 0, 4)) {
    case 0:
        cut(file, at);
        break;
    case 1:
        file->data[at] ^= (uint8_t)(1 << random_int(random, 0, 7));
        break;
    case 2:
        splice(file, at, min_size((size_t)random_int(random, 1, 1500), left), TEXT(""));
        break;
    default:
        splice(file, at, one_in(random, 2) ? min_size(size, left) : 0, (JfifBytes){junk, size});
    }
}
