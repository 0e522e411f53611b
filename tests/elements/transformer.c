/* SPDX-License-Identifier: MIT */
/* jfiftran as an element: caps, framing, timing, events and messages. */
#include "elements/runs.h"

ELEMENT_TEST(the_caps_say_what_the_frames_are)
{
    static const struct {
        const char *chain, *expected;
    } cases[] = {
        {"jfiftran", "image/jpeg,parsed=true,width=96,height=64,framerate=25/"
                     "1,sof-marker=0,sampling=YCbCr-4:2:2,colorspace=sYUV,pixel-aspect-ratio=4/3"},
        {"jfiftran video-direction=90l crop-top=20",
         "image/jpeg,width=64,height=80,sampling=YCbCr-4:4:0,pixel-aspect-ratio=3/4"},
        {"jfiftran gray=true mode=progressive arithmetic=true",
         "image/jpeg,sof-marker=10,sampling=GRAYSCALE,colorspace=GRAY"},
        {"jfiftran ! image/jpeg,sof-marker=2", "image/jpeg,sof-marker=2"},
        {"jfiftran mode=progressive ! jfiftran ! image/jpeg,sof-marker={0,9}",
         "image/jpeg,sof-marker=0"},
    };
    File file = sample_jpeg(Y42B, 96, 64, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            feed(FRAMED ",width=640,height=480,sof-marker=3,sampling=RGB,pixel-aspect-ratio=4/3",
                 &file, 1, "%s", cases[i].chain);
        expect_frames(run, 1);
        CHECK(caps_match(run, 0, cases[i].expected));
    }
    g_autoptr(Run) refused =
        feed(FRAMED, &file, 1, "jfiftran mode=progressive ! image/jpeg,sof-marker=0");
    expect_error(refused, "downstream's caps do not allow");
}

ELEMENT_TEST(a_camera_hears_what_downstream_wants)
{
    g_autoptr(Run) plain =
        launch("camera num-buffers=2 ! jfiftran ! image/jpeg,width=320,height=240 !");
    g_autoptr(Run) turned = launch(
        "camera num-buffers=2 ! jfiftran video-direction=90r ! image/jpeg,width=240,height=320 !");
    expect_frames(plain, 2);
    expect_frames(turned, 2);
}

ELEMENT_TEST(a_byte_stream_becomes_timed_frames_that_a_muxer_takes)
{
    File stream = {0};
    for (int i = 0; i < 5; i++) {
        append(&stream, bytes_of(sample_jpeg(I420, 96, 64, i)));
        append(&stream, TEXT("\r\n--boundary\r\n"));
    }
    write_file("clip.mjpeg", keep_file(stream));
    g_autoptr(Run) run =
        launch("filesrc location=clip.mjpeg blocksize=777 ! " FRAMED " ! jfiftran !");
    expect_frames(run, 5);
    for (int i = 0; i < 5; i++) {
        CHECK(same_bytes(bytes_of(file_at(run, i)), bytes_of(sample_jpeg(I420, 96, 64, i))));
        CHECK(GST_BUFFER_PTS(buffer_at(run, i)) == (guint64)i * FRAME_TIME &&
              GST_BUFFER_DURATION(buffer_at(run, i)) == FRAME_TIME);
    }
    static const char *const muxers[] = {"avimux", "matroskamux", "qtmux"};
    for (size_t i = 0; i < G_N_ELEMENTS(muxers); i++) {
        free_run(launch("filesrc location=clip.mjpeg ! " FRAMED
                        " ! jfiftran video-direction=90r ! %s ! filesink location=clip",
                        muxers[i]));
        g_autoptr(Run) played = launch("filesrc location=clip ! parsebin ! jfiftran ! jfifdec !");
        expect_frames(played, 5);
        CHECK(caps_match(played, 4, "video/x-raw,width=64,height=96"));
    }
}

ELEMENT_TEST(bad_frames_are_flagged_or_skipped_and_counted_as_jfifdec_does)
{
    File good = sample_jpeg(I420, 96, 64, 1),
         damaged = keep_file(copy_file((JfifBytes){good.data, good.size * 2 / 3}));
    File lossless = keep_file(encode_pattern(
        (JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS}, RGB, 96, 64, SCENE, 1));
    const File frames[] = {
        good,     damaged, keep_file(copy_file(TEXT("junk"))), sample_jpeg(I420, 200, 200, 1),
        lossless, good};
    g_autoptr(Run) run =
        feed(FRAMED, frames, 6, "jfiftran name=it video-direction=180 max-pixels=10000");
    expect_frames(run, 3);
    CHECK(!is_corrupted(buffer_at(run, 0)) && is_corrupted(buffer_at(run, 1)) &&
          !is_corrupted(buffer_at(run, 2)));
    CHECK(GST_BUFFER_PTS(buffer_at(run, 2)) == 5 * FRAME_TIME && run->warnings == 4);
    CHECK(stat_of(element(run, "it"), "decoded") == 3 &&
          stat_of(element(run, "it"), "damaged") == 1 &&
          stat_of(element(run, "it"), "skipped") == 3);

    g_autoptr(Run) strict = feed(FRAMED, frames, 6, "jfiftran max-errors=0");
    expect_error(strict, "max-errors (0): the data has no JPEG start marker");
    g_autoptr(Run) limited = feed(NULL, &good, 1, "jfiftran max-input-size=100");
    expect_error(limited, "over max-input-size");
    g_autoptr(Run) foreign = feed(
        NULL, (File[]){keep_file(copy_file(TEXT("\x89PNG\r\n\x1a\n and so on")))}, 1, "jfiftran");
    expect_error(foreign, "PNG");
    g_autoptr(Run) too_much = feed(FRAMED, &lossless, 1, "jfiftran video-direction=180");
    expect_error(too_much, "video-direction and a lossless picture cannot go together");
}

