/* SPDX-License-Identifier: MIT */
/* jfifenc: properties and buffers. */
#include "common/raw_formats.h"
#include "elements/runs.h"

#include "syntax/markers.h"

ELEMENT_TEST(settings_that_clash_are_both_named)
{
    static const char *const cases[][3] = {
        {"mode=lossless bitrate=100", "bitrate", "mode=lossless"},
        {"precision=10", "precision", "mode=sequential"},
        {"huffman=standard mode=progressive", "huffman=standard", "mode=progressive"},
        {"huffman=optimal arithmetic=true", "huffman", "arithmetic"},
        {"mode=lossless subsampling=444", "subsampling", "lossless"},
        {"mode=lossless precision=3 point-transform=3", "point-transform", "precision"},
        {"quant-tables=\"1 2 3\"", "quant-tables", "64"},
        {"quant-tables=\"1 0\"", "quant-tables", "number 2"},
        {"mode=progressive ! image/jpeg,sof-marker=0", "mode", "sof-marker"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = launch(RAW_CLIP(1, "I420") " ! jfifenc %s !", cases[i][0]);
        expect_error(run, cases[i][1]);
        expect_error(run, cases[i][2]);
    }
}

ELEMENT_TEST(deep_input_arrives_deep_and_gives_a_baseline_file)
{
    static const char *const formats[] = {"Y444_16LE", "Y444_10LE", "P012_LE", "v210",
                                          "RGB10A2_LE"};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autoptr(Run) run =
            launch(RAW_CLIP(1, "%s") " ! videoconvert name=convert ! jfifenc !", formats[i]);
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(element(run, "convert")->srcpads->data);
        GstVideoInfo info;
        CHECK(gst_video_info_from_caps(&info, caps) && info.finfo->depth[0] > 8);
        CHECK(caps_match(run, 0, "image/jpeg,sof-marker=0"));
    }
    g_autoptr(Run) unforced = launch("videotestsrc name=source num-buffers=1 ! jfifenc !");
    CHECK(sends(unforced, "source", "video/x-raw,format={" GST_JFIF_8_BIT_FORMATS "}"));
}

ELEMENT_TEST(lossless_video_returns_every_bit)
{
    static const char *const cases[][2] = {{"NV12,colorimetry=bt709,chroma-site=mpeg2", "bt709"},
                                           {"I422_12LE,colorimetry=bt601", "bt601"},
                                           {"RGBA64_LE", "bt601"},
                                           {"GRAY16_LE", "1:4:0:0"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) original = launch(RAW_CLIP(1, "%s") " !", cases[i][0]);
        g_autoptr(Run) back =
            launch(RAW_CLIP(1, "%s") " ! jfifenc mode=lossless ! jfifdec input-colorimetry=%s ! "
                                     "video/x-raw,format=%s !",
                   cases[i][0], cases[i][1], cases[i][0]);
        CHECK(largest_difference(image_at(original, 0), image_at(back, 0)) == 0);
    }
}

ELEMENT_TEST(quant_tables_are_used_unscaled_in_row_order)
{
    g_autoptr(GString) numbers = g_string_new("1");
    for (int i = 2; i <= 192; i++)
        g_string_append_printf(numbers, i % 8 ? ",%d" : ", %d", i);
    g_autoptr(Run) run =
        launch(RAW_CLIP(1, "I420") " ! jfifenc quality=10 quant-tables=\"%s\" !", numbers->str);
    File file = file_at(run, 0);
    CHECK(memcmp(file.data + find_marker(file, MARKER_DQT, 0) + 4, "\0\1\2\x09\x11", 5) == 0);
    CHECK(memcmp(file.data + find_marker(file, MARKER_DQT, 2) + 4, "\2\x81\x82\x89", 4) == 0);
}

ELEMENT_TEST(snapshot_gives_one_frame)
{
    g_autoptr(Run) run = launch("videotestsrc ! jfifenc snapshot=true idct-method=float !");
    expect_frames(run, 1);
}

static GstHarness *encoder_harness(const char *description, const char *rate)
{
    GstHarness *harness = gst_harness_new_parse(description);
    g_autofree char *caps =
        g_strdup_printf("video/x-raw,format=GRAY8,width=128,height=128,framerate=%s", rate);
    gst_harness_set_src_caps_str(harness, caps);
    return harness;
}

