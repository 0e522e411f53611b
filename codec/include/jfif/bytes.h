/* SPDX-License-Identifier: MIT */
/* A run of bytes in memory that belongs to someone else. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} JfifBytes;

/* The places in a frame where bytes are known to be missing, as rising offsets from `frame`. */
typedef struct {
    const uint8_t *frame;
    const uint32_t *offsets;
    int count;
} JfifGaps;
