/* SPDX-License-Identifier: MIT */
#include "support/threads.h"

#include "support/check.h"

#include <pthread.h>

typedef struct {
    pthread_t thread;
    JfifJob job;
    void *context;
    int index;
} Worker;

static void *work(void *argument)
{
    const Worker *worker = argument;
    worker->job(worker->context, worker->index);
    return NULL;
}

static void run_jobs(void *pool, JfifJob job, void *context, int jobs)
{
    (void)pool;
    Worker workers[JFIF_MAX_THREADS];
    for (int i = 0; i < jobs; i++) {
        workers[i] = (Worker){.job = job, .context = context, .index = i};
        CHECK(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
    }
    for (int i = 0; i < jobs; i++)
        pthread_join(workers[i].thread, NULL);
}

JfifThreads test_threads(int count)
{
    return (JfifThreads){.count = count, .run = run_jobs};
}
