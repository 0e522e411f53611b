/* SPDX-License-Identifier: MIT */
#include "base/parallel.h"

#include "base/assert.h"
#include "base/integers.h"

/* A thread takes about as long to wake as this many pixels take to code. */
enum { MIN_PIXELS_PER_THREAD = 120 * 1000 };

/* Work stealing. Each worker starts on its own range of tasks, the same in every phase of a frame,
 * so the last phase's results are still in its cache. It then takes tasks from the other ranges. */
typedef struct {
    struct {
        _Alignas(64) atomic_int next;
        int end;
    } runs[JFIF_MAX_THREADS];
    int workers;
    const JfifThreads *threads;
    Task task;
    void *context;
} TaskQueue;

static void drain_queue(void *context, int worker)
{
    TaskQueue *queue = context;
    for (int i = 0; i < queue->workers; i++) {
        int owner = (worker + i) % queue->workers, task;
        while (!jfif_is_stopped(queue->threads) &&
               (task = atomic_fetch_add_explicit(&queue->runs[owner].next, 1,
                                                 memory_order_relaxed)) < queue->runs[owner].end)
            queue->task(queue->context, task, worker);
    }
}

void jfif_parallel_for(const JfifThreads *threads, int tasks, Task task, void *context)
{
    int workers = min_int(threads->count, tasks);
    ASSERT(workers <= JFIF_MAX_THREADS);
    if (workers <= 1) {
        for (int i = 0; i < tasks && !jfif_is_stopped(threads); i++)
            task(context, i, 0);
        return;
    }
    TaskQueue queue = {.workers = workers, .threads = threads, .task = task, .context = context};
    for (int i = 0; i < workers; i++) {
        atomic_init(&queue.runs[i].next, first_task_of(i, workers, tasks));
        queue.runs[i].end = first_task_of(i + 1, workers, tasks);
    }
    threads->run(threads->pool, drain_queue, &queue, workers);
}

JfifThreads jfif_threads_for(const JfifThreads *threads, size_t pixels)
{
    JfifThreads useful = *threads;
    int each = threads->pixels_per_thread ? threads->pixels_per_thread : MIN_PIXELS_PER_THREAD;
    int most = (int)min_size(pixels / (size_t)each, JFIF_MAX_THREADS);
    useful.count = threads->run ? max_int(1, min_int(threads->count, most)) : 1;
    return useful;
}
