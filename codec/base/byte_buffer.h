/* A growing run of bytes. Running out of memory is remembered, so callers test once at the end. */
#pragma once

#include "base/scratch.h"

#include <stdint.h>

typedef struct {
    Scratch memory;
    size_t size;
    bool failed;
} ByteBuffer;

/* Room for `size` more bytes after the end, or NULL. The caller adds what it uses to `size`. */
uint8_t *jfif_buffer_room(ByteBuffer *buffer, size_t size);

void jfif_buffer_append(ByteBuffer *buffer, const void *data, size_t size);
void jfif_buffer_put8(ByteBuffer *buffer, int value);
void jfif_buffer_put16(ByteBuffer *buffer, int value);

static inline uint8_t *buffer_data(const ByteBuffer *buffer)
{
    return buffer->memory.data;
}

static inline void buffer_clear(ByteBuffer *buffer)
{
    buffer->size = 0;
    buffer->failed = false;
}
