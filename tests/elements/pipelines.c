/* SPDX-License-Identifier: MIT */
/* The elements among GStreamer's others. */
#include "elements/runs.h"

#define BALL                                                                                       \
    "videotestsrc pattern=ball num-buffers=20 ! "                                                  \
    "video/x-raw,format=I420,width=320,height=240,framerate=25/1"

static void write_clip(void)
{
    free_run(launch(BALL " ! jfifenc ! qtmux ! filesink location=clip.mov"));
}

static gboolean contains(const Run *run, const char *factory)
{
    g_autoptr(GstIterator) found =
        gst_bin_iterate_all_by_element_factory_name(GST_BIN(run->pipeline), factory);
    g_auto(GValue) item = G_VALUE_INIT;
    return gst_iterator_next(found, &item) == GST_ITERATOR_OK;
}

ELEMENT_TEST(stock_elements_fit_on_either_side)
{
    static const char *const chains[][2] = {
        {"jpegdec", "jfifenc ! jpegdec"},
        {"avdec_mjpeg", "jfifenc ! avdec_mjpeg"},
        {"jpegparse", "jfifenc ! jpegparse ! jfifdec"},
        {"jpegenc", "videoconvert ! video/x-raw,format=RGB ! jpegenc ! jfifdec"},
        {"rtpjpegpay", "jfifenc ! rtpjpegpay ! rtpjpegdepay ! jfifdec"},
        {"rtpjpegpay",
         "jfifenc restart-interval=4 subsampling=422 ! rtpjpegpay ! rtpjpegdepay ! jfifdec"},
        {"rtpjpegpay",
         "jfifenc effort=best huffman=standard bitrate=900 ! rtpjpegpay ! rtpjpegdepay ! jfifdec"},
    };
    g_autoptr(Run) direct =
        launch(BALL " ! jfifenc quality=100 ! jfifdec ! video/x-raw,format=I420 !");
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        if (!have_element(chains[i][0]))
            continue;
        g_autoptr(Run) run = launch(BALL " ! %s ! video/x-raw,format=I420 !", chains[i][1]);
        expect_frames(run, 20);
        CHECK(psnr(image_at(run, 19), image_at(direct, 19)) > 42);
    }
}

