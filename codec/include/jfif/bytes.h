/* A run of bytes in memory that belongs to someone else. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} JfifBytes;
