/* SPDX-License-Identifier: MIT */
/* What the elements make of the machine, and what they log. */
#include "elements/runs.h"

#include "common/threads.h"

#include <sched.h>

static void write_text(const char *folder, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    CHECK(g_mkdir_with_parents(folder, 0700) == 0 && g_file_set_contents(path, text, -1, NULL));
}

ELEMENT_TEST(a_control_groups_quota_limits_the_cpus)
{
    write_text("v2/a/b", "cpu.max", "max 100000\n");
    write_text("v2/a", "cpu.max", "250000 100000\n");
    write_text("v2/a/tight", "cpu.max", "1000 100000\n");
    write_text("v2/odd", "cpu.max", "9223372036854775807 0 junk");
    write_text("inside", "cpu.max", "200000 100000\n");
    write_text("v1/cpu,cpuacct", "cpu.cfs_quota_us", "-1\n");
    write_text("v1/cpu,cpuacct", "cpu.cfs_period_us", "100000\n");
    write_text("v1/cpu,cpuacct/a", "cpu.cfs_quota_us", "400000\n");
    write_text("v1/cpu,cpuacct/a", "cpu.cfs_period_us", "100000\n");
    static const struct {
        const char *memberships, *mounts;
        int quota;
    } cases[] = {
        {"0::/a/b\n", "v2", 3},
        {"0::/a/tight\n", "v2", 1},
        {"0::/\n", "v2", G_MAXINT},
        {"0::/odd\n", "v2", G_MAXINT},
        {"0::/as/the/host/sees/it\n", "inside", 2},
        {"5:cpuset:/b\n4:cpu,cpuacct:/a\n0::/\n", "v1", 4},
        {"4:cpuacct,cpu:/a\n", "v1", 4},
        {"4:cpuacct:/a\n", "v1", G_MAXINT},
        {"4:cpu,cpuacct:/\n", "v1", G_MAXINT},
        {"\n:\n::\nnonsense", "v2", G_MAXINT},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        note("%s", cases[i].memberships);
        CHECK(gst_jfif_cpu_quota(cases[i].memberships, cases[i].mounts) == cases[i].quota);
    }
    shell("rm -r v1 v2 inside");
}

/* Returns the threads that the last frame gets, of four. All times are for one thread. */
static int threads_after(GstJfifPace *pace, GstJfifMoment *now, int frames, int interval, int codec,
                         int neighbours)
{
    int threads = 0;
    for (int i = 0; i < frames; i++) {
        threads = gst_jfif_pace_begin(pace, *now, 4);
        int own = codec / threads;
        gst_jfif_pace_end(pace, (GstJfifMoment){now->wall + own, now->cpu + own}, threads);
        *now = (GstJfifMoment){now->wall + MAX(interval, own + neighbours),
                               now->cpu + own + neighbours};
    }
    return threads;
}

ELEMENT_TEST(threads_rest_only_while_one_has_time_to_spare)
{
    GstJfifPace pace = {0};
    GstJfifMoment now = {1000000, 0};
    CHECK(threads_after(&pace, &now, 1, 33000, 2000, 0) == 4);
    CHECK(threads_after(&pace, &now, 10, 33000, 2000, 0) == 1);
    /* Two frames come together. */
    CHECK(threads_after(&pace, &now, 1, 0, 2000, 0) == 1);
    CHECK(threads_after(&pace, &now, 1, 33000, 2000, 0) == 1);
    /* Nothing paces the stream. */
    CHECK(threads_after(&pace, &now, 3, 0, 2000, 0) == 4);
    for (int i = 0; i < 20; i++)
        CHECK(threads_after(&pace, &now, 1, 33000, 25000, 0) == 4);
    for (int i = 0; i < 20; i++)
        CHECK(threads_after(&pace, &now, 1, 33000, 2000, 25000) == 4);
}

