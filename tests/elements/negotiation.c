/* SPDX-License-Identifier: MIT */
/* jfifdec: its caps on both sides, and when they change. */
#include "elements/runs.h"

#define CAMERA "camera num-buffers=12 ! image/jpeg,width=160,framerate=30/1"

ELEMENT_TEST(the_format_is_chosen_as_documented)
{
    static const struct {
        Layout layout;
        JfifEncoderSettings settings;
        const char *downstream, *chosen;
    } cases[] = {
        {Y42B, {0}, "identity", "Y42B"},
        {Y41B, {0}, "identity", "Y41B"},
        {RGB, {.subsampling = 440}, "identity", "Y444"},
        {RGB, {.subsampling = 410}, "videoconvert", "Y444"},
        {Y42B, {0}, "video/x-raw,format={Y42B,Y444,I420}", "I420"},
        {Y42B, {0}, "video/x-raw,format={GRAY8,NV12,RGB,YUY2}", "YUY2"},
        {Y42B, {0}, "video/x-raw,format={GRAY8,NV12,BGRx}", "BGRx"},
        {Y42B, {0}, "videoconvert ! video/x-raw,format=BGRx", "BGRx"},
        {Y42B, {0}, "videoconvert ! video/x-raw,format=v210", "Y42B"},
        {Y42B, {.coding.mode = JFIF_MODE_LOSSLESS}, "video/x-raw,format={I420,Y42B}", "Y42B"},
        {RGB, {.coding.mode = JFIF_MODE_LOSSLESS}, "identity", "RGB"},
        {GRAY8, {0}, "video/x-raw,format={I420,GRAY8}", "GRAY8"},
        {GRAY8, {.coding.precision = 12}, "identity", "GRAY16_LE"},
        {I420, {.coding.precision = 12}, "identity", "I420_12LE"},
        {Y42B, {.coding.precision = 12}, "identity", "I422_12LE"},
        {Y41B, {.coding.precision = 12}, "identity", "Y444_12LE"},
        {Y42B, {.coding.precision = 12}, "jfifenc", "I422_12LE"},
        {I420,
         {.coding.mode = JFIF_MODE_LOSSLESS, .coding.precision = 13},
         "identity",
         "Y444_16LE"},
        {RGB, {.coding.mode = JFIF_MODE_LOSSLESS, .coding.precision = 9}, "identity", "GBR_12LE"},
        {RGBA64, {.coding.mode = JFIF_MODE_LOSSLESS}, "identity", "RGBA64_LE"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        File file = keep_file(encode_pattern(cases[i].settings, cases[i].layout, 48, 16, SCENE, 1));
        g_autoptr(Run) run = feed(FRAMED, &file, 1, "jfifdec name=dec ! %s", cases[i].downstream);
        expect_frames(run, 1);
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(element(run, "dec")->srcpads->data);
        note("case %zu", i);
        CHECK(g_str_equal(gst_structure_get_string(gst_caps_get_structure(caps, 0), "format"),
                          cases[i].chosen));
    }
}

ELEMENT_TEST(colorimetry_is_converted_when_downstream_insists_or_the_device_lies)
{
    g_autoptr(Run) source =
        launch("videotestsrc pattern=red num-buffers=1 ! video/x-raw,format=I420,colorimetry=bt709 "
               "! jfifenc color-conversion=false quality=100 !");
    File file = file_at(source, 0);
    g_autoptr(Run) to_jfif = feed(FRAMED, &file, 1, "jfifdec input-colorimetry=bt709");
    CHECK(caps_match(to_jfif, 0, "video/x-raw," JFIF_COLOUR) &&
          ABS(get(image_at(to_jfif, 0), 0, 5, 5) - 76) <= 1);
    g_autoptr(Run) again = feed(FRAMED, &file, 1,
                                "jfifdec input-colorimetry=bt709 ! jfifenc quality=100 ! jfifdec ! "
                                "video/x-raw,colorimetry=bt709,chroma-site=mpeg2");
    CHECK(caps_match(again, 0, "video/x-raw,colorimetry=bt709,chroma-site=mpeg2") &&
          ABS(get(image_at(again, 0), 0, 5, 5) - 63) <= 1);
    g_autoptr(Run) nonsense = feed(FRAMED, &file, 1, "jfifdec input-colorimetry=purple");
    expect_error(nonsense, "input-colorimetry");
}

static void set_filter(Run *run, const char *caps)
{
    gst_util_set_object_arg(G_OBJECT(element(run, "filter")), "caps", caps);
}

/* A pool that does what the DMABuf pool of GStreamer 1.28 does, and calls back as a buffer is
 * taken, which is between the decoder's choice of format and its first pixel. */
G_DECLARE_FINAL_TYPE(TestPool, test_pool, TEST, POOL, GstVideoBufferPool)
struct _TestPool {
    GstVideoBufferPool parent;
};
G_DEFINE_TYPE(TestPool, test_pool, GST_TYPE_VIDEO_BUFFER_POOL)

enum { STRIDE_MASK = 255 };
static struct {
    Run *run;
    int buffers_taken;
    void (*on_buffer)(Run *run, int count);
} pools;

static gboolean set_config(GstBufferPool *pool, GstStructure *config)
{
    GstVideoAlignment alignment = {0};
    if (!gst_buffer_pool_config_has_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META) ||
        !gst_buffer_pool_config_has_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT))
        return FALSE;
    gst_buffer_pool_config_get_video_alignment(config, &alignment);
    gboolean was_aligned = alignment.stride_align[0] == STRIDE_MASK;
    for (int i = 0; i < GST_VIDEO_MAX_PLANES; i++)
        alignment.stride_align[i] = STRIDE_MASK;
    gst_buffer_pool_config_set_video_alignment(config, &alignment);
    return GST_BUFFER_POOL_CLASS(test_pool_parent_class)->set_config(pool, config) && was_aligned;
}