static GstBuffer *noise_at(GstClockTime time)
{
    guint8 *noise = g_malloc((gsize)128 * 128);
    random_fill(&(Random){time}, noise, (size_t)128 * 128);
    GstBuffer *buffer = gst_buffer_new_wrapped(noise, (gsize)128 * 128);
    GST_BUFFER_PTS(buffer) = time;
    return buffer;
}

ELEMENT_TEST(abbreviated_frames_are_delta_units_until_a_key_unit_is_forced)
{
    GstHarness *harness = encoder_harness("jfifenc name=enc tables=first", "25/1");
    for (guint64 i = 0; i < 6; i++) {
        if (i == 2)
            gst_harness_push_upstream_event(
                harness, gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 1));
        if (i == 4)
            gst_harness_set(harness, "jfifenc", "quality", 20, NULL);
        g_autoptr(GstBuffer) buffer = gst_harness_push_and_pull(harness, noise_at(i * FRAME_TIME));
        CHECK(GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT) == (i % 2 == 1));
    }
    gst_harness_teardown(harness);
    g_autoptr(Run) run = launch(RAW_CLIP(5, "I420") " ! jfifenc tables=first ! jfifdec !");
    expect_frames(run, 5);
}

ELEMENT_TEST(bitrate_goes_by_the_rate_or_else_the_timestamps)
{
    for (int has_rate = 0; has_rate < 2; has_rate++) {
        GstHarness *harness = encoder_harness("jfifenc bitrate=800", has_rate ? "20/1" : "0/1");
        gsize bytes = 0;
        for (guint64 i = 0; i < 20; i++) {
            g_autoptr(GstBuffer) buffer =
                gst_harness_push_and_pull(harness, noise_at(i * GST_SECOND / 20));
            bytes += gst_buffer_get_size(buffer);
        }
        CHECK(bytes > 95000 && bytes < 105000);
        gst_harness_teardown(harness);
    }
    Run *run =
        prepare("appsrc name=src caps=video/x-raw,format=GRAY8,width=128,height=128,framerate=0/1 "
                "! jfifenc bitrate=800 !");
    gst_app_src_push_buffer(GST_APP_SRC(element(run, "src")), noise_at(GST_CLOCK_TIME_NONE));
    expect_error(finish(run), "frame rate");
    free_run(run);
}

static void cap_the_size(Run *run)
{
    g_object_set(element(run, "enc"), "max-frame-size", (guint64)300, NULL);
}

ELEMENT_TEST(a_frame_that_cannot_fit_is_dropped_and_a_stream_of_them_is_an_error)
{
    g_autoptr(Run) none = launch(RAW_CLIP(3, "I420") " ! jfifenc max-frame-size=300 !");
    expect_error(none, "max-frame-size");
    CHECK(none->samples->len == 0 && none->warnings == 1 &&
          strstr(none->warning, "max-frame-size"));

    g_autoptr(Run) some = prepare(RAW_CLIP(3, "I420") " ! jfifenc name=enc !");
    at_buffer(some, "enc", 0, cap_the_size);
    expect_frames(finish(some), 1);
    g_autoptr(Run) empty = launch(RAW_CLIP(0, "I420") " ! jfifenc !");
    expect_frames(empty, 0);
}

ELEMENT_TEST(late_frames_are_dropped_by_both_elements_unless_qos_is_off)
{
    static const char *const chains[] = {"jfifenc qos=true", "jfifenc ! jfifdec", "jfifenc",
                                         "jfifenc ! jfifdec qos=false"};
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        GstHarness *harness = encoder_harness(chains[i], "25/1");
        gst_harness_push(harness, noise_at(0));
        gst_harness_push_upstream_event(
            harness, gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, GST_SECOND, 0));
        for (guint64 time = FRAME_TIME; time < 4 * GST_SECOND; time *= 90)
            CHECK(gst_harness_push(harness, noise_at(time)) == GST_FLOW_OK);
        note("%s", chains[i]);
        CHECK(gst_harness_buffers_received(harness) == (i < 2 ? 2 : 3));
        gst_harness_teardown(harness);
    }
}

