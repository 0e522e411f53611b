#include "base/scratch.h"

#include "base/integers.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

/* Compressed sizes wander from frame to frame, and headroom keeps each new peak from costing an
 * allocation. Past this much it would be a waste. */
enum { MAX_HEADROOM = 1 << 20 };

static Scratch allocate(size_t size, size_t headroom)
{
    size_t capacity = (size + headroom + ALIGNMENT) / ALIGNMENT * ALIGNMENT;
    void *data = aligned_alloc(ALIGNMENT, capacity);
    return (Scratch){data, data ? capacity : 0};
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
        free(scratch->data);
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
    free(scratch->data);
    *scratch = grown;
    return grown.data;
}

void jfif_scratch_free(Scratch *scratch)
{
    free(scratch->data);
    *scratch = (Scratch){0};
}

void *jfif_new_object(size_t size)
{
    Scratch object = {0};
    return jfif_scratch_zeroed(&object, 1, size);
}