static GstPadProbeReturn drop_some_packets(GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
    (void)pad, (void)info;
    return ++*(int *)count % 97 == 0 ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

ELEMENT_TEST(lost_rtp_packets_cost_only_their_frames)
{
    for (int interval = 0; interval <= 5; interval += 5) {
        const char *source = "videotestsrc num-buffers=40 ! video/x-raw,format=I420 ! jfifenc";
        g_autoptr(Run) whole = launch("%s ! jfifdec !", source);
        g_autoptr(Run) run = prepare("%s restart-interval=%d ! rtpjpegpay mtu=500 ! identity "
                                     "name=network ! rtpjpegdepay ! jfifdec !",
                                     source, interval);
        int packets = 0, exact = 0;
        gst_pad_add_probe(element(run, "network")->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
                          drop_some_packets, &packets, NULL);
        CHECK(!finish(run)->error && packets > 500);
        for (int i = 0; i < (int)run->samples->len; i++) {
            int frame =
                (int)gst_util_uint64_scale_round(GST_BUFFER_PTS(buffer_at(run, i)), 30, GST_SECOND);
            gboolean same = largest_difference(image_at(run, i), image_at(whole, frame)) == 0;
            CHECK(same || is_corrupted(buffer_at(run, i)));
            exact += same;
        }
        CHECK(exact >= 40 - packets / 97 - 1 && exact < 40);
    }
}

ELEMENT_TEST(numbered_files_are_written_and_read)
{
    free_run(launch(BALL " ! jfifenc ! multifilesink location=%%d.jpg"));
    g_autoptr(Run) run = launch("multifilesrc location=%%d.jpg caps=" FRAMED " ! jfifdec !");
    expect_frames(run, 20);
    CHECK(GST_BUFFER_PTS(buffer_at(run, 19)) == 19 * FRAME_TIME);
}

static gboolean outranks_stock(void)
{
    if (jfif_cpu_detect() == JFIF_CPU_C)
        g_print("ok # SKIP autoplugging, which keeps the stock elements on this CPU\n");
    return jfif_cpu_detect() != JFIF_CPU_C;
}

ELEMENT_TEST(autopluggers_pick_the_decoder)
{
    write_clip();
    if (!outranks_stock())
        return;
    write_file("still.jpg", sample_jpeg(Y42B, 64, 48, 1));
    for (int i = 0; i < 6; i++) {
        g_autofree char *path = g_canonicalize_filename(i % 2 ? "still.jpg" : "clip.mov", NULL);
        g_autoptr(Run) run =
            i < 4 ? launch("filesrc location=%s ! %s !", path, i < 2 ? "decodebin" : "decodebin3")
                  : launch("playbin uri=file://%s video-sink=fakesink", path);
        expect_frames(run, i >= 4 ? 0 : i % 2 ? 1 : 20);
        CHECK(contains(run, "jfifdec"));
    }
}

ELEMENT_TEST(encodebin_and_convert_sample_pick_the_encoder)
{
    ignore_leaks = true; /* Each GstEncodingProfile leaks a little in GStreamer 1.22. */
    if (!outranks_stock())
        return;
    g_autoptr(GstCaps) jpeg = gst_caps_new_empty_simple("image/jpeg");
    g_autoptr(Run) run = launch(BALL " ! encodebin profile=image/jpeg !");
    expect_frames(run, run->samples->len == 21 ? 21 : 20); /* In 1.28 it repeats the last frame. */
    CHECK(contains(run, "jfifenc"));

    g_autoptr(Run) raw = launch(BALL " !");
    g_autoptr(GstSample) sample =
        gst_video_convert_sample(raw->samples->pdata[0], jpeg, 20 * GST_SECOND, NULL);
    File ours = file_at(run, 0);
    /* JFIF 1.02, where jpegenc has 1.01. */
    CHECK(sample && gst_buffer_memcmp(gst_sample_get_buffer(sample), 0, ours.data, 20) == 0);
}

static void seek(Run *run, double rate, GstSeekFlags flags, int first, int end)
{
    g_ptr_array_set_size(run->samples, 0);
    CHECK(gst_element_seek(run->pipeline, rate, GST_FORMAT_TIME, flags | GST_SEEK_FLAG_ACCURATE,
                           GST_SEEK_TYPE_SET, first * FRAME_TIME, GST_SEEK_TYPE_SET,
                           end * FRAME_TIME));
    expect_frames(finish(run), end - first);
}

ELEMENT_TEST(seeks_reverse_play_loops_and_state_changes)
{
    write_clip();
    g_autoptr(Run) whole = launch("filesrc location=clip.mov ! qtdemux ! jfifdec !");
    g_autoptr(Run) run = launch("filesrc location=clip.mov ! qtdemux ! jfifdec !");
    static const struct {
        double rate;
        GstSeekFlags flags;
    } seeks[] = {{1, GST_SEEK_FLAG_FLUSH}, {-1, GST_SEEK_FLAG_FLUSH}};
    for (size_t i = 0; i < G_N_ELEMENTS(seeks); i++) {
        seek(run, seeks[i].rate, seeks[i].flags, 5, 12);
        CHECK(largest_difference(image_at(run, 0), image_at(whole, seeks[i].rate > 0 ? 5 : 11)) ==
              0);
    }
    for (int loop = 0; loop < 3; loop++) {
        seek(run, 1, GST_SEEK_FLAG_SEGMENT | (loop ? 0 : GST_SEEK_FLAG_FLUSH), 3, 7);
        CHECK(largest_difference(image_at(run, 3), image_at(whole, 6)) == 0);
    }
    g_autoptr(Run) cycled = prepare(BALL " ! jfifenc ! jfifdec !");
    for (int round = 1; round <= 10; round++) {
        expect_frames(finish(cycled), 20 * round);
        gst_element_set_state(cycled->pipeline, round % 2 ? GST_STATE_READY : GST_STATE_NULL);
    }
}

ELEMENT_TEST(gaps_and_metas_pass_through)
{
    GstHarness *harness = gst_harness_new_parse("jfifenc ! jfifdec scale=half");
    g_autoptr(GstCaps) clock = gst_caps_new_empty_simple("timestamp/x-ntp");
    gst_harness_set_src_caps_str(harness,
                                 "video/x-raw,format=GRAY8,width=64,height=64,framerate=25/1");
    for (guint64 i = 0; i < 4; i += 2) {
        CHECK(gst_harness_push_event(harness, gst_event_new_gap(i * FRAME_TIME, FRAME_TIME)));
        GstBuffer *input = gst_buffer_new_wrapped(g_malloc0(4096), 4096);
        GST_BUFFER_PTS(input) = (i + 1) * FRAME_TIME;
        gst_buffer_add_reference_timestamp_meta(input, clock, 1234, 1);
        gst_buffer_add_video_region_of_interest_meta(input, "face", 8, 16, 24, 32);
        g_autoptr(GstBuffer) output = gst_harness_push_and_pull(harness, input);
        GstVideoRegionOfInterestMeta *region = gst_buffer_get_video_region_of_interest_meta(output);
        CHECK(gst_buffer_get_reference_timestamp_meta(output, clock)->timestamp == 1234);
        CHECK(region && region->x == 4 && region->y == 8 && region->w == 12 && region->h == 16);
    }
    int gaps = 0;
    for (GstEvent *event; (event = gst_harness_try_pull_event(harness)); gst_event_unref(event))
        gaps += GST_EVENT_TYPE(event) == GST_EVENT_GAP;
    CHECK(gaps == 2);
    gst_harness_teardown(harness);
}

static GstBufferPool *new_padded_pool(void)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string("video/x-raw,format=I420,width=16,height=16");
    GstBufferPool *pool = gst_video_buffer_pool_new();
    GstStructure *config = gst_buffer_pool_get_config(pool);
    gst_buffer_pool_config_set_params(config, caps, 1 << 20, 0, 0);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
    gst_buffer_pool_config_set_video_alignment(
        config, &(GstVideoAlignment){.padding_top = 2, .padding_left = 8, .padding_right = 52});
    CHECK(gst_buffer_pool_set_config(pool, config));
    return pool;
}