G_DECLARE_FINAL_TYPE(TestAllocator, test_allocator, TEST, ALLOCATOR, GstAllocator)
struct _TestAllocator {
    GstAllocator parent;
    GstMemory *last;
};
G_DEFINE_TYPE(TestAllocator, test_allocator, GST_TYPE_ALLOCATOR)

static GstMemory *allocate(GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
    return TEST_ALLOCATOR(allocator)->last = gst_allocator_alloc(NULL, size, params);
}

static void test_allocator_init(TestAllocator *self)
{
    (void)self;
}

static void test_allocator_class_init(TestAllocatorClass *class)
{
    GST_ALLOCATOR_CLASS(class)->alloc = allocate;
}

ELEMENT_TEST(output_comes_from_downstreams_allocator)
{
    g_autoptr(TestAllocator) allocator =
        gst_object_ref_sink(g_object_new(test_allocator_get_type(), NULL));
    for (int has_own = 0; has_own < 2; has_own++) {
        GstHarness *harness = encoder_harness("jfifenc", "25/1");
        gst_harness_set_propose_allocator(harness,
                                          has_own ? gst_object_ref(GST_ALLOCATOR(allocator)) : NULL,
                                          &(GstAllocationParams){.align = 255, .prefix = 512});
        g_autoptr(GstBuffer) buffer = gst_harness_push_and_pull(harness, noise_at(0));
        GstMemory *memory = gst_buffer_peek_memory(buffer, 0);
        GstMapInfo map;
        CHECK(gst_memory_map(memory, &map, GST_MAP_READ) && (guintptr)map.data % 256 == 0 &&
              memory->offset == 512 && (memory == allocator->last) == has_own);
        gst_memory_unmap(memory, &map);
        gst_harness_teardown(harness);
    }
}

ELEMENT_TEST(properties_and_caps_change_while_playing)
{
    static const char *const steps[][4] = {
        {"jfifenc", "subsampling", "444", "video/x-raw,format=Y444"},
        {"jfifdec", "scale", "half", "video/x-raw,width=64"},
        {"jfifenc", "precision", "12", "video/x-raw,format=Y444_12LE"},
        {"capsfilter", "caps", "video/x-raw,format=BGRx", "video/x-raw,format=BGRx"},
        {"jfifenc", "mode", "progressive", "video/x-raw,format=BGRx"},
    };
    GstHarness *harness = encoder_harness("jfifenc ! jfifdec ! capsfilter", "25/1");
    gst_buffer_unref(gst_harness_push_and_pull(harness, noise_at(0)));
    for (size_t i = 0; i <= G_N_ELEMENTS(steps); i++) {
        gboolean is_last = i == G_N_ELEMENTS(steps);
        if (is_last) {
            gst_harness_set_src_caps_str(
                harness, "video/x-raw,format=GRAY8,width=256,height=64,framerate=10/"
                         "1,pixel-aspect-ratio=4/3");
        } else {
            g_autoptr(GstElement) target = gst_harness_find_element(harness, steps[i][0]);
            gst_util_set_object_arg(G_OBJECT(target), steps[i][1], steps[i][2]);
        }
        gst_buffer_unref(gst_harness_push_and_pull(harness, noise_at((i + 1) * FRAME_TIME)));
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
        g_autoptr(GstCaps) wanted = gst_caps_from_string(
            is_last ? "video/x-raw,width=128,height=32,framerate=10/1,pixel-aspect-ratio=4/3"
                    : steps[i][3]);
        note("step %zu", i);
        CHECK(gst_caps_is_subset(caps, wanted));
    }
    gst_harness_teardown(harness);
}

static GstPadProbeReturn start_flush(GstPad *pad, GstPadProbeInfo *info, gpointer harness)
{
    (void)pad;
    if (GST_QUERY_TYPE(info->data) != GST_QUERY_ALLOCATION)
        return GST_PAD_PROBE_OK;
    gst_harness_push_event(harness, gst_event_new_flush_start());
    return GST_PAD_PROBE_REMOVE;
}