static GstFlowReturn acquire(GstBufferPool *pool, GstBuffer **buffer,
                             GstBufferPoolAcquireParams *params)
{
    pools.buffers_taken++;
    if (pools.on_buffer)
        pools.on_buffer(pools.run, pools.buffers_taken);
    return GST_BUFFER_POOL_CLASS(test_pool_parent_class)->acquire_buffer(pool, buffer, params);
}

static void test_pool_init(TestPool *self)
{
    (void)self;
}

static void test_pool_class_init(TestPoolClass *class)
{
    GST_BUFFER_POOL_CLASS(class)->set_config = set_config;
    GST_BUFFER_POOL_CLASS(class)->acquire_buffer = acquire;
}

static GstBufferPool *new_test_pool(void)
{
    return gst_object_ref_sink(g_object_new(test_pool_get_type(), NULL));
}

/* Takes the run, whose decoder is named dec. */
static Run *finish_with_test_pools(Run *run, void (*on_buffer)(Run *run, int count))
{
    pools.run = run;
    pools.buffers_taken = 0;
    pools.on_buffer = on_buffer;
    offer_pools(run, "dec", new_test_pool);
    return finish(run);
}

static void expect_frames_as_labelled(const Run *run, int count)
{
    expect_frames(run, count);
    for (int i = 0; i < count; i++) {
        GstVideoInfo info;
        CHECK(gst_video_info_from_caps(&info, caps_at(run, i)));
        const GstVideoMeta *meta = gst_buffer_get_video_meta(buffer_at(run, i));
        CHECK(meta->format == GST_VIDEO_INFO_FORMAT(&info) &&
              gst_buffer_get_size(buffer_at(run, i)) >= info.size);
    }
}

