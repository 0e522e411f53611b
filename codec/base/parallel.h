/* SPDX-License-Identifier: MIT */
/* Shares numbered tasks among the caller's threads. */
#pragma once

#include "jfif/host.h"

#include <stddef.h>

/* No two running tasks have the same `worker`, so it can index scratch memory. */
typedef void (*Task)(void *context, int task, int worker);

/* Once the threads are stopped, no further task starts. */
void jfif_parallel_for(const JfifThreads *threads, int tasks, Task task, void *context);

/* Where a worker's own run of tasks starts. */
static inline int first_task_of(int worker, int workers, int tasks)
{
    return tasks * worker / workers;
}

/* Reduces the thread count to what a picture of this many pixels can keep busy. */
JfifThreads jfif_threads_for(const JfifThreads *threads, size_t pixels);
