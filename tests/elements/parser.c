/* SPDX-License-Identifier: MIT */
/* jfifparse: what passes untouched, what a byte stream becomes, and raw clips. */
#include "elements/runs.h"

#include "common/rtp_meta.h"
#include "support/photos.h"
#include "syntax/markers.h"

#include <stdio.h>
#include <unistd.h>

static gboolean has_caps(GstHarness *harness, const char *description)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad),
                       wanted = gst_caps_from_string(description);
    g_autofree char *found = gst_caps_to_string(caps);
    note("wanted %s, found %s", description, found);
    return gst_caps_is_subset(caps, wanted);
}

ELEMENT_TEST(a_framed_buffer_passes_at_once_as_it_is_whatever_it_holds)
{
    const File whole = sample_jpeg(Y42B, 64, 48, 1);
    File two_headers = copy_file(bytes_of(whole));
    size_t sof = find_marker(whole, MARKER_SOF0, 0);
    splice(&two_headers, whole.size - 50, 0,
           (JfifBytes){whole.data + sof, segment_end(whole, sof) - sof});
    const File frames[] = {{whole.data, 30},
                           whole,
                           {whole.data, whole.size / 2},
                           keep_file(two_headers),
                           {whole.data, sof + 6},
                           {whole.data + 700, 100},
                           {0}};
    GstHarness *harness = gst_harness_new("jfifparse");
    gst_harness_set_src_caps_str(harness, FRAMED
                                 ",pixel-aspect-ratio=4/3,colorimetry=bt709,codec_data=(buffer)01");
    for (guint i = 0; i < G_N_ELEMENTS(frames); i++) {
        GstBuffer *buffer = buffer_of(frames[i]);
        GST_BUFFER_PTS(buffer) = i / 2 * GST_SECOND;
        GST_BUFFER_DURATION(buffer) = 7;
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
        gst_jfif_add_rtp_meta(buffer, 9, (JfifGaps){NULL, (uint32_t[]){5}, 1});
        CHECK(gst_harness_push(harness, buffer) == GST_FLOW_OK);
        g_autoptr(GstBuffer) output = gst_harness_try_pull(harness);
        CHECK(output == buffer);
        CHECK(GST_BUFFER_PTS(output) == i / 2 * GST_SECOND);
        CHECK(GST_BUFFER_DURATION(output) == 7);
        CHECK(is_corrupted(output));
        JfifDecoderSettings told = {0};
        gst_jfif_read_rtp_meta(&told, output, bytes_of(frames[i]));
        CHECK(told.gaps.count == 1);
        CHECK(has_caps(
            harness,
            FRAMED ",parsed=true,pixel-aspect-ratio=4/3,colorimetry=bt709,codec_data=(buffer)01"));
        CHECK(i == 0 || has_caps(harness, "image/jpeg,width=64,height=48,sampling=YCbCr-4:2:2"));
    }
    gst_harness_teardown(harness);
}

ELEMENT_TEST(the_caps_describe_each_frame)
{
    static const struct {
        const char *format, *properties, *caps;
    } cases[] = {
        {"I420", "", "sof-marker=0,colorspace=sYUV,sampling=YCbCr-4:2:0,pixel-aspect-ratio=1/1"},
        {"Y41B", "mode=progressive", "sof-marker=2,sampling=YCbCr-4:1:1"},
        {"I420,pixel-aspect-ratio=8/9", "subsampling=440 arithmetic=true",
         "sof-marker=9,sampling=YCbCr-4:4:0,pixel-aspect-ratio=8/9"},
        {"GRAY8", "precision=12", "sof-marker=1,colorspace=GRAY,sampling=GRAYSCALE"},
        {"RGB", "mode=lossless", "sof-marker=3,colorspace=sRGB,sampling=RGB"},
        {"Y444", "hierarchy-levels=3", "sof-marker=1,sampling=YCbCr-4:4:4"},
    };
    File files[G_N_ELEMENTS(cases)];
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            launch(RAW_CLIP(1, "%s") " ! jfifenc %s !", cases[i].format, cases[i].properties);
        files[i] = file_at(run, 0);
    }
    g_autoptr(Run) run =
        feed(FRAMED ",width=10,height=10", files, G_N_ELEMENTS(files), "jfifparse");
    for (int i = 0; i < (int)G_N_ELEMENTS(cases); i++) {
        g_autofree char *caps = g_strconcat(
            FRAMED ",width=96,height=64,interlace-mode=progressive,", cases[i].caps, NULL);
        CHECK(caps_match(run, i, caps));
    }
}

