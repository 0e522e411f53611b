#include "common/cpu_count.h"

#if defined(__linux__)
#include <sched.h>
#include <unistd.h>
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

/* The tightest of a group and its ancestors binds. A container may see only the last of them, as
 * the root. This shortens `group` to nothing. */
static int quota_of_lineage(const char *mounts, const char *controllers, char *group)
{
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
        int quota = quota_of_lineage(mounts, fields[1], fields[2]);
        least = MIN(least, quota);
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