static void turn_now(Run *run)
{
    g_object_set(element(run, "it"), "video-direction", GST_VIDEO_ORIENTATION_90R, "arithmetic",
                 TRUE, NULL);
}

ELEMENT_TEST(properties_change_while_playing)
{
    g_autoptr(Run) run = prepare(RAW_CLIP(4, "I420") " ! jfifenc ! jfiftran name=it !");
    at_buffer(run, "it", 1, turn_now);
    expect_frames(finish(run), 4);
    CHECK(caps_match(run, 1, "image/jpeg,width=96,sof-marker=0") &&
          caps_match(run, 2, "image/jpeg,width=64,sof-marker=9"));
}

ELEMENT_TEST(upstreams_tags_are_obeyed_and_kept_true)
{
    File file = sample_jpeg(I420, 96, 64, 1);
    g_autoptr(Run) run =
        feed(FRAMED, &file, 1,
             "taginject tags=\"image-orientation=rotate-90,geo-location-city=Brest,title=Quay\" ! "
             "jfiftran video-direction=auto copy-metadata=without-location");
    CHECK(caps_match(run, 0, "image/jpeg,width=64,height=96"));
    g_autoptr(GstTagList) expected =
        gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, "rotate-0", GST_TAG_TITLE, "Quay", NULL);
    CHECK(gst_tag_list_is_equal(run->tags, expected));
}

ELEMENT_TEST(a_seek_goes_through_it)
{
    free_run(launch(RAW_CLIP(10, "I420") " ! jfifenc ! qtmux ! filesink location=clip"));
    g_autoptr(Run) run =
        prepare("filesrc location=clip ! qtdemux ! jfiftran video-direction=180 !");
    gst_element_set_state(run->pipeline, GST_STATE_PAUSED);
    CHECK(gst_element_get_state(run->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE) ==
          GST_STATE_CHANGE_SUCCESS);
    CHECK(gst_element_seek_simple(run->pipeline, GST_FORMAT_TIME,
                                  GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, 6 * FRAME_TIME));
    finish(run);
    CHECK(!run->error && run->samples->len == 5 &&
          GST_BUFFER_PTS(buffer_at(run, (int)run->samples->len - 1)) == 9 * FRAME_TIME);
}

ELEMENT_TEST(a_gap_before_any_frame_reaches_the_sink_with_caps)
{
    GstHarness *harness = gst_harness_new("jfiftran");
    gst_harness_set_src_caps_str(harness, FRAMED ",width=96,height=64");
    CHECK(gst_harness_push_event(harness, gst_event_new_gap(0, FRAME_TIME)));
    static const GstEventType order[] = {GST_EVENT_STREAM_START, GST_EVENT_CAPS, GST_EVENT_SEGMENT,
                                         GST_EVENT_GAP};
    for (size_t i = 0; i < G_N_ELEMENTS(order); i++) {
        g_autoptr(GstEvent) event = gst_harness_try_pull_event(harness);
        CHECK(event && GST_EVENT_TYPE(event) == order[i]);
    }
    gst_harness_teardown(harness);
}

ELEMENT_TEST(flags_follow_the_frame)
{
    GstHarness *harness = gst_harness_new_parse("jfiftran video-direction=180");
    gst_harness_set_src_caps_str(harness, FRAMED);
    for (int i = 0; i < 3; i++) {
        GstBuffer *frame = buffer_of(sample_jpeg(I420, 64, 32, 1));
        GST_BUFFER_FLAG_SET(frame, GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF |
                                       (i == 1 ? 0 : GST_BUFFER_FLAG_DISCONT));
        g_autoptr(GstBuffer) turned = gst_harness_push_and_pull(harness, frame);
        CHECK(GST_BUFFER_FLAG_IS_SET(turned, GST_VIDEO_BUFFER_FLAG_INTERLACED) &&
              !GST_BUFFER_FLAG_IS_SET(turned, GST_VIDEO_BUFFER_FLAG_TFF));
        CHECK(!GST_BUFFER_IS_DISCONT(turned) == (i == 1));
    }
    gst_harness_teardown(harness);
}