/* As on Windows, whose clock for a thread moves only at each tick. */
ELEMENT_TEST(a_coarse_clock_still_tells_a_calm_stream_from_a_busy_one)
{
    enum { TICK = 15625, FRAMES = 600 };
    static const int cases[][2] = {
        {33333, 2000}, {16667, 1000}, {33333, 28000}, {16667, 15000}, {0, 2000}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        GstJfifPace pace = {0};
        GstJfifMoment now = {.tick = TICK};
        int alone = 0;
        for (gint64 frame = 1; frame <= FRAMES; frame++) {
            now.wall = MAX(frame * cases[i][0], now.wall);
            int threads = gst_jfif_pace_begin(&pace, now, 4);
            gint64 end = now.wall + cases[i][1] / threads;
            now = (GstJfifMoment){end, now.cpu + (end / TICK - now.wall / TICK) * TICK, TICK};
            gst_jfif_pace_end(&pace, now, threads);
            alone += threads == 1;
        }
        note("case %zu: %d frames on one thread", i, alone);
        CHECK(i < 2 ? alone > FRAMES * 9 / 10 : alone <= (cases[i][0] ? FRAMES / 4 : 0));
    }
}

/* Each job waits for the other to start, which it can do only on a second thread. */
static void meet(void *arrivals, int job)
{
    (void)job;
    g_atomic_int_inc((gint *)arrivals);
    for (int waited = 0; g_atomic_int_get((gint *)arrivals) < 2; waited++) {
        CHECK(waited < 30000);
        g_usleep(1000);
    }
}

ELEMENT_TEST(the_pool_runs_jobs_at_the_same_time)
{
    JfifThreads threads = gst_jfif_threads(2);
    threads.run(threads.pool, meet, &(gint){0}, 2);
}

static GString *logged;

static void keep_line(GstDebugCategory *category, GstDebugLevel level, const char *file,
                      const char *function, int line, GObject *object, GstDebugMessage *message,
                      gpointer unused)
{
    (void)level, (void)file, (void)function, (void)line, (void)object, (void)unused;
    if (g_str_has_prefix(gst_debug_category_get_name(category), "jfif"))
        g_string_append_printf(logged, "%s %s\n", gst_debug_category_get_name(category),
                               gst_debug_message_get(message));
}

static void expect_logged_once(const char *words)
{
    note("wanted \"%s\" once", words);
    const char *found = strstr(logged->str, words);
    CHECK(found && !strstr(found + 1, words));
}

static void keep_log(const char *thresholds)
{
    ignore_leaks = true; /* GStreamer lets go of its old list of log functions on purpose. */
    logged = g_string_new(NULL);
    gst_debug_remove_log_function(gst_debug_log_default);
    gst_debug_add_log_function(keep_line, NULL, NULL);
    gst_debug_set_threshold_from_string(thresholds, TRUE);
}

ELEMENT_TEST(each_decision_is_logged_and_threads_follow_the_affinity)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
    keep_log("jfif*:4");
    free_run(launch("videotestsrc num-buffers=3 ! video/x-raw,format=YUY2,width=1280,height=720 ! "
                    "jfifenc ! jfifdec n-threads=3 ! compositor !"));
    for (int i = 0; i < 2; i++) {
        g_autofree char *host =
            g_strdup_printf("%s CPU tier: %s; usable CPUs: 1", i ? "jfifenc" : "jfifdec",
                            jfif_cpu_name(jfif_cpu_detect()));
        expect_logged_once(host);
    }
    expect_logged_once("jfifenc Driver: slices; threads: 1");
    expect_logged_once("jfifdec Driver: lanes; threads: 3");
    expect_logged_once("jfifdec Framing: a frame in each buffer");
    expect_logged_once("jfifdec Format: I420, since a mixer");
    CHECK(strstr(logged->str, "jfifenc Format: image/jpeg") && !strstr(logged->str, "Frame: "));
}

static GstStructure *stats_of(GstElement *element, const char *name)
{
    GstStructure *stats;
    g_object_get(element, "stats", &stats, NULL);
    CHECK(gst_structure_has_name(stats, name));
    return stats;
}

