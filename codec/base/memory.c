/* SPDX-License-Identifier: MIT */
#define _DEFAULT_SOURCE /* NOLINT: the C library's name, for madvise(). */
#include "base/memory.h"

#include "base/integers.h"

#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef _WIN32
#include <malloc.h>
#endif

enum { ALIGNMENT = 64 };

/* Compressed sizes vary from frame to frame. Headroom, up to this many bytes, avoids a reallocation
 * at each new peak. */
enum { MAX_HEADROOM = 1 << 20 };

/* Freeing a gigabyte of small pages takes 0.2 s, which would delay a state change. */
static void prefer_huge_pages(Scratch scratch)
{
#ifdef MADV_HUGEPAGE
    enum { HUGE_PAGE = 2 << 20, WORTH_IT = 64 << 20 };
    size_t skip = -(uintptr_t)scratch.data % HUGE_PAGE;
    if (scratch.capacity >= WORTH_IT)
        madvise((char *)scratch.data + skip, (scratch.capacity - skip) / HUGE_PAGE * HUGE_PAGE,
                MADV_HUGEPAGE);
#else
    (void)scratch;
#endif
}

static Scratch allocate(size_t size, size_t headroom)
{
    size_t capacity = (size + headroom + ALIGNMENT) / ALIGNMENT * ALIGNMENT;
#ifdef _WIN32
    void *data = _aligned_malloc(capacity, ALIGNMENT);
#else
    void *data = aligned_alloc(ALIGNMENT, capacity);
#endif
    Scratch scratch = {data, data ? capacity : 0};
    prefer_huge_pages(scratch);
    return scratch;
}

static bool total_size(size_t count, size_t size, size_t *total)
{
    return !__builtin_mul_overflow(count, size, total) && *total < SIZE_MAX / 4;
}

void *jfif_scratch_reserve(Scratch *scratch, size_t count, size_t size)
{
    size_t total;
    if (!total_size(count, size, &total))
        return NULL;
    if (!scratch->data || total > scratch->capacity) {
        size_t headroom = scratch->data ? min_size(total / 4, MAX_HEADROOM) : 0;
        jfif_free_object(scratch->data);
        *scratch = allocate(total, headroom);
    }
    return scratch->data;
}

void *jfif_scratch_zeroed(Scratch *scratch, size_t count, size_t size)
{
    void *data = jfif_scratch_reserve(scratch, count, size);
    return data ? memset(data, 0, count * size) : NULL;
}

void *jfif_scratch_grow(Scratch *scratch, size_t count, size_t size)
{
    size_t total;
    if (!total_size(count, size, &total))
        return NULL;
    if (scratch->data && total <= scratch->capacity)
        return scratch->data;
    Scratch grown = allocate(total, total / 3);
    if (!grown.data)
        return NULL;
    if (scratch->data)
        memcpy(grown.data, scratch->data, scratch->capacity);
    memset((char *)grown.data + scratch->capacity, 0, grown.capacity - scratch->capacity);
    jfif_free_object(scratch->data);
    *scratch = grown;
    return grown.data;
}

void jfif_scratch_free(Scratch *scratch)
{
    jfif_free_object(scratch->data);
    *scratch = (Scratch){0};
}

void *jfif_new_object(size_t size)
{
    Scratch object = {0};
    return jfif_scratch_zeroed(&object, 1, size);
}

void jfif_free_object(void *object)
{
#ifdef _WIN32
    _aligned_free(object);
#else
    free(object);
#endif
}

uint8_t *jfif_buffer_room(ByteBuffer *buffer, size_t size)
{
    buffer->failed = buffer->failed || !jfif_scratch_grow(&buffer->memory, buffer->size + size, 1);
    return buffer->failed ? NULL : buffer_data(buffer) + buffer->size;
}

void jfif_buffer_append(ByteBuffer *buffer, const void *data, size_t size)
{
    uint8_t *room = size ? jfif_buffer_room(buffer, size) : NULL;
    if (room) {
        memcpy(room, data, size);
        buffer->size += size;
    }
}

void jfif_buffer_put8(ByteBuffer *buffer, int value)
{
    jfif_buffer_append(buffer, &(uint8_t){(uint8_t)value}, 1);
}

void jfif_buffer_put16(ByteBuffer *buffer, int value)
{
    jfif_buffer_append(buffer, (uint8_t[]){(uint8_t)(value >> 8), (uint8_t)value}, 2);
}
