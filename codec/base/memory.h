/* SPDX-License-Identifier: MIT */
/* Memory that is kept from frame to frame and only ever grows, so that a steady stream allocates
 * nothing. It is aligned for any vector. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    void *data;
    size_t capacity;
} Scratch;

/* Each of these returns room for count x size bytes, or NULL if that overflows or cannot be had. */

/* The old contents are lost. */
void *jfif_scratch_reserve(Scratch *scratch, size_t count, size_t size);
void *jfif_scratch_zeroed(Scratch *scratch, size_t count, size_t size);
/* The old contents are kept, on failure too, and any new room is zero. */
void *jfif_scratch_grow(Scratch *scratch, size_t count, size_t size);

void jfif_scratch_free(Scratch *scratch);

/* A zeroed, aligned object. Release it only with jfif_free_object(). */
void *jfif_new_object(size_t size);
void jfif_free_object(void *object);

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
