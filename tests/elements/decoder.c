/* SPDX-License-Identifier: MIT */
/* jfifdec: what it does with bad input, and what it says of it. */
#include "elements/runs.h"

#include "syntax/markers.h"

#include <sys/resource.h>

static File cut_jpeg(int seed)
{
    File file = sample_jpeg(I420, 64, 64, seed);
    file.size = (scan_data_start(file) + file.size) / 2;
    return file;
}

ELEMENT_TEST(bad_frames_are_told_apart_and_the_stream_goes_on)
{
    const File good = sample_jpeg(I420, 64, 64, 1), junk = {good.data + 300, 200}, empty = {0};
    const File frames[] = {junk, good, cut_jpeg(2), empty, cut_jpeg(3), junk, good};
    g_autoptr(Run) run = feed(FRAMED, frames, 7, "jfifdec name=dec");
    expect_frames(run, 4);
    static const int slots[] = {1, 2, 4, 6};
    for (int i = 0; i < 4; i++)
        CHECK(GST_BUFFER_PTS(buffer_at(run, i)) == (guint64)slots[i] * FRAME_TIME &&
              is_corrupted(buffer_at(run, i)) == (i == 1 || i == 2));
    CHECK(largest_difference_in(image_at(run, 2), image_at(run, 0), 48, 64) == 0);
    GstElement *decoder = element(run, "dec");
    CHECK(stat_of(decoder, "decoded") == 4 && stat_of(decoder, "damaged") == 2 &&
          stat_of(decoder, "skipped") == 3 && run->warnings == 3);

    g_autoptr(Run) discarding =
        feed(FRAMED, frames, 7, "jfifdec discard-corrupted-frames=true max-errors=1");
    expect_frames(discarding, 2);
    g_autoptr(Run) strict =
        feed(FRAMED, (File[]){good, junk, junk, good}, 4, "jfifdec max-errors=1");
    expect_error(strict, "max-errors");
}

ELEMENT_TEST(a_skipped_buffer_repeats_the_last_frame_on_request)
{
    const File good = sample_jpeg(I420, 64, 64, 1), junk = {good.data + 300, 200}, empty = {0};
    const File frames[] = {junk, good, empty, junk, sample_jpeg(I420, 48, 32, 2), junk, good};
    g_autoptr(Run) run = feed(FRAMED, frames, 7, "jfifdec name=dec repeat-skipped=true");
    expect_frames(run, 6);
    static const int originals[] = {0, 0, 0, 3, 3, 5};
    for (int i = 0; i < 6; i++)
        CHECK(GST_BUFFER_PTS(buffer_at(run, i)) == (guint64)(i + 1) * FRAME_TIME &&
              is_corrupted(buffer_at(run, i)) == (originals[i] != i) &&
              largest_difference(image_at(run, i), image_at(run, originals[i])) == 0);
    CHECK(stat_of(element(run, "dec"), "decoded") == 3 &&
          stat_of(element(run, "dec"), "skipped") == 4);
    g_autoptr(Run) strict = feed(FRAMED, frames + 1, 3, "jfifdec repeat-skipped=true max-errors=1");
    expect_error(strict, "max-errors");
}

ELEMENT_TEST(the_fill_is_grey_on_request_in_stills_and_after_a_flush)
{
    const File frames[] = {sample_jpeg(I420, 64, 64, 1), cut_jpeg(2)};
    g_autoptr(Run) grey = feed(FRAMED, frames, 2, "jfifdec conceal=grey");
    g_autoptr(Run) stills = feed(NULL, frames, 2, "jfifdec");
    CHECK(get(image_at(grey, 1), 0, 60, 60) == 128 &&
          largest_difference(image_at(grey, 1), image_at(stills, 1)) == 0);

    GstHarness *harness = gst_harness_new("jfifdec");
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_set_src_caps_str(harness, FRAMED);
    gst_buffer_unref(gst_harness_push_and_pull(harness, buffer_of(frames[0])));
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    g_autoptr(GstBuffer) flushed = gst_harness_push_and_pull(harness, buffer_of(frames[1]));
    File expected = file_at(grey, 1);
    CHECK(gst_buffer_memcmp(flushed, 0, expected.data, expected.size) == 0);
    gst_harness_teardown(harness);
}

static File claiming(JfifBytes size)
{
    File file = copy_file(bytes_of(sample_jpeg(I420, 16, 16, 1)));
    splice(&file, find_marker(file, MARKER_SOF0, 0) + 5, 4, size);
    return keep_file(file);
}

/* 16384 pixels square, in some 100 bytes. */
static File huge_blank(void)
{
    File file = keep_file(encode_pattern(
        (JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS, .coding.arithmetic = true}, RGB, 8,
        8, FLAT, 1));
    memcpy(file.data + find_marker(file, MARKER_SOF0 + 11, 0) + 5, "\x40\0\x40\0", 4);
    return file;
}

