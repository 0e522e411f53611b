/* SPDX-License-Identifier: MIT */
/* What the caller supplies to the codec: threads, a stop flag, and a CPU tier. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

enum { JFIF_MAX_THREADS = 64 };

typedef enum {
    JFIF_CPU_C,
    JFIF_CPU_NEON,
    JFIF_CPU_SSE4,
    JFIF_CPU_AVX2,
    JFIF_CPU_AVX512,
    JFIF_CPU_COUNT,
} JfifCpu;

/* The best tier that this machine runs, capped by the environment variable JFIF_CPU. */
JfifCpu jfif_cpu_detect(void);
bool jfif_cpu_supported(JfifCpu cpu);
const char *jfif_cpu_name(JfifCpu cpu);

typedef void (*JfifJob)(void *context, int index);

typedef struct {
    int count; /* 0 or 1 keeps all work on the calling thread. */
    /* Calls job(context, i) for each i below `jobs`, in any order and on any threads, and returns
     * when all are done. Jobs never wait for each other. */
    void (*run)(void *pool, JfifJob job, void *context, int jobs);
    void *pool;
    /* If any thread sets this, the call in progress soon fails with JFIF_STOPPED. It must then stay
     * set until that call has returned. May be NULL. */
    const atomic_bool *stop;
    /* For tests, so that small pictures reach the code for large ones. 0 is the usual size. */
    int pixels_per_thread, bytes_per_lane;
} JfifThreads;

static inline bool jfif_is_stopped(const JfifThreads *threads)
{
    return threads->stop && atomic_load_explicit(threads->stop, memory_order_relaxed);
}

/* How a frame was coded, for the caller's log. */
typedef struct {
    const char *driver;
    int threads;
    const char *process;
} JfifMethod;
