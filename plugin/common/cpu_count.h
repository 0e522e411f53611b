/* How many CPUs this process may keep busy, which in a container is far fewer than the machine has.
 */
#pragma once

#include <glib.h>

int gst_jfif_count_usable_cpus(void);

/* The CPUs' worth of time that control groups allow, rounded up, or G_MAXINT for no limit.
 * `memberships` is the text of /proc/self/cgroup, and `mounts` the folder that holds the groups. */
int gst_jfif_cpu_quota(const char *memberships, const char *mounts);