/* Says so if it cannot. ASan reserves terabytes, and QEMU ignores the call. */
static gboolean cap_memory(void)
{
    enum { CAP = 200 << 20 };
    struct rlimit limit = {CAP, CAP};
#if !defined(__SANITIZE_ADDRESS__)
    CHECK(setrlimit(RLIMIT_DATA, &limit) == 0);
#endif
    CHECK(getrlimit(RLIMIT_DATA, &limit) == 0);
    if (limit.rlim_cur != CAP)
        g_print("ok # SKIP the checks that need setrlimit\n");
    return limit.rlim_cur == CAP;
}

ELEMENT_TEST(a_stream_with_no_picture_ends_in_an_error_that_names_the_cause)
{
    File huge = keep_file(
        encode_pattern((JfifEncoderSettings){.coding.arithmetic = true}, Y444, 8, 8, FLAT, 1));
    memset(huge.data + find_marker(huge, MARKER_SOF0 + 9, 0) + 5, 0xfe, 4);
    const struct {
        File file;
        const char *properties, *words;
    } cases[] = {
        {keep_file(copy_file(TEXT("\x89PNG\r\n\x1a\n....\xff\xd8\xff\xc0\0\2 ...."))), "",
         "this is a PNG file"},
        {keep_file(copy_file(TEXT("\xff\xd8\xff\xf7\0\x0b\x08\0\1\0\1\1\1\x11\0"))), "",
         "JPEG-LS is not supported"},
        {keep_file(copy_file(TEXT("plain text"))), "", "no JPEG start marker"},
        {claiming(TEXT("\xea\x60\xea\x60")), "", "60000x60000 is over max-pixels"},
        {claiming(TEXT("\x3e\x80\x3e\x80")), "", "next to no data"},
        {sample_jpeg(I420, 64, 64, 1), "max-frame-size=1000", "max-frame-size"},
        {huge_blank(), "", "max-cost"},
        {huge, "max-pixels=0 max-cost=0", "too large for a GStreamer video frame"},
    };
    cap_memory();
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = feed(i % 2 ? FRAMED : NULL, &cases[i / 2].file, 1, "jfifdec %s",
                                  cases[i / 2].properties);
        expect_error(run, cases[i / 2].words);
        CHECK(run->samples->len == 0);
    }
}

ELEMENT_TEST(an_output_buffer_that_cannot_be_had_costs_only_its_frame)
{
    if (!cap_memory())
        return;
    const File good = sample_jpeg(I420, 64, 64, 1), frames[] = {good, huge_blank(), good};
    static const char *const chains[] = {
        "", "! videoconvert ! video/x-raw,format=v308 ! videoscale ! video/x-raw,width=8,height=8"};
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        g_autoptr(Run) run = feed(FRAMED, frames, 3, "jfifdec max-cost=0 %s", chains[i]);
        expect_frames(run, 2);
        CHECK(run->warnings == 1 && strstr(run->warning, "memory"));
    }
}

static GstPadProbeReturn note_arrival(GstPad *pad, GstPadProbeInfo *info, gpointer queue)
{
    (void)pad;
    if (GST_QUERY_TYPE(info->data) == GST_QUERY_ALLOCATION)
        g_async_queue_push(queue, queue);
    return GST_PAD_PROBE_OK;
}

/* Left alone, each would take many seconds and then be counted. */
ELEMENT_TEST(a_flush_or_a_state_change_gives_up_the_frame)
{
    File huge = huge_blank();
    for (int flushes = 0; flushes < 2; flushes++) {
        g_autoptr(Run) run =
            prepare("appsrc name=src ! jfifdec name=dec max-cost=0 scale=eighth !");
        g_autoptr(GAsyncQueue) arrivals = g_async_queue_new();
        GstElement *decoder = element(run, "dec");
        gst_pad_add_probe(decoder->srcpads->data, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, note_arrival,
                          arrivals, NULL);
        push_files(run, FRAMED, &huge, 1);
        g_async_queue_pop(arrivals);
        g_usleep(50000);
        if (flushes) {
            gst_pad_send_event(decoder->sinkpads->data, gst_event_new_flush_start());
            gst_pad_send_event(decoder->sinkpads->data, gst_event_new_flush_stop(TRUE));
        }
        gst_element_set_state(run->pipeline, GST_STATE_READY);
        CHECK(stat_of(decoder, "decoded") == 0 && stat_of(decoder, "skipped") == 0);
        push_files(run, FRAMED, (File[]){sample_jpeg(I420, 64, 64, 1)}, 1);
        expect_frames(finish(run), 1);
    }
}

static long peak_kilobytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

/* A sanitizer keeps freed memory for a while, so there only the frames can be checked. */
static void check_growth_since(long before, long kilobytes)
{
    note("peak memory went from %ld to %ld kB", before, peak_kilobytes());
#if defined(__SANITIZE_ADDRESS__)
    (void)kilobytes;
#else
    CHECK(peak_kilobytes() - before < kilobytes);
#endif
}

