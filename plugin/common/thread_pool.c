#include "common/thread_pool.h"

#include "common/cpu_count.h"

#include <stdatomic.h>

/* A frame's phases follow each other sooner than a sleeping thread wakes, so between them a thread
 * stays awake for this long. */
enum { LINGER_MICROSECONDS = 100, MOST_USEFUL_THREADS = 16 };

typedef struct {
    GList link;
    JfifJob job;
    void *context;
    int count, claimed;
    atomic_int unfinished;
} Batch;

static struct {
    GMutex lock;
    GCond batch_finished;
    GQueue batches;            /* Those with jobs left to claim. */
    atomic_int unclaimed;      /* Their total. Read without the lock while lingering. */
    int helpers, idle_helpers; /* Pushed to the pool and not yet returned. */
    GThreadPool *threads;
    atomic_int usable_cpus;
} shared;

static bool linger_until(const atomic_int *counter, bool zero)
{
    gint64 deadline = g_get_monotonic_time() + LINGER_MICROSECONDS;
    while ((atomic_load(counter) == 0) != zero) {
        if (g_get_monotonic_time() > deadline)
            return false;
        g_thread_yield();
    }
    return true;
}

/* Called, and returns, with the lock held. */
static void run_one_job(Batch *batch)
{
    int index = batch->claimed++;
    shared.unclaimed--;
    if (batch->claimed == batch->count)
        g_queue_unlink(&shared.batches, &batch->link);
    g_mutex_unlock(&shared.lock);
    batch->job(batch->context, index);
    g_mutex_lock(&shared.lock);
}

static void help(gpointer task, gpointer unused)
{
    (void)task, (void)unused;
    g_mutex_lock(&shared.lock);
    for (bool stay = true; stay || shared.batches.head;) {
        while (shared.batches.head) {
            Batch *batch = shared.batches.head->data;
            shared.idle_helpers--;
            run_one_job(batch);
            shared.idle_helpers++;
            if (--batch->unfinished == 0)
                g_cond_broadcast(&shared.batch_finished);
        }
        g_mutex_unlock(&shared.lock);
        stay = linger_until(&shared.unclaimed, false);
        g_mutex_lock(&shared.lock);
    }
    shared.helpers--;
    shared.idle_helpers--;
    g_mutex_unlock(&shared.lock);
}

/* The caller takes jobs too, so a batch finishes even if no helper ever comes. */
static void run_jobs(void *pool, JfifJob job, void *context, int jobs)
{
    (void)pool;
    Batch batch = {
        .link.data = &batch, .job = job, .context = context, .count = jobs, .unfinished = jobs};
    g_mutex_lock(&shared.lock);
    if (!shared.threads)
        shared.threads = g_thread_pool_new(help, NULL, -1, FALSE, NULL);
    g_queue_push_tail_link(&shared.batches, &batch.link);
    shared.unclaimed += jobs;
    while (shared.idle_helpers < shared.unclaimed - 1 &&
           shared.helpers < MAX(shared.usable_cpus, jobs) - 1) {
        shared.helpers++;
        shared.idle_helpers++;
        g_thread_pool_push(shared.threads, &shared, NULL);
    }
    while (batch.claimed < batch.count) {
        run_one_job(&batch);
        batch.unfinished--;
    }
    g_mutex_unlock(&shared.lock);

    if (linger_until(&batch.unfinished, true))
        return;
    g_mutex_lock(&shared.lock);
    while (batch.unfinished > 0)
        g_cond_wait(&shared.batch_finished, &shared.lock);
    g_mutex_unlock(&shared.lock);
}

int gst_jfif_recount_cpus(void)
{
    int cpus = gst_jfif_count_usable_cpus();
    shared.usable_cpus = cpus;
    return cpus;
}

JfifThreads gst_jfif_threads(guint count)
{
    int automatic = CLAMP(shared.usable_cpus, 1, MOST_USEFUL_THREADS);
    return (JfifThreads){.count = count ? (int)MIN(count, JFIF_MAX_THREADS) : automatic,
                         .run = run_jobs};
}