ELEMENT_TEST(two_fields_are_one_interlaced_frame_even_if_one_is_lost)
{
    File fields[2], pair = {0};
    for (int i = 0; i < 2; i++) {
        fields[i] = copy_file(bytes_of(sample_jpeg(Y42B, 64, 24, i)));
        insert_segment(&fields[i], 2, MARKER_APP0, i ? TEXT("AVI1\1") : TEXT("AVI1\2"));
        append(&pair, bytes_of(keep_file(fields[i])));
    }
    const File frames[] = {fields[0], keep_file(pair), fields[0]};
    for (int decodes = 0; decodes < 2; decodes++) {
        g_autoptr(Run) run = feed(FRAMED, frames, 3, decodes ? "jfifparse ! jfifdec" : "jfifparse");
        for (int i = 0; i < 3; i++) {
            g_autofree char *caps = g_strconcat(
                decodes ? "video/x-raw" : "image/jpeg",
                i ? ",height=48,interlace-mode=interleaved,field-order=bottom-field-first"
                  : ",height=24,interlace-mode=progressive",
                NULL);
            CHECK(caps_match(run, i, caps));
        }
    }
}

ELEMENT_TEST(a_photo_and_its_trailer_are_one_buffer_and_a_still)
{
    File photo = encode_tagged(RAW_CLIP(1, "I420"),
                               gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, "rotate-90", NULL), "");
    File video = {calloc(3 << 20, 1), 3 << 20}, both = {0};
    photo = keep_file(with_gain_map(photo, sample_jpeg(GRAY8, 96, 64, 1), "g:GainMapMax='2'",
                                    bytes_of(keep_file(video))));
    append(&both, bytes_of(photo));
    append(&both, bytes_of(sample_jpeg(I420, 128, 64, 1)));
    write_file("photo.jpg", photo);
    write_file("both.jpg", keep_file(both));
    for (int i = 0; i < 2; i++) {
        const char *link = i ? "queue" : "identity";
        g_autoptr(Run) parsed = launch("filesrc location=both.jpg ! %s ! jfifparse !", link);
        expect_frames(parsed, 2);
        CHECK(same_bytes(bytes_of(file_at(parsed, 0)), bytes_of(photo)));
        g_autoptr(Run) shown = launch(
            "filesrc location=photo.jpg ! %s ! decodebin ! video/x-raw,colorimetry=bt2100-pq !",
            link);
        expect_frames(shown, 1);
        CHECK(caps_match(shown, 0, "video/x-raw,width=64,height=96,framerate=0/1"));
        GstVideoContentLightLevel level;
        CHECK(gst_video_content_light_level_from_caps(&level, caps_at(shown, 0)));
        CHECK(level.max_content_light_level > 2 * JFIF_SDR_WHITE);
        g_autoptr(Run) refused =
            launch("filesrc location=both.jpg ! %s ! jfifparse max-frame-size=100000 !", link);
        expect_frames(refused, 1);
        CHECK(strstr(refused->warning, "trailer is over max-frame-size"));
    }
}

ELEMENT_TEST(a_file_with_no_picture_is_an_error_that_names_it)
{
    write_file("in.jpg", (File){(uint8_t *)"\x89PNG\r\n\x1a\n and so on", 18});
    for (int i = 0; i < 2; i++) {
        g_autoptr(Run) run =
            launch("filesrc location=in.jpg ! %s ! jfifparse !", i ? "queue" : "identity");
        expect_error(run, "PNG");
    }
}

enum { CLIP_FRAMES = 100 };

/* Its frames differ widely in size, and each holds its number in a comment. */
static void write_clip(void)
{
    File clip = {0};
    for (int i = 0; i < CLIP_FRAMES; i++) {
        File frame = encode_pattern((JfifEncoderSettings){.quality = 90}, I420, 96, 64,
                                    i < 60 ? FLAT : NOISE, 1);
        insert_segment(&frame, 2, MARKER_APP13, (JfifBytes){&(uint8_t){(uint8_t)i}, 1});
        append(&clip, bytes_of(keep_file(frame)));
    }
    write_file("clip.mjpeg", keep_file(clip));
}

