/* What the codec borrows from the program around it: threads, and a choice of CPU tier. */
#pragma once

#include <stdbool.h>

enum { JFIF_MAX_THREADS = 64 };

typedef enum {
    JFIF_CPU_C,
    JFIF_CPU_NEON,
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
} JfifThreads;
