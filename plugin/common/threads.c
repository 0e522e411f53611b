/* SPDX-License-Identifier: MIT */
#include "common/threads.h"

#include <stdatomic.h>
#include <time.h>

#if defined(__linux__)
#include <sched.h>
#include <unistd.h>
#elif defined(G_OS_WIN32)
#include <windows.h>
#endif

/* The first two numbers in a file. Those that it lacks are 0, as for "max 100000". */
static void read_numbers(const char *folder, const char *name, gint64 numbers[2])
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *text = NULL;
    char *rest;
    numbers[0] = numbers[1] = 0;
    if (g_file_get_contents(path, &text, NULL, NULL)) {
        numbers[0] = g_ascii_strtoll(text, &rest, 10);
        numbers[1] = g_ascii_strtoll(rest, NULL, 10);
    }
}

/* Version 2 has the quota and its period in one file, and version 1 a file for each. */
static int quota_of_group(const char *folder)
{
    gint64 quota[2], period[2];
    read_numbers(folder, "cpu.max", quota);
    period[0] = quota[1];
    if (quota[0] <= 0) {
        read_numbers(folder, "cpu.cfs_quota_us", quota);
        read_numbers(folder, "cpu.cfs_period_us", period);
    }
    return quota[0] > 0 && period[0] > 0 ? (int)MIN((quota[0] - 1) / period[0] + 1, G_MAXINT)
                                         : G_MAXINT;
}

/* The tightest quota of a cgroup and its ancestors. A container may see only its own group, as the
 * root. */
static int quota_of_lineage(const char *mounts, const char *controllers, const char *path)
{
    g_autofree char *group = g_strdup(path);
    int least = G_MAXINT;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = 0;
        g_autofree char *folder = g_build_filename(mounts, controllers, group, NULL);
        int quota = quota_of_group(folder);
        least = MIN(least, quota);
    }
    return least;
}

/* A line is "4:cpu,cpuacct:/a/b" in version 1, and "0::/a/b" in version 2. */
int gst_jfif_cpu_quota(const char *memberships, const char *mounts)
{
    int least = G_MAXINT;
    g_auto(GStrv) lines = g_strsplit(memberships, "\n", -1);
    for (char **line = lines; *line; line++) {
        g_auto(GStrv) fields = g_strsplit(*line, ":", 3);
        if (g_strv_length(fields) < 3)
            continue;
        g_auto(GStrv) controllers = g_strsplit(fields[1], ",", -1);
        if (*controllers && !g_strv_contains((const char *const *)controllers, "cpu"))
            continue;
        /* Some kernels list the controllers in another order than the folder's name has. */
        const char *folders[] = {fields[1], *controllers ? "cpu,cpuacct" : NULL, NULL};
        for (const char **folder = folders; *folder; folder++) {
            int quota = quota_of_lineage(mounts, *folder, fields[2]);
            least = MIN(least, quota);
        }
    }
    return least;
}

int gst_jfif_count_usable_cpus(void)
{
    int count = (int)g_get_num_processors();
#if defined(__linux__)
    /* The process's own mask, since an application may pin the one thread that is asking. */
    cpu_set_t allowed;
    if (sched_getaffinity(getpid(), sizeof allowed, &allowed) == 0)
        count = CPU_COUNT(&allowed);
    g_autofree char *memberships = NULL;
    if (g_file_get_contents("/proc/self/cgroup", &memberships, NULL, NULL)) {
        int quota = gst_jfif_cpu_quota(memberships, "/sys/fs/cgroup");
        count = MIN(count, quota);
    }
#endif
    return count;
}

/* A frame's phases follow each other faster than a sleeping thread wakes, so an idle thread spins
 * for this long. */
enum { LINGER_MICROSECONDS = 100, MOST_USEFUL_THREADS = 16 };

typedef struct {
    GList link;
    JfifJob job;
    void *context;
    int count, claimed;
    guint64 taken; /* A bit for each job. */
    atomic_int unfinished;
} Batch;

static struct {
    GMutex lock;
    GCond batch_finished;
    GQueue batches; /* Those with jobs left to claim. */
    /* The unclaimed jobs in all batches. Spinning threads read it without the lock. */
    atomic_int unclaimed;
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

/* Called, and returns, with the lock held. A thread prefers the index that it had last, since the
 * same index works on the same part of each frame, which is then in that core's cache. */
static void run_one_job(Batch *batch, int *preferred)
{
    int index = *preferred % batch->count;
    while (batch->taken >> index & 1)
        index = (index + 1) % batch->count;
    *preferred = index;
    batch->taken |= (guint64)1 << index;
    batch->claimed++;
    shared.unclaimed--;
    if (batch->claimed == batch->count)
        g_queue_unlink(&shared.batches, &batch->link);
    g_mutex_unlock(&shared.lock);
    batch->job(batch->context, index);
    g_mutex_lock(&shared.lock);
}

static void help(gpointer task, gpointer unused)
{
    static _Thread_local int preferred = 1;
    (void)task, (void)unused;
    g_mutex_lock(&shared.lock);
    for (bool stay = true; stay || shared.batches.head;) {
        while (shared.batches.head) {
            Batch *batch = shared.batches.head->data;
            shared.idle_helpers--;
            run_one_job(batch, &preferred);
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

_Static_assert(JFIF_MAX_THREADS <= 64, "a batch has a bit for each job");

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
        run_one_job(&batch, &(int){0});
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

/* Hysteresis. After a run of frames with time to spare, a stream uses one thread. Two busy frames
 * in a row bring the threads back. One does not, since a camera's frames may arrive in bursts. */
enum { CALM_ENOUGH = 4, MOST_CALM = 8, BUSY_PENALTY = 4 };

#if defined(G_OS_WIN32)
static gint64 microseconds_in(FILETIME time)
{
    return ((gint64)time.dwHighDateTime << 32 | time.dwLowDateTime) / 10;
}

GstJfifMoment gst_jfif_now(void)
{
    enum { TICK = 15625 };
    FILETIME created, exited, kernel = {0}, user = {0};
    GetThreadTimes(GetCurrentThread(), &created, &exited, &kernel, &user);
    return (GstJfifMoment){g_get_monotonic_time(), microseconds_in(kernel) + microseconds_in(user),
                           TICK};
}
#else
GstJfifMoment gst_jfif_now(void)
{
    struct timespec spent = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &spent);
    return (GstJfifMoment){g_get_monotonic_time(),
                           (gint64)spent.tv_sec * G_USEC_PER_SEC + spent.tv_nsec / 1000};
}
#endif

/* The thread's time includes that of the elements around us. It goes backwards if another thread
 * has taken over the stream. A clock that ticks says nothing until a few ticks have passed. */
int gst_jfif_pace_begin(GstJfifPace *pace, GstJfifMoment now, int offered)
{
    gint64 own = now.cpu - pace->judged.cpu, passed = now.wall - pace->judged.wall;
    if (passed >= 3 * now.tick) {
        gboolean is_calm =
            pace->judged.wall && own >= 0 && 3 * (own + pace->helpers_time) < 2 * passed;
        int calm = CLAMP(pace->calm + (is_calm ? 1 : -BUSY_PENALTY), 0, MOST_CALM);
        *pace = (GstJfifPace){.judged = now, .calm = calm};
    }
    pace->frame_start = now;
    return pace->calm >= CALM_ENOUGH ? 1 : offered;
}

void gst_jfif_pace_end(GstJfifPace *pace, GstJfifMoment now, int used)
{
    pace->helpers_time += (now.cpu - pace->frame_start.cpu) * MAX(used - 1, 0);
}