ELEMENT_TEST(a_frame_that_a_flush_overtakes_is_given_up_and_the_next_is_whole)
{
    enum { SIZE = 64 * 64 };
    GstHarness *harness = gst_harness_new("jfifenc");
    gst_harness_set_src_caps_str(harness,
                                 "video/x-raw,format=GRAY8,width=64,height=64,framerate=25/1");
    gst_pad_add_probe(harness->element->srcpads->data, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
                      start_flush, harness, NULL);
    g_autoptr(GstBuffer) frame = gst_buffer_new_wrapped(g_malloc0(SIZE), SIZE);
    CHECK(gst_harness_push(harness, gst_buffer_ref(frame)) == GST_FLOW_FLUSHING);

    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    CHECK(gst_harness_push(harness, gst_buffer_ref(frame)) == GST_FLOW_OK &&
          gst_harness_buffers_received(harness) == 1);
    g_autoptr(GstBuffer) jpeg = gst_harness_pull(harness);
    CHECK(gst_buffer_memcmp(jpeg, gst_buffer_get_size(jpeg) - 2, "\xff\xd9", 2) == 0);
    gst_harness_teardown(harness);
}

ELEMENT_TEST(the_background_shows_through_a_stills_alpha_and_padding_is_not_alpha)
{
    static const struct {
        const char *caps, *properties;
        int red, blue;
    } cases[] = {{"RGBA,framerate=0/1", "", 127, 255},
                 {"ARGB,framerate=0/1", "background=0xff0000", 127, 128},
                 {"RGBA64_LE,framerate=0/1", "precision=12", 127, 255},
                 {"RGBA,framerate=0/1", "alpha=ignore", 0, 255},
                 {"RGBA,framerate=0/1", "alpha=ignore background=0", 0, 255},
                 {"BGRx,framerate=0/1", "alpha=blend", 0, 255},
                 {"BGRA,framerate=0/1", "mode=lossless", 0, 255},
                 {"BGRA,framerate=30/1", "", 0, 255},
                 {"BGRA,framerate=30/1", "alpha=blend", 127, 255},
                 {"ABGR,framerate=30/1", "background=0", 0, 128}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            launch("videotestsrc num-buffers=1 pattern=solid-color foreground-color=0x800000ff ! "
                   "video/x-raw,format=%s ! jfifenc %s ! jfifdec ! video/x-raw,format=RGB !",
                   cases[i].caps, cases[i].properties);
        CHECK(ABS(get(image_at(run, 0), 0, 9, 9) - cases[i].red) <= 2);
        CHECK(ABS(get(image_at(run, 0), 2, 9, 9) - cases[i].blue) <= 2);
    }
}

ELEMENT_TEST(a_grabbed_screen_survives_a_border)
{
    static const char *const sources[] = {"! video/x-raw,framerate=30/1",
                                          "is-live=true ! video/x-raw,framerate=0/1"};
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++) {
        g_autoptr(Run) run =
            launch("videotestsrc num-buffers=1 pattern=solid-color foreground-color=0x00204080 %s,"
                   "format=BGRA,width=64,height=32 ! videoscale ! video/x-raw,width=64,height=64,"
                   "pixel-aspect-ratio=1/1 ! jfifenc ! jfifdec ! video/x-raw,format=RGB !",
                   sources[i]);
        CHECK(get(image_at(run, 0), 2, 32, 2) <= 2);
        CHECK(ABS(get(image_at(run, 0), 2, 32, 32) - 0x80) <= 2);
    }
}

ELEMENT_TEST(adaptive_subsampling_judges_what_shows)
{
    enum { SIDE = 64 };
    for (int blends = 0; blends < 2; blends++) {
        /* Red and blue lines, of which one pixel is not transparent. */
        guint8 pixels[SIDE * SIDE][4] = {{[3] = 255}};
        for (int i = 0; i < SIDE * SIDE; i++)
            pixels[i][i % 2 ? 0 : 2] = 255;
        g_autoptr(Run) run =
            feed("video/x-raw,format=RGBA,width=64,height=64,framerate=1/1",
                 &(File){*pixels, sizeof pixels}, 1, "jfifenc subsampling=adaptive alpha=%s",
                 blends ? "blend" : "ignore");
        CHECK(caps_match(run, 0,
                         blends ? "image/jpeg,sampling=YCbCr-4:2:0"
                                : "image/jpeg,sampling=YCbCr-4:4:4"));
    }
}