static GstPadProbeReturn check_padded(GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
    (void)pad, (void)unused;
    CHECK(gst_buffer_get_video_meta(info->data)->offset[0] > 0);
    return GST_PAD_PROBE_OK;
}

ELEMENT_TEST(padded_pools_are_written_and_read_in_place)
{
    static const char *const formats[] = {"I420", "NV12", "YUY2", "BGRx"};
    File file = sample_jpeg(I420, 104, 50, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autoptr(Run) plain =
            feed(FRAMED, &file, 1, "jfifdec ! video/x-raw,format=%s ! jfifenc", formats[i]);
        g_autoptr(Run) padded = prepare(
            "appsrc name=src ! jfifdec name=dec ! video/x-raw,format=%s ! jfifenc !", formats[i]);
        GstPad *pad = element(padded, "dec")->srcpads->data;
        offer_pools(padded, "dec", new_padded_pool);
        gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, check_padded, NULL, NULL);
        push_files(padded, FRAMED, &file, 1);
        CHECK(same_bytes(bytes_of(file_at(finish(padded), 0)), bytes_of(file_at(plain, 0))));
    }
}

ELEMENT_TEST(many_streams_share_the_threads_and_give_the_same_frames)
{
#define BRANCH(threads)                                                                            \
    " t. ! queue ! jfifenc n-threads=" #threads " ! jfifdec n-threads=" #threads                   \
    " ! filesink location=" #threads ".raw"
    free_run(launch("videotestsrc num-buffers=12 ! video/x-raw,format=NV12,width=1280,height=720 ! "
                    "tee name=t" BRANCH(0) BRANCH(1) BRANCH(2) BRANCH(7)));
    File expected = read_file("1.raw");
    CHECK(expected.size == 12 * 1280 * 720 * 3 / 2);
    for (const char *name = "0.raw\0002.raw\0007.raw\0"; *name; name += 6)
        CHECK(same_bytes(bytes_of(expected), bytes_of(read_file(name))));
}