static int number_at(const Run *run, int index)
{
    return file_at(run, index).data[6];
}

static void preroll(Run *run)
{
    gst_element_set_state(run->pipeline, GST_STATE_PAUSED);
    CHECK(gst_element_get_state(run->pipeline, NULL, NULL, 60 * GST_SECOND) ==
          GST_STATE_CHANGE_SUCCESS);
}

static gint64 duration_of(const Run *run)
{
    gint64 duration;
    CHECK(gst_element_query_duration(run->pipeline, GST_FORMAT_TIME, &duration));
    return duration;
}

ELEMENT_TEST(a_raw_clip_has_times_and_a_duration_and_seeks_land_on_the_exact_frame)
{
    static const struct {
        const char *chain;
        int fps_n, fps_d;
        gboolean pulls;
    } cases[] = {{"jfifparse", 25, 1, TRUE},
                 {"jfifparse framerate=30000/1001", 30000, 1001, TRUE},
                 {"image/jpeg,framerate=10/1 ! jfifparse framerate=50/1", 10, 1, TRUE},
                 {"queue ! jfifparse", 25, 1},
                 {"image/jpeg,framerate=1/2 ! queue ! jfifparse", 1, 2}};
    static const int targets[] = {70, 3, 99, 32, 0, 33, 64};
    write_clip();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const guint64 unit = GST_SECOND * (guint)cases[i].fps_d, rate = (guint)cases[i].fps_n;
        g_autoptr(Run) run = prepare("filesrc location=clip.mjpeg ! %s !", cases[i].chain);
        preroll(run);
        CHECK(!cases[i].pulls || duration_of(run) == (gint64)(CLIP_FRAMES * unit / rate));
        g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_TIME);
        gboolean is_seekable;
        CHECK(gst_element_query(run->pipeline, query));
        gst_query_parse_seeking(query, NULL, &is_seekable, NULL, NULL);
        CHECK(is_seekable);
        for (size_t n = 0; n < G_N_ELEMENTS(targets); n++) {
            guint64 time = (guint)targets[n] * unit / rate;
            g_ptr_array_set_size(run->samples, 0);
            note("%s, frame %d", cases[i].chain, targets[n]);
            CHECK(
                gst_element_seek_simple(run->pipeline, GST_FORMAT_TIME,
                                        GST_SEEK_FLAG_FLUSH | (n % 2 ? GST_SEEK_FLAG_KEY_UNIT : 0),
                                        (gint64)(time + n % 3 * unit / rate / 3)));
            preroll(run);
            CHECK(number_at(run, 0) == targets[n]);
            CHECK(GST_BUFFER_PTS(buffer_at(run, 0)) == time);
        }
        expect_frames(finish(run), CLIP_FRAMES - 64);
        CHECK(duration_of(run) == (gint64)(CLIP_FRAMES * unit / rate));
        gst_element_set_state(run->pipeline, GST_STATE_PAUSED);
        g_ptr_array_set_size(run->samples, 0);
        CHECK(gst_element_seek(run->pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                               GST_SEEK_TYPE_SET, (gint64)(20 * unit / rate), GST_SEEK_TYPE_SET,
                               (gint64)(25 * unit / rate)));
        expect_frames(finish(run), 5);
        CHECK(number_at(run, 4) == 24);
        CHECK(duration_of(run) == (gint64)(CLIP_FRAMES * unit / rate));
    }
}

static GstPadProbeReturn count_bytes(GstPad *pad, GstPadProbeInfo *info, gpointer total)
{
    (void)pad;
    *(gsize *)total += gst_buffer_get_size(info->data);
    return GST_PAD_PROBE_OK;
}

ELEMENT_TEST(opening_a_huge_clip_reads_little_of_it)
{
    write_clip();
    CHECK(truncate("clip.mjpeg", G_MAXINT) == 0);
    gsize total = 0;
    g_autoptr(Run) run = prepare("filesrc name=src location=clip.mjpeg ! jfifparse !");
    gst_pad_add_probe(element(run, "src")->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_bytes,
                      &total, NULL);
    preroll(run);
    CHECK(caps_match(run, 0, FRAMED));
    CHECK(total < 40 << 20);
}

