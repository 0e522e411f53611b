/* SPDX-License-Identifier: MIT */
#include "support/allocations.h"

Allocations allocations;

void *real_aligned_alloc(size_t alignment, size_t size) __asm__("__real_aligned_alloc");
void *watched_aligned_alloc(size_t alignment, size_t size) __asm__("__wrap_aligned_alloc");

void *watched_aligned_alloc(size_t alignment, size_t size)
{
    if (++allocations.count == allocations.fail_at)
        return NULL;
    allocations.bytes += size;
    return real_aligned_alloc(alignment, size);
}

void watch_allocations(long fail_at)
{
    allocations.count = 0;
    allocations.bytes = 0;
    allocations.fail_at = fail_at;
}
