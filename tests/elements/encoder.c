/* jfifenc: caps, buffers and properties. */
#include "elements/runs.h"

#include "syntax/markers.h"

#define SOURCE(count, format)                                                                      \
    "videotestsrc num-buffers=" #count                                                             \
    " ! video/x-raw,width=96,height=64,framerate=25/1,format=" format

ELEMENT_TEST(caps_are_truthful_and_downstream_has_a_say)
{
    static const struct {
        const char *input, *chain;
        int sof;
        const char *caps;
    } cases[] = {
        {"I420", "", 0,
         "sampling=YCbCr-4:2:0,colorspace=sYUV,parsed=true,width=96,framerate=25/"
         "1,pixel-aspect-ratio=1/1,colorimetry=1:4:0:0"},
        {"YUY2", "", 0, "sampling=YCbCr-4:2:2"},
        {"BGRx", "", 0, "sampling=YCbCr-4:2:0"},
        {"GRAY8", "", 0, "sampling=GRAYSCALE,colorspace=GRAY"},
        {"I420", "subsampling=410", 0, "sampling=YCbCr-4:1:0"},
        {"I420", "precision=12", 1, "parsed=true"},
        {"I420", "hierarchy-levels=2 mode=progressive arithmetic=true", 10, "parsed=true"},
        {"RGB", "mode=lossless", 3, "sampling=RGB,colorspace=sRGB"},
        {"Y444", "! image/jpeg,sampling=YCbCr-4:2:2", 0, "sampling=YCbCr-4:2:2"},
        {"I420", "! image/jpeg,sof-marker=1", 1, "parsed=true"},
        {"I420", "! image/jpeg,sof-marker=2", 2, "parsed=true"},
        {"I420", "! image/jpeg,sof-marker=9", 9, "parsed=true"},
        {"GRAY8", "! image/jpeg,sof-marker=11", 11, "parsed=true"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            launch(SOURCE(2, "%s") " ! jfifenc %s !", cases[i].input, cases[i].chain);
        expect_frames(run, 2);
        g_autofree char *caps =
            g_strdup_printf("image/jpeg,sof-marker=%d,%s", cases[i].sof, cases[i].caps);
        CHECK(caps_match(run, 0, caps) &&
              find_marker(file_at(run, 0), MARKER_SOF0 + cases[i].sof, 0));
        GstBuffer *buffer = buffer_at(run, 1);
        CHECK(GST_BUFFER_PTS(buffer) == FRAME_TIME && GST_BUFFER_DTS(buffer) == FRAME_TIME);
        CHECK(GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_MARKER) &&
              !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT));
    }
}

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
        g_autoptr(Run) run = launch(SOURCE(1, "I420") " ! jfifenc %s !", cases[i][0]);
        expect_error(run, cases[i][1]);
        expect_error(run, cases[i][2]);
    }
}

ELEMENT_TEST(deep_formats_are_offered_only_on_request)
{
    g_autoptr(Run) refused = launch(SOURCE(1, "Y444_16LE") " ! jfifenc !");
    g_autoptr(Run) converted = launch(SOURCE(1, "Y444_16LE") " ! videoconvert ! jfifenc !");
    CHECK(refused->error && caps_match(converted, 0, "image/jpeg,sof-marker=0"));
}

ELEMENT_TEST(lossless_video_returns_every_bit)
{
    static const char *const cases[][2] = {{"NV12,colorimetry=bt709,chroma-site=mpeg2", "bt709"},
                                           {"I422_12LE,colorimetry=bt601", "bt601"},
                                           {"RGBA64_LE", "bt601"},
                                           {"GRAY16_LE", "1:4:0:0"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) original = launch(SOURCE(1, "%s") " !", cases[i][0]);
        g_autoptr(Run) back =
            launch(SOURCE(1, "%s") " ! jfifenc mode=lossless ! jfifdec input-colorimetry=%s ! "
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
        launch(SOURCE(1, "I420") " ! jfifenc quality=10 quant-tables=\"%s\" !", numbers->str);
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
    g_autoptr(Run) run = launch(SOURCE(5, "I420") " ! jfifenc tables=first ! jfifdec !");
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

ELEMENT_TEST(a_frame_that_cannot_fit_is_dropped_with_one_warning)
{
    g_autoptr(Run) run = launch(SOURCE(3, "I420") " ! jfifenc max-frame-size=300 !");
    expect_frames(run, 0);
    CHECK(run->warnings == 1 && strstr(run->warning, "max-frame-size"));
}

ELEMENT_TEST(late_frames_are_dropped_by_both_elements)
{
    for (int encoding = 0; encoding < 2; encoding++) {
        GstHarness *harness =
            encoder_harness(encoding ? "jfifenc qos=true" : "jfifenc ! jfifdec", "25/1");
        gst_harness_push(harness, noise_at(0));
        gst_harness_push_upstream_event(
            harness, gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, GST_SECOND, 0));
        for (guint64 time = FRAME_TIME; time < 4 * GST_SECOND; time *= 90)
            CHECK(gst_harness_push(harness, noise_at(time)) == GST_FLOW_OK);
        CHECK(gst_harness_buffers_received(harness) == 2);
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

ELEMENT_TEST(presets_keep_the_settings)
{
    g_autoptr(GstElement) loaded = gst_object_ref_sink(gst_element_factory_make("jfifenc", NULL));
    g_autofree char *folder = g_get_current_dir();
    write_file("GstJfifEnc.prs",
               keep_file(copy_file(
                   TEXT("[_presets_]\nelement-name=GstJfifEnc\nversion=1.0\n[small]\nquality="
                        "40\neffort=best\nsubsampling=420\nquant-tables=NULL\n"))));
    gst_preset_set_app_dir(folder);
    CHECK(gst_preset_load_preset(GST_PRESET(loaded), "small"));
    int quality, effort, subsampling;
    g_autofree char *tables = NULL;
    g_object_get(loaded, "quality", &quality, "effort", &effort, "subsampling", &subsampling,
                 "quant-tables", &tables, NULL);
    CHECK(quality == 40 && effort == 2 && subsampling == 420 && !tables);
}