ELEMENT_TEST(a_large_clips_duration_is_estimated_from_all_of_it)
{
    enum { FRAMES = 400 };
    const File frame = sample_jpeg(I420, 96, 64, 1);
    static const char zeros[300000];
    FILE *file = fopen("clip.mjpeg", "wb");
    for (size_t i = 0; i < FRAMES; i++)
        CHECK(fwrite(frame.data, frame.size, 1, file) &&
              fwrite(zeros, i < FRAMES / 2 ? 20000 : sizeof zeros, 1, file));
    CHECK(fclose(file) == 0);
    g_autoptr(Run) run = prepare("filesrc location=clip.mjpeg ! jfifparse !");
    preroll(run);
    CHECK(ABS(duration_of(run) - FRAMES * (gint64)FRAME_TIME) < FRAMES * (gint64)FRAME_TIME / 10);
}

ELEMENT_TEST(a_raw_clip_is_wrapped_without_decoding_and_plays_through_decodebin)
{
    write_clip();
    g_autoptr(Run) wrapping = launch(
        "filesrc location=clip.mjpeg ! jfifparse ! matroskamux ! filesink location=clip.mkv");
    CHECK(!wrapping->error);
    gst_element_set_state(wrapping->pipeline, GST_STATE_NULL);
    for (int i = 0; i < 2; i++) {
        g_autoptr(Run) run = launch("filesrc location=clip.%s ! decodebin !", i ? "mkv" : "mjpeg");
        expect_frames(run, CLIP_FRAMES);
        CHECK(GST_BUFFER_PTS(buffer_at(run, 99)) == 99 * FRAME_TIME);
    }
    g_autoptr(Run) photos = launch("filesrc location=clip.mjpeg ! jfifparse framerate=0/1 !");
    CHECK(caps_match(photos, 99, "image/jpeg,framerate=0/1"));
}

ELEMENT_TEST(a_damaged_recording_keeps_every_frame_and_its_shape_through_decodebin)
{
    File frames[20];
    for (int i = 0; i < 20; i++) {
        frames[i] = copy_file(bytes_of(sample_jpeg(I420, 96, 64, 1)));
        if (i % 2)
            splice(&frames[i], frames[i].size - 200, 200, TEXT("\xff\xc0\0\x04\1\2"));
        keep_file(frames[i]);
    }
    g_autoptr(Run) run = feed(FRAMED ",width=96,height=64,pixel-aspect-ratio=4/3", frames, 20,
                              "matroskamux streamable=true ! decodebin");
    expect_frames(run, 20);
    CHECK(caps_match(run, 19, "video/x-raw,pixel-aspect-ratio=4/3"));
    CHECK(jfif_cpu_detect() == JFIF_CPU_C || is_corrupted(buffer_at(run, 19)));
}

static void compare_with_decodebin(const char *path)
{
    g_autoptr(Run) named = launch("filesrc location=%s ! jfifdec !", path),
                   plugged = launch("filesrc location=%s ! decodebin !", path);
    if (!named->error)
        expect_frames(plugged, (int)named->samples->len);
    for (int i = 0; i < (int)named->samples->len; i++) {
        CHECK(same_bytes(bytes_of(file_at(named, i)), bytes_of(file_at(plugged, i))));
        CHECK(is_corrupted(buffer_at(named, i)) == is_corrupted(buffer_at(plugged, i)));
    }
}

ELEMENT_TEST(the_corpus_gives_the_same_frames_through_decodebin)
{
    const char *corpus = g_getenv("JFIF_CORPUS");
    if (!corpus || !g_file_test(corpus, G_FILE_TEST_IS_DIR) || jfif_cpu_detect() == JFIF_CPU_C) {
        g_print("ok # SKIP the corpus through decodebin: it needs JFIF_CORPUS, and SIMD\n");
        return;
    }
    g_auto(GStrv) paths = g_strsplit(shell("find '%s' -name '*.jpg'", corpus), "\n", -1);
    CHECK(g_strv_length(paths) > 1);
    for (char **path = paths; **path; path++)
        compare_with_decodebin(*path);
}