ELEMENT_TEST(a_pool_that_insists_on_meta_and_alignment_is_used)
{
    g_autoptr(Run) plain = launch(CAMERA " ! jfifdec !");
    g_autoptr(Run) run = finish_with_test_pools(prepare(CAMERA " ! jfifdec name=dec !"), NULL);
    expect_frames_as_labelled(run, 12);
    CHECK(pools.buffers_taken == 12 &&
          gst_buffer_get_video_meta(buffer_at(run, 0))->stride[0] % (STRIDE_MASK + 1) == 0 &&
          largest_difference(image_at(run, 0), image_at(plain, 0)) == 0);
}

static void switch_format(Run *run, int count)
{
    set_filter(run, count % 2 ? "video/x-raw,format=BGRx" : "video/x-raw,format=I420");
}

ELEMENT_TEST(a_frame_leaves_under_the_caps_that_it_was_written_for)
{
    g_autoptr(Run) run = finish_with_test_pools(
        prepare(CAMERA
                " ! jfifdec name=dec ! capsfilter name=filter caps=video/x-raw,format=I420 !"),
        switch_format);
    expect_frames_as_labelled(run, 12);
    CHECK(pools.buffers_taken > 12);
}

static void add_i420_branch(Run *run, int count)
{
    if (count == 5)
        add_branch(run, "capsfilter caps=video/x-raw,format=I420 ! fakesink async=false");
}

ELEMENT_TEST(a_branch_that_comes_during_a_frame_gets_a_format_that_it_takes)
{
    g_autoptr(Run) run = finish_with_test_pools(
        prepare(CAMERA " ! jfifdec name=dec ! tee name=t !"), add_i420_branch);
    expect_frames_as_labelled(run, 12);
    CHECK(caps_match(run, 3, "video/x-raw,format=Y42B") &&
          caps_match(run, 4, "video/x-raw,format=I420"));
}

static const char *late_branch;

static void add_late_branch(Run *run)
{
    add_branch(run, late_branch);
}

ELEMENT_TEST(a_recording_outlives_a_new_branch)
{
    static const char *const cases[][3] = {
        {"x264enc", "queue ! videoconvert ! x264enc ! fakesink async=false", "Y42B"},
        {"capsfilter", "capsfilter caps=\"video/x-raw,format={I420,Y42B}\" ! fakesink async=false",
         "Y42B"},
        {"capsfilter", "capsfilter caps=video/x-raw,format=I420 ! fakesink async=false", "I420"},
    };
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        if (!have_element(cases[i / 2][0]))
            continue;
        g_autoptr(Run) run =
            prepare(CAMERA " ! identity name=tap ! jfifdec name=dec ! tee name=t ! "
                           "jfifenc ! %s ! filesink location=out",
                    i % 2 ? "qtmux" : "matroskamux");
        late_branch = cases[i / 2][1];
        at_buffer(run, "tap", 6, add_late_branch);
        g_autofree char *caps = g_strconcat("video/x-raw,format=", cases[i / 2][2], NULL);
        CHECK(!finish(run)->error && sends(run, "dec", caps));
        gst_element_set_state(run->pipeline, GST_STATE_NULL);
        g_autoptr(Run) played =
            launch("filesrc location=out ! %s ! jfifdec !", i % 2 ? "qtdemux" : "matroskademux");
        expect_frames(played, 12);
    }
}

static void ask_for_a_smaller_mode(Run *run)
{
    set_filter(run, "video/x-raw,width=96,format=BGRx");
}

ELEMENT_TEST(frames_in_flight_still_pass_while_a_camera_changes_mode)
{
    g_autoptr(Run) run = prepare("camera num-buffers=6 ! identity name=tap ! jfifdec ! "
                                 "capsfilter name=filter caps=video/x-raw,width=160 !");
    at_buffer(run, "tap", 2, ask_for_a_smaller_mode);
    expect_frames(finish(run), 6);
    CHECK(caps_match(run, 2, "video/x-raw,width=160") &&
          caps_match(run, 3, "video/x-raw,width=96,format=BGRx"));
}

