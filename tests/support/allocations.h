/* SPDX-License-Identifier: MIT */
/* Watches and fails the codec's allocations. The linker sends aligned_alloc() here. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

typedef struct {
    atomic_long count;
    atomic_size_t bytes; /* Asked for, whether or not they have been freed since. */
    atomic_long fail_at; /* The allocation with this count fails; 0 is none. */
} Allocations;

extern Allocations allocations;

/* Starts counting afresh. */
void watch_allocations(long fail_at);
