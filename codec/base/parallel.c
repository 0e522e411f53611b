#include "base/parallel.h"

#include "base/basics.h"

#include <stdatomic.h>

/* A thread takes about as long to wake as this many pixels take to code. */
enum { MIN_PIXELS_PER_THREAD = 120 * 1000 };

typedef struct {
    atomic_int next;
    int count;
    Task task;
    void *context;
} TaskQueue;

static void drain_queue(void *context, int worker)
{
    TaskQueue *queue = context;
    for (;;) {
        int task = atomic_fetch_add_explicit(&queue->next, 1, memory_order_relaxed);
        if (task >= queue->count)
            return;
        queue->task(queue->context, task, worker);
    }
}

void jfif_parallel_for(const JfifThreads *threads, int tasks, Task task, void *context)
{
    TaskQueue queue = {0, tasks, task, context};
    int workers = min_int(threads->count, tasks);
    if (workers > 1)
        threads->run(threads->pool, drain_queue, &queue, workers);
    else
        drain_queue(&queue, 0);
}

JfifThreads jfif_threads_for(const JfifThreads *threads, size_t pixels)
{
    JfifThreads useful = *threads;
    int most = (int)min_size(pixels / MIN_PIXELS_PER_THREAD, JFIF_MAX_THREADS);
    useful.count = threads->run ? max_int(1, min_int(threads->count, most)) : 1;
    return useful;
}
