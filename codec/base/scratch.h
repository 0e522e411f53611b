/* Memory that is kept from frame to frame and only ever grows, so that a steady stream allocates
 * nothing. It is aligned for any vector. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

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

/* A zeroed object, to be released only by the second of these. */
void *jfif_new_object(size_t size);
void jfif_free_object(void *object);