ELEMENT_TEST(a_frame_that_never_ends_costs_only_the_limit)
{
    GstHarness *harness = gst_harness_new("jfifdec");
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_BYTES);
    g_object_set(harness->element, "max-frame-size", (guint64)1000000, NULL);
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    gst_harness_push(harness, buffer_of(cut_jpeg(1)));
    long before = peak_kilobytes();
    for (int i = 0; i < 2000; i++)
        CHECK(gst_harness_push(harness, gst_buffer_new_wrapped(g_malloc0(100000), 100000)) ==
              GST_FLOW_OK);
    check_growth_since(before, 5000);
    gst_harness_push(harness, buffer_of(sample_jpeg(I420, 16, 16, 1)));
    CHECK(gst_harness_buffers_received(harness) == 1 && stat_of(harness->element, "skipped") == 1);
    gst_harness_teardown(harness);
}

ELEMENT_TEST(soak)
{
    enum { FRAMES = 100000, KINDS = 7 };
    File files[KINDS], expected[KINDS];
    for (int i = 0; i < KINDS; i++) {
        files[i] = keep_file(
            encode_pattern((JfifEncoderSettings){.quality = 80, .coding.restart_interval = i % 3},
                           Y42B, 48, 32, SCENE, (uint64_t)i));
        g_autoptr(Run) run = feed(FRAMED, &files[i], 1, "jfifdec");
        expected[i] = file_at(run, 0);
    }
    GstHarness *harness = gst_harness_new("jfifdec");
    g_object_set(harness->element, "max-pixels", (guint64)100000, NULL);
    gst_harness_set_src_caps_str(harness, FRAMED);
    Random random = {1};
    long settled = 0;
    for (int i = 0; i < FRAMES; i++) {
        File file = copy_file(bytes_of(files[i % KINDS]));
        bool harmed = one_in(&random, 10);
        if (harmed)
            damage_at_random(&file, 0, &random);
        GstBuffer *buffer = buffer_of(file);
        GST_BUFFER_PTS(buffer) = (guint64)i * FRAME_TIME;
        CHECK(gst_harness_push(harness, buffer) == GST_FLOW_OK);
        g_autoptr(GstBuffer) output = gst_harness_try_pull(harness);
        CHECK(harmed || (output && GST_BUFFER_PTS(output) == (guint64)i * FRAME_TIME &&
                         !is_corrupted(output) &&
                         gst_buffer_memcmp(output, 0, expected[i % KINDS].data,
                                           expected[i % KINDS].size) == 0));
        for (GstEvent *event; (event = gst_harness_try_pull_event(harness));)
            gst_event_unref(event);
        free_file(&file);
        settled = i == FRAMES / 5 ? peak_kilobytes() : settled;
    }
    check_growth_since(settled, 1500);
    CHECK(stat_of(harness->element, "damaged") > FRAMES / 50 &&
          stat_of(harness->element, "decoded") + stat_of(harness->element, "skipped") >
              FRAMES - 100);
    gst_harness_teardown(harness);
}

ELEMENT_TEST(a_video_of_blank_frames_lasts_and_a_file_of_them_keeps_its_bound)
{
    g_autoptr(Run) source = launch("videotestsrc num-buffers=1 pattern=black ! "
                                   "video/x-raw,width=640,height=480 ! jfifenc arithmetic=true !");
    File files[40];
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++)
        files[i] = file_at(source, 0);
    for (int i = 0; i < 4; i++) {
        g_autoptr(Run) run = feed(i % 2 ? FRAMED : NULL, files, 40, "%s max-cost=20",
                                  i / 2 ? "jfiftran" : "jfifdec");
        CHECK((run->samples->len == 40) == i % 2);
    }
}

ELEMENT_TEST(a_file_does_not_get_a_videos_allowance_for_its_first_timestamp)
{
    File file =
        keep_file(encode_pattern((JfifEncoderSettings){.quality = 100, .coding.arithmetic = true},
                                 I420, 320, 240, NOISE, 1));
    CHECK(g_file_set_contents("costly.jpg", (const char *)file.data, (gssize)file.size, NULL));
    g_autoptr(Run) video = feed(FRAMED, &file, 1, "jfifdec max-cost=2");
    g_autoptr(Run) still = launch("filesrc location=costly.jpg ! jfifdec max-cost=2 !");
    CHECK(video->samples->len == 1);
    CHECK(still->samples->len == 0);
    CHECK(still->error && strstr(still->error, "max-cost"));
}

static GstPadProbeReturn check_and_soil(GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
    (void)pad, (void)unused;
    GstMapInfo map;
    CHECK(gst_buffer_map(info->data, &map, GST_MAP_READ));
    for (gsize at = 0; at < map.size; at++)
        CHECK(at % 8 < 5 || map.data[at] == 0);
    memset(map.data, 0xaa, map.size);
    gst_buffer_unmap(info->data, &map);
    return GST_PAD_PROBE_OK;
}

ELEMENT_TEST(row_padding_shows_nothing_of_a_buffers_last_use)
{
    File file = sample_jpeg(GRAY8, 5, 3, 1);
    g_autoptr(Run) run =
        prepare("appsrc name=src ! jfifdec ! fakesink name=last enable-last-sample=false");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element(run, "last"), "sink");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, check_and_soil, NULL, NULL);
    push_files(run, FRAMED, (File[]){file, file, file, file}, 4);
    CHECK(!finish(run)->error);
}