ELEMENT_TEST(a_camera_hears_what_downstream_wants)
{
    static const char *const cases[][2] = {
        {"! video/x-raw,width=[16,200]", "width=160"},
        {"! video/x-raw,framerate=[5/1,12/1]", "width=96,framerate=10/1"},
        {"! videoscale ! video/x-raw,width=96,height=64", "width=96"},
        {"! video/x-raw,colorimetry=bt709,chroma-site=mpeg2", "width=320"},
        {"scale=half ! video/x-raw,width=160,framerate=[5/1,20/1]", "width=320,framerate=15/1"},
        {"scale=half ! video/x-raw,width=80,height=60", "width=160"},
        {"scale=half video-direction=90r ! video/x-raw,width=32,height=48", "width=96"},
        {"crop-left=50 crop-right=10 ! video/x-raw,width=100,height=120", "width=160"},
        {"scale=quarter crop-top=20 ! video/x-raw,width=40,height=25", "width=160"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = launch("camera name=camera num-buffers=1 ! jfifdec %s !", cases[i][0]);
        g_autofree char *mode = g_strconcat("image/jpeg,", cases[i][1], NULL);
        expect_frames(run, 1);
        CHECK(sends(run, "camera", mode));
    }
}

ELEMENT_TEST(a_file_takes_a_frame_rate_whatever_is_downstream)
{
    static const char *const chains[] = {
        FRAMED " ! jfifdec",
        FRAMED " ! queue ! jfifdec ! video/x-raw,width=[16,160],framerate=[1/1,30/1]",
        FRAMED " ! jfifdec ! videoscale ! videorate ! video/x-raw,width=32,framerate=25/1",
        FRAMED " ! jfifdec scale=half ! video/x-raw,width={32,48}",
        "image/jpeg ! jfifdec ! video/x-raw,framerate=25/1",
    };
    write_file("in.jpg", sample_jpeg(I420, 64, 48, 1));
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        g_autoptr(Run) run = launch("filesrc location=in.jpg ! %s !", chains[i]);
        CHECK(!run->error && caps_match(run, 0, "video/x-raw,framerate=25/1"));
    }
}

ELEMENT_TEST(only_what_describes_the_output_is_inherited)
{
    static const char *const cases[][3] = {
        {"interlace-mode=alternate,field-order=top-field-first", "", "interlace-mode=progressive"},
        {"interlace-mode=fields", "", "interlace-mode=progressive"},
        {"interlace-mode=interleaved,field-order=bottom-field-first", "",
         "interlace-mode=interleaved,field-order=bottom-field-first"},
        {"interlace-mode=interleaved", "scale=half", "interlace-mode=progressive"},
        {"multiview-mode=separated,views=2", "", "multiview-mode=mono"},
        {"multiview-mode=side-by-side", "", "multiview-mode=side-by-side"},
        {"colorimetry=bt709,chroma-site=mpeg2", "", JFIF_COLOUR},
    };
    File file = sample_jpeg(I420, 64, 48, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *input = g_strconcat(FRAMED ",width=64,height=48,", cases[i][0], NULL),
                        *output = g_strconcat("video/x-raw,", cases[i][2], NULL);
        g_autoptr(Run) run = feed(input, &file, 1, "jfifdec %s", cases[i][1]);
        expect_frames(run, 1);
        CHECK(caps_match(run, 0, output) && image_at(run, 0) &&
              !gst_structure_has_field(gst_caps_get_structure(caps_at(run, 0), 0), "views"));
    }
    /* Before any picture, it is the base class that makes caps for a gap. */
    GstHarness *harness =
        decoder_harness(FRAMED ",width=64,height=48,interlace-mode=alternate", GST_FORMAT_TIME);
    CHECK(gst_harness_push_event(harness, gst_event_new_gap(0, FRAME_TIME)));
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    CHECK(g_str_equal(gst_structure_get_string(gst_caps_get_structure(caps, 0), "interlace-mode"),
                      "progressive"));
    gst_harness_teardown(harness);
}

