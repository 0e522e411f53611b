/* jfifdec: framing, negotiation, and what it says of bad input. */
#include "elements/runs.h"

#include "syntax/markers.h"

#include <sys/resource.h>

static File cut_jpeg(int seed)
{
    File file = sample_jpeg(I420, 64, 64, seed);
    file.size = (scan_data_start(file) + file.size) / 2;
    return file;
}

ELEMENT_TEST(a_byte_stream_may_be_cut_anywhere_and_change_at_every_frame)
{
    const File frames[] = {sample_jpeg(I420, 64, 48, 1), sample_jpeg(Y42B, 33, 17, 2),
                           sample_jpeg(GRAY8, 5, 90, 3), sample_jpeg(I420, 64, 48, 4)};
    static const char *const caps[] = {("video/x-raw,format=I420,width=64," JFIF_COLOUR),
                                       "video/x-raw,format=Y42B,height=17",
                                       "video/x-raw,format=GRAY8", "video/x-raw,format=I420"};
    static const Layout layouts[] = {I420, Y42B, GRAY8, I420};
    File stream = {0};
    /* Every other one lacks its EOI. */
    for (int i = 0; i < 4; i++)
        append(&stream, (JfifBytes){frames[i].data, frames[i].size - (size_t)(i % 2 * 2)});
    write_file("stream", keep_file(stream));
    for (int size = 1; size < 100000; size *= 7) {
        g_autoptr(Run) run = launch("filesrc location=stream blocksize=%d %s ! jfifdec !", size,
                                    size % 3 == 1 && size > 1 ? "! " FRAMED : "");
        expect_frames(run, 4);
        for (int i = 0; i < 4; i++) {
            CHECK(caps_match(run, i, caps[i]) && !is_corrupted(buffer_at(run, i)) &&
                  run->warnings == 0);
            CHECK(largest_difference(image_at(run, i),
                                     keep_image(decode_whole(frames[i], layouts[i]))) == 0);
            CHECK(size == 1 || GST_BUFFER_PTS(buffer_at(run, i)) == (guint64)i * FRAME_TIME);
        }
    }
}

ELEMENT_TEST(a_frame_leaves_at_its_eoi_and_no_buffer_is_held)
{
    for (int framed = 0; framed < 2; framed++) {
        GstHarness *harness = gst_harness_new("jfifdec");
        GstSegment segment;
        gst_segment_init(&segment, framed ? GST_FORMAT_TIME : GST_FORMAT_BYTES);
        gst_harness_set_src_caps_str(
            harness, "image/jpeg,width=64,height=48,framerate=30/1,pixel-aspect-ratio=1/1,"
                     "colorimetry=2:4:7:1,interlace-mode=progressive");
        gst_harness_push_event(harness, gst_event_new_segment(&segment));
        for (guint i = 1; i <= 3; i++) {
            g_autoptr(GstBuffer) buffer = buffer_of(sample_jpeg(Y42B, 64, 48, 1));
            GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
            CHECK(gst_harness_push(harness, gst_buffer_ref(buffer)) == GST_FLOW_OK &&
                  gst_harness_buffers_received(harness) == i);
            g_autoptr(GstBuffer) output = gst_harness_pull(harness);
            CHECK(GST_MINI_OBJECT_REFCOUNT_VALUE(buffer) == 1 &&
                  gst_buffer_is_all_memory_writable(buffer) && !is_corrupted(output));
        }
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
        CHECK(g_str_equal(gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry"),
                          "1:4:0:0"));
        CHECK(gst_harness_query_latency(harness) == 0);
        gst_harness_teardown(harness);
    }
}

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
        {Y42B, {.mode = JFIF_MODE_LOSSLESS}, "video/x-raw,format={I420,Y42B}", "Y42B"},
        {RGB, {.mode = JFIF_MODE_LOSSLESS}, "identity", "RGB"},
        {GRAY8, {0}, "video/x-raw,format={I420,GRAY8}", "GRAY8"},
        {GRAY8, {.precision = 12}, "identity", "GRAY16_LE"},
        {I420, {.precision = 12}, "identity", "I420_12LE"},
        {Y42B, {.precision = 12}, "identity", "I422_12LE"},
        {Y41B, {.precision = 12}, "identity", "Y444_12LE"},
        {Y42B, {.precision = 12}, "jfifenc", "Y42B"},
        {I420, {.mode = JFIF_MODE_LOSSLESS, .precision = 13}, "identity", "Y444_16LE"},
        {RGB, {.mode = JFIF_MODE_LOSSLESS, .precision = 9}, "identity", "GBR_12LE"},
        {RGBA64, {.mode = JFIF_MODE_LOSSLESS}, "identity", "RGBA64_LE"},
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

ELEMENT_TEST(fields_are_named_in_the_caps)
{
    File pair = copy_file(bytes_of(sample_jpeg(Y42B, 64, 24, 1)));
    append(&pair, bytes_of(sample_jpeg(Y42B, 64, 24, 2)));
    keep_file(pair);
    g_autoptr(Run) run = feed(FRAMED ",width=64,height=48", &pair, 1, "jfifdec");
    CHECK(caps_match(
        run, 0, "video/x-raw,height=48,interlace-mode=interleaved,field-order=top-field-first"));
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

ELEMENT_TEST(a_stream_with_no_picture_ends_in_an_error_that_names_the_cause)
{
    File huge =
        keep_file(encode_pattern((JfifEncoderSettings){.arithmetic = true}, Y444, 8, 8, FLAT, 1));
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
        {huge, "max-pixels=0", "too large for a GStreamer video frame"},
    };
#if !defined(__SANITIZE_ADDRESS__) /* It reserves terabytes. */
    CHECK(setrlimit(RLIMIT_DATA, &(struct rlimit){200 << 20, 200 << 20}) == 0);
#endif
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = feed(i % 2 ? FRAMED : NULL, &cases[i / 2].file, 1, "jfifdec %s",
                                  cases[i / 2].properties);
        expect_error(run, cases[i / 2].words);
        CHECK(run->samples->len == 0);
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
            encode_pattern((JfifEncoderSettings){.quality = 80, .restart_interval = i % 3}, Y42B,
                           48, 32, SCENE, (uint64_t)i));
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