static void fall_behind(Run *run)
{
    gst_element_send_event(element(run, "it"),
                           gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, GST_SECOND, 0));
}

ELEMENT_TEST(each_frame_that_is_read_is_counted_and_logged)
{
    keep_log("jfif*:6");
    File whole = sample_jpeg(I420, 64, 48, 1), cut_short = {whole.data, whole.size - 100},
         broken = {whole.data, 30};
    for (int decodes = 0; decodes < 2; decodes++) {
        const char *name = decodes ? "jfifdec" : "jfiftran";
        g_autoptr(Run) run = prepare("appsrc name=src ! %s name=it !", name);
        at_buffer(run, "it", 1, fall_behind);
        push_files(run, FRAMED, (File[]){cut_short, broken, whole, whole, whole}, 5);
        finish(run);
        GstElement *it = element(run, "it");
        g_autofree char *type = g_strdup_printf("application/x-%s-stats", name);
        gst_structure_free(stats_of(it, type));
        CHECK(stat_of(it, "decoded") == (decodes ? 2 : 4) && stat_of(it, "damaged") == 1 &&
              stat_of(it, "skipped") == 1 && stat_of(it, "late") == (decodes ? 2 : 0));
        CHECK(stat_of(it, "bytes") == 4 * whole.size - 70);
        g_autofree char *pattern = g_strdup_printf(
            "%s Frame: %zu bytes; 64x48; process: baseline; driver: \\w+; threads: 1; result: "
            "damaged, "
            ".*Frame: 30 bytes; 0x0; process: none; [^\n]*skipped, .*sound(.*%s\n){2}",
            name, cut_short.size, decodes ? "late" : "sound");
        note("%s", logged->str);
        CHECK(g_regex_match_simple(pattern, logged->str, G_REGEX_DOTALL, 0));
    }
}

ELEMENT_TEST(each_frame_that_is_encoded_is_counted_and_logged)
{
    keep_log("jfif*:6");
    static const struct {
        const char *properties, *logged;
        int least_quality, most_quality, dropped;
    } cases[] = {{"quality=33 mode=progressive", "process: progressive", 33, 33, 0},
                 {"quality=0 arithmetic=true", "process: arithmetic sequential", 0, 0, 0},
                 {"quality=95 max-frame-size=1500", "process: baseline", 2, 90, 0},
                 {"quality=5 bitrate=900", "result: encoded", 90, 100, 0},
                 {"mode=lossless", "process: lossless", -1, -1, 0},
                 {"qos=true", "dropped, it is late", 85, 85, 3}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        note("%s", cases[i].properties);
        g_string_truncate(logged, 0);
        g_autoptr(Run) run =
            prepare(RAW_CLIP(5, "I420") " ! jfifenc name=it %s !", cases[i].properties);
        if (cases[i].dropped)
            at_buffer(run, "it", 1, fall_behind);
        finish(run);
        GstElement *it = element(run, "it");
        g_autoptr(GstStructure) stats = stats_of(it, "application/x-jfifenc-stats");
        guint64 bytes = 0;
        for (guint n = 0; n < run->samples->len; n++)
            bytes += gst_buffer_get_size(buffer_at(run, (int)n));
        int quality;
        CHECK(gst_structure_get_int(stats, "quality", &quality));
        note("%s: quality %d", cases[i].properties, quality);
        CHECK(quality >= cases[i].least_quality && quality <= cases[i].most_quality);
        CHECK(stat_of(it, "encoded") == run->samples->len && stat_of(it, "bytes") == bytes &&
              stat_of(it, "dropped") == (guint64)cases[i].dropped &&
              run->samples->len == 5U - (guint)cases[i].dropped);
        g_auto(GStrv) lines = g_strsplit(logged->str, "jfifenc Frame: ", -1);
        CHECK(g_strv_length(lines) == 6 && strstr(lines[5], "; 96x64; ") &&
              strstr(lines[5], cases[i].logged));
    }
}