ELEMENT_TEST(an_aspect_ratio_that_downstream_insists_on_is_obeyed)
{
    g_autoptr(Run) source = launch("videotestsrc num-buffers=1 ! video/x-raw,width=64,height=48,"
                                   "pixel-aspect-ratio=2/1 ! jfifenc !");
    File file = file_at(source, 0);
    static const char *const cases[][2] = {
        {"video/x-raw,pixel-aspect-ratio=1/1", "width=64,height=48,pixel-aspect-ratio=1/1"},
        {"video/x-raw,pixel-aspect-ratio={1/1,2/1}", "pixel-aspect-ratio=2/1"},
        {"videoscale ! video/x-raw,height=48,pixel-aspect-ratio=1/1", "width=128"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec ! %s", cases[i][0]);
        g_autofree char *caps = g_strconcat("video/x-raw,", cases[i][1], NULL);
        CHECK(!run->error && caps_match(run, 0, caps));
    }
}

ELEMENT_TEST(a_mixer_gets_i420_and_others_the_own_layout)
{
    static const char *const cases[][2] = {
        {"compositor", "I420"},
        {"queue ! videoconvert ! compositor ! videoconvert", "I420"},
        {"tee name=t ! queue ! fakesink t. ! queue ! compositor", "I420"},
        {"queue ! videoconvert", "Y42B"},
        {"jfifenc", "Y42B"},
        {"jfifenc ! jfifdec ! compositor", "Y42B"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = launch(CAMERA " ! jfifdec name=dec ! %s !", cases[i][0]);
        g_autofree char *caps = g_strconcat("video/x-raw,format=", cases[i][1], NULL);
        CHECK(!run->error && sends(run, "dec", caps));
    }
    g_autoptr(Run) plugged = launch(CAMERA " ! decodebin !");
    CHECK(caps_match(plugged, 0, "video/x-raw,format=Y42B"));
}

ELEMENT_TEST(the_range_goes_by_the_role_of_what_is_downstream)
{
    static const char *const cases[][3] = {
        {"theoraenc", "videoconvert ! theoraenc !", "colorimetry=2:4:7:1"},
        {"vp8enc", "queue ! vp8enc !", "colorimetry=2:4:7:1"},
        {"vp8enc", "video/x-raw,colorimetry={bt709,bt601} ! vp8enc !", "colorimetry=bt601"},
        {"vp8enc", "video/x-raw,colorimetry=1:4:0:0 ! vp8enc !", "colorimetry=1:4:0:0"},
        {"vp8enc", "tee name=t ! queue ! vp8enc ! fakesink t. ! queue ! jfifenc !",
         "colorimetry=2:4:7:1"},
        {"vp8enc", "tee name=t ! queue ! vp8enc ! fakesink t. ! queue ! jpegenc !", JFIF_COLOUR},
        {"vp8enc", "jfifenc ! jfifdec ! vp8enc !", JFIF_COLOUR},
        {"intervideosink", "intervideosink sync=false", "format=I420,colorimetry=2:4:7:1"},
        {"x264enc", "videoconvert ! videoscale ! video/x-raw,width=80,height=60 ! x264enc !",
         "format=I420"},
        {"videoconvertscale", "videoconvertscale ! video/x-raw,width=80,height=60 ! x264enc !",
         "format=I420"},
        {"autovideoconvert", "autovideoconvert ! x264enc !", "format=I420,colorimetry=2:4:7:1"},
        {"jpegenc", "jpegenc !", JFIF_COLOUR},
        {"appsink", "appsink sync=false wait-on-eos=false", JFIF_COLOUR},
        {"matroskamux", "matroskamux !", JFIF_COLOUR},
        {"capsfilter", "capsfilter caps=\"video/x-raw(memory:GLMemory);video/x-raw\" !",
         "colorimetry=2:4:7:1"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (!have_element(cases[i][0]) ||
            (strstr(cases[i][1], "x264enc") && !have_element("x264enc")))
            continue;
        g_autoptr(Run) run = launch(CAMERA " ! jfifdec name=dec ! %s", cases[i][1]);
        g_autofree char *caps = g_strconcat("video/x-raw,", cases[i][2], NULL);
        CHECK(!run->error);
        CHECK(sends(run, "dec", caps));
    }
}

ELEMENT_TEST(a_streaming_thread_does_not_register_the_overlay_interface)
{
    GType before = g_type_from_name("GstVideoOverlay");
    g_autoptr(Run) run = launch(CAMERA " ! jfifdec !");
    CHECK(!run->error && g_type_from_name("GstVideoOverlay") == before);
}

static GstPadProbeReturn count_caps(GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
    (void)pad;
    *(int *)count += GST_EVENT_TYPE(info->data) == GST_EVENT_CAPS;
    return GST_PAD_PROBE_OK;
}

ELEMENT_TEST(what_is_linked_to_decodebin_gets_only_the_caps_that_suit_it)
{
    static const char *const cases[][2] = {
        {"theoraenc", "format=I420,colorimetry=2:4:7:1"},
        {"identity", "format=Y42B," JFIF_COLOUR},
        {"video/x-raw,colorimetry=1:4:0:0", "colorimetry=1:4:0:0"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (i == 0 && !have_element("theoraenc"))
            continue;
        g_autoptr(Run) run = prepare(CAMERA " ! decodebin ! identity name=tap ! %s !", cases[i][0]);
        g_autofree char *caps = g_strconcat("video/x-raw,", cases[i][1], NULL);
        int count = 0;
        gst_pad_add_probe(element(run, "tap")->sinkpads->data, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                          count_caps, &count, NULL);
        CHECK(!finish(run)->error);
        CHECK(sends(run, "tap", caps));
        CHECK(count == 1);
    }
}

ELEMENT_TEST(a_lossless_picture_keeps_its_samples_for_a_video_encoder)
{
    if (!have_element("theoraenc"))
        return;
    File file = keep_file(encode_pattern((JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS},
                                         I420, 48, 16, SCENE, 1));
    g_autoptr(Run) run = feed(FRAMED, &file, 1, "jfifdec name=dec ! theoraenc");
    CHECK(sends(run, "dec", "video/x-raw," JFIF_COLOUR));
}

ELEMENT_TEST(all_three_elements_name_the_colours_and_take_the_shorter_name_too)
{
    static const char *const chains[][2] = {{"jfifdec", "video/x-raw"},
                                            {"jfiftran", "image/jpeg"},
                                            {"jfifdec ! jfifenc", "image/jpeg"}};
    File file = sample_jpeg(I420, 64, 48, 1);
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(chains); i++) {
        const char *type = chains[i / 2][1];
        g_autoptr(Run) run =
            feed(FRAMED ",colorimetry=2:4:5:1,chroma-site=mpeg2", &file, 1, "%s ! %s%s",
                 chains[i / 2][0], type, i % 2 ? ",colorimetry=1:4:0:0" : "");
        g_autofree char *caps =
            g_strconcat(type, i % 2 ? ",colorimetry=1:4:0:0" : "," JFIF_COLOUR, NULL);
        CHECK(caps_match(run, 0, caps));
    }
}

ELEMENT_TEST(a_false_density_does_not_come_back_through_a_parser)
{
    for (int i = 0; i < 4 && have_element("jpegparse"); i++) {
        File file = sample_jpeg(I420, 64, 48, 1);
        memcpy(file.data + 14, i % 2 ? "\0\x48\0\1" : "\0\x40\0\x30", 4);
        write_file("in.jpg", file);
        g_autoptr(Run) run = launch("filesrc location=in.jpg ! jpegparse ! %s ! jfifdec !",
                                    i / 2 ? "jfiftran" : "identity");
        CHECK(caps_match(run, 0, "video/x-raw,pixel-aspect-ratio=1/1"));
    }
}
