/* SPDX-License-Identifier: MIT */
/* Turning, cropping and the choice of scale, in jfifdec. */
#include "elements/runs.h"

#include "metadata/orientation.h"
#include "support/random_files.h"
#include "support/views.h"

#include <gst/controller/controller.h>

#define AS_RGB " ! video/x-raw,format=RGB"

/* In the order of Exif's values, from 1. */
static const struct {
    const char *direction;
    JfifTurn turn;
} turns[] = {
    {"identity", {0, 0, 0}}, {"horiz", {0, 1, 0}}, {"180", {0, 1, 1}},   {"vert", {0, 0, 1}},
    {"ul-lr", {1, 0, 0}},    {"90r", {1, 1, 0}},   {"ur-ll", {1, 1, 1}}, {"90l", {1, 0, 1}},
};

static File with_orientation(File file, int value)
{
    write_file("turned.jpg", file);
    shell("exiftool -q -n -overwrite_original -Orientation=%d turned.jpg", value);
    return read_file("turned.jpg");
}

static const JfifImage *decoded(File file, const char *chain)
{
    g_autoptr(Run) run = feed(FRAMED, &file, 1, "%s", chain);
    expect_frames(run, 1);
    return image_at(run, 0);
}

static gboolean says_upright(const Run *run)
{
    const char *said = NULL;
    return run->tags &&
           gst_tag_list_peek_string_index(run->tags, GST_TAG_IMAGE_ORIENTATION, 0, &said) &&
           g_str_equal(said, "rotate-0");
}

ELEMENT_TEST(each_turn_is_made_by_name_and_from_exif)
{
    File plain = sample_jpeg(I420, 70, 38, 1);
    const JfifImage *whole = decoded(plain, "jfifdec" AS_RGB);
    for (int i = 0; i < 8; i++) {
        File tagged = with_orientation(plain, i + 1);
        g_autoptr(Run) named =
            feed(FRAMED, &plain, 1, "jfifdec video-direction=%s" AS_RGB, turns[i].direction);
        g_autoptr(Run) once =
            feed(FRAMED, &tagged, 1,
                 "jfifdec video-direction=auto ! videoflip video-direction=auto" AS_RGB);
        CHECK(image_at(named, 0)->width == (turns[i].turn.swaps ? 38 : 70));
        CHECK(shows_view(image_at(named, 0), whole, (JfifView){turns[i].turn}));
        CHECK(largest_difference(image_at(once, 0), image_at(named, 0)) == 0 && says_upright(once));
        CHECK(largest_difference(decoded(tagged, "jfifdec" AS_RGB), whole) == 0);
    }
}

ELEMENT_TEST(a_still_comes_out_upright)
{
    ignore_leaks = true; /* Each GstEncodingProfile leaks a little in GStreamer 1.22. */
    static const struct {
        const char *chain, *needs;
        gboolean is_turned;
    } cases[] = {
        {"jfifdec", "jfifdec", TRUE},
        {"jpegparse ! jfifdec", "jpegparse", TRUE},
        {"decodebin", "decodebin", TRUE},
        {"jfifdec ! jfifenc ! jfifdec", "jfifdec", TRUE},
        {"decodebin ! videoflip video-direction=auto ! encodebin profile=image/jpeg ! jfifdec",
         "encodebin", TRUE},
        {"jfifdec video-direction=identity", "jfifdec"},
        {FRAMED " ! jfifdec", "jfifdec"},
        {"jfifdec ! video/x-raw,width=64,height=32", "jfifdec"},
    };
    File plain = sample_jpeg(I420, 64, 32, 1);
    const JfifImage *stored = decoded(plain, "jfifdec" AS_RGB),
                    *upright = decoded(plain, "jfifdec video-direction=90r" AS_RGB);
    with_orientation(plain, 6);
    for (size_t i = 0; i < G_N_ELEMENTS(cases) && jfif_cpu_detect() != JFIF_CPU_C; i++) {
        if (!have_element(cases[i].needs))
            continue;
        g_autoptr(Run) run =
            launch("filesrc location=turned.jpg ! %s ! videoconvert" AS_RGB " !", cases[i].chain);
        const JfifImage *shown = image_at(run, 0), *wanted = cases[i].is_turned ? upright : stored;
        const GstJfifOrientation *left = gst_jfif_orientation_in(run->tags);
        CHECK(shown->width == wanted->width && psnr(shown, wanted) > 25);
        CHECK((!left || left == gst_jfif_upright()) == cases[i].is_turned);
    }
}

ELEMENT_TEST(a_live_source_gives_no_stills)
{
    File file = with_orientation(sample_jpeg(I420, 64, 32, 1), 6);
    g_autoptr(Run) run = prepare("appsrc name=src is-live=true ! jfifdec !");
    push_files(run, "image/jpeg", &file, 1);
    CHECK(caps_match(finish(run), 0, "video/x-raw,width=64,height=32"));
}

ELEMENT_TEST(a_stills_turn_and_crop_count_from_the_picture_as_shown)
{
    File plain = sample_jpeg(I420, 64, 32, 1), file = with_orientation(plain, 6);
    const JfifImage *whole = decoded(plain, "jfifdec" AS_RGB);
    g_autoptr(Run) turned = feed(NULL, &file, 1, "jfifdec video-direction=90r" AS_RGB),
                   cropped = feed(NULL, &file, 1, "jfifdec crop-top=24" AS_RGB);
    CHECK(shows_view(image_at(turned, 0), whole, (JfifView){turns[2].turn}));
    CHECK(caps_match(cropped, 0, "video/x-raw,width=32,height=40"));
    CHECK(shows_view(image_at(cropped, 0), whole, (JfifView){turns[5].turn, 0, 24}));
}

ELEMENT_TEST(upstreams_tag_turns_a_picture_that_has_none)
{
    File plain = sample_jpeg(I420, 64, 32, 1);
    const JfifImage *whole = decoded(plain, "jfifdec" AS_RGB);
    g_autoptr(Run) run = feed(FRAMED, (File[]){plain, with_orientation(plain, 3)}, 2,
                              "taginject tags=image-orientation=rotate-90 ! "
                              "jfifdec video-direction=auto" AS_RGB);
    expect_frames(run, 2);
    CHECK(caps_match(run, 0, "video/x-raw,width=32,height=64") && says_upright(run));
    CHECK(shows_view(image_at(run, 0), whole, (JfifView){turns[5].turn}));
    CHECK(shows_view(image_at(run, 1), whole, (JfifView){turns[2].turn}));
    g_autoptr(GstElement) decoder = gst_element_factory_make("jfifdec", NULL);
    CHECK(GST_IS_VIDEO_DIRECTION(decoder));
}

ELEMENT_TEST(the_caps_turn_with_the_picture)
{
    File file = sample_jpeg(Y42B, 64, 32, 1);
    g_autoptr(Run) run =
        feed(FRAMED ",pixel-aspect-ratio=4/3", &file, 1, "jfifdec video-direction=90l");
    CHECK(caps_match(run, 0, "video/x-raw,format=Y444,width=32,height=64,pixel-aspect-ratio=3/4"));
    g_autoptr(Run) asked = launch("videotestsrc num-buffers=1 ! jfifenc ! jfifdec "
                                  "video-direction=90r ! video/x-raw,width=48,height=80 !");
    expect_frames(asked, 1);
}

/* Chroma that is co-sited after a mirror was sited on the other side before it. */
ELEMENT_TEST(siting_is_that_of_the_turned_picture)
{
    JfifImage *ramp = keep_image(new_pattern(Y444, 32, 32, FLAT, 0));
    for (int i = 0; i < 32 * 32; i++)
        put(ramp, 1, i % 32, i / 32, 32 + 6 * (i % 32));
    File file = keep_file(encode((JfifEncoderSettings){.quality = 100}, ramp));
    const JfifImage *shown =
        decoded(file, "jfifdec video-direction=horiz ! video/x-raw,format=I420,chroma-site=mpeg2");
    CHECK(ABS(get(shown, 1, 8, 8) - (32 + 6 * (31 - 16))) <= 1);
}

ELEMENT_TEST(a_crop_has_the_pixels_of_a_whole_decode)
{
    static const char *const formats[] = {"RGB", "I420", "NV12", "BGRx", "Y444", "GRAY8"};
    Random random = {7};
    for (int round = 0; round < 48; round++) {
        File file = keep_file(random_baseline(&random, round, 150, 90));
        const char *format = formats[round / 8];
        JfifView view = {turns[round % 8].turn, random_int(&random, 0, 40),
                         random_int(&random, 0, 40)};
        int right = random_int(&random, 0, 40), bottom = random_int(&random, 0, 40);
        g_autoptr(Run) whole = feed(FRAMED, &file, 1, "jfifdec ! video/x-raw,format=%s", format);
        g_autoptr(Run) run = feed(
            FRAMED, &file, 1,
            "jfifdec video-direction=%s crop-left=%d crop-top=%d crop-right=%d crop-bottom=%d ! "
            "video/x-raw,format=%s",
            turns[round % 8].direction, view.left, view.top, right, bottom, format);
        const JfifImage *shown = image_at(run, 0);
        CHECK(shown->width == (view.turn.swaps ? 90 : 150) - view.left - right &&
              shown->height == (view.turn.swaps ? 150 : 90) - view.top - bottom);
        CHECK(shows_view(shown, image_at(whole, 0), view));
    }
}

ELEMENT_TEST(a_crop_counts_full_size_pixels_at_any_scale)
{
    File file = sample_jpeg(I420, 160, 96, 1);
    const JfifImage *shown =
        decoded(file, "jfifdec scale=quarter crop-left=40 crop-top=16 crop-right=20" AS_RGB);
    CHECK(shown->width == 25 && shown->height == 20);
    CHECK(shows_view(shown, decoded(file, "jfifdec scale=quarter" AS_RGB), (JfifView){{0}, 10, 4}));
}

static void pan(Run *run)
{
    g_object_set(element(run, "dec"), "crop-left", 24, "crop-right", 0, NULL);
}

static void crop_all(Run *run)
{
    g_object_set(element(run, "dec"), "crop-top", 32, NULL);
}

static void turn_right(Run *run)
{
    g_object_set(element(run, "dec"), "video-direction", GST_VIDEO_ORIENTATION_90R, NULL);
}

ELEMENT_TEST(the_view_changes_while_playing)
{
    File file = sample_jpeg(I420, 64, 32, 1);
    const JfifImage *whole = decoded(file, "jfifdec" AS_RGB);
    g_autoptr(Run) run = prepare("appsrc name=src ! jfifdec name=dec crop-right=24" AS_RGB " !");
    at_buffer(run, "dec", 0, pan);
    at_buffer(run, "dec", 1, turn_right);
    push_files(run, FRAMED, (File[]){file, file, file}, 3);
    expect_frames(finish(run), 3);
    CHECK(caps_match(run, 1, "video/x-raw,width=40") &&
          caps_match(run, 2, "video/x-raw,width=8,height=64"));
    CHECK(shows_view(image_at(run, 0), whole, (JfifView){0}) &&
          shows_view(image_at(run, 1), whole, (JfifView){{0}, 24}) &&
          shows_view(image_at(run, 2), whole, (JfifView){turns[5].turn, 24}));

    g_autoptr(Run) empty = prepare("appsrc name=src ! jfifdec name=dec !");
    at_buffer(empty, "dec", 0, crop_all);
    push_files(empty, FRAMED, (File[]){file, file, sample_jpeg(I420, 64, 48, 1)}, 3);
    expect_frames(finish(empty), 2);
    CHECK(empty->warning && strstr(empty->warning, "crop-top"));
}

ELEMENT_TEST(a_control_source_changes_a_property_at_its_time)
{
    static const struct {
        const char *element, *property;
        double before, after;
        const char *caps;
    } cases[] = {{"jfifdec", "crop-left", 0, 32, "video/x-raw,width=64"},
                 {"jfifdec", "crop-bottom", 0, 4, "video/x-raw,height=60"},
                 {"jfifdec", "video-direction", 0, 0.15, "video/x-raw,width=64,height=96"},
                 {"jfiftran", "crop-top", 0, 16, "image/jpeg,height=48"},
                 {"jfiftran", "crop-right", 0, 6, "image/jpeg,width=90"},
                 {"jfiftran", "video-direction", 0, 0.15, "image/jpeg,width=64,height=96"},
                 {"jfifdec ! jfifenc", "quality", 95, 5, NULL}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            prepare(RAW_CLIP(4, "I420") " ! jfifenc ! %s name=it !", cases[i].element);
        GstObject *it = GST_OBJECT(element(run, "it"));
        g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
        GstTimedValueControlSource *points = GST_TIMED_VALUE_CONTROL_SOURCE(source);
        gst_timed_value_control_source_set(points, 0, cases[i].before);
        gst_timed_value_control_source_set(points, 2 * FRAME_TIME, cases[i].after);
        /* An enum's values are spread from 0 to 1. */
        gboolean is_enum = g_str_equal(cases[i].property, "video-direction");
        CHECK(gst_object_add_control_binding(
            it,
            (is_enum ? gst_direct_control_binding_new
                     : gst_direct_control_binding_new_absolute)(it, cases[i].property, source)));
        expect_frames(finish(run), 4);
        CHECK(cases[i].caps
                  ? !caps_match(run, 1, cases[i].caps) && caps_match(run, 2, cases[i].caps)
                  : file_at(run, 1).size > 2 * file_at(run, 2).size);
    }
}

ELEMENT_TEST(a_mended_frame_is_turned_and_cropped_too)
{
    File good = sample_jpeg(I420, 320, 240, 1), hit = copy_file(bytes_of(good));
    splice(&hit, hit.size / 2, 700, TEXT(""));
    const File frames[] = {good, keep_file(hit)};
    g_autoptr(Run) whole = feed(FRAMED, frames, 2, "jfifdec" AS_RGB);
    g_autoptr(Run) run =
        feed(FRAMED, frames, 2, "jfifdec video-direction=90l crop-top=50 crop-left=9" AS_RGB);
    CHECK(is_corrupted(buffer_at(run, 1)) &&
          shows_view(image_at(run, 1), image_at(whole, 1), (JfifView){turns[7].turn, 9, 50}));
}

ELEMENT_TEST(regions_of_interest_follow)
{
    GstHarness *harness = decoder_harness(FRAMED, GST_FORMAT_TIME);
    g_object_set(harness->element, "video-direction", GST_VIDEO_ORIENTATION_90R, "crop-top", 20,
                 NULL);
    GstBuffer *input = buffer_of(sample_jpeg(I420, 96, 64, 1));
    gst_buffer_add_video_region_of_interest_meta(input, "face", 30, 10, 24, 16);
    gst_buffer_add_video_region_of_interest_meta(input, "cropped away", 0, 0, 20, 64);
    g_autoptr(GstBuffer) output = gst_harness_push_and_pull(harness, input);
    GstVideoRegionOfInterestMeta *region = gst_buffer_get_video_region_of_interest_meta(output);
    CHECK(gst_buffer_get_n_meta(output, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE) == 1);
    CHECK(region->x == 64 - 10 - 16 && region->y == 30 - 20 && region->w == 16 && region->h == 24);
    gst_harness_teardown(harness);
}

ELEMENT_TEST(the_scale_suits_downstream)
{
    static const struct {
        const char *properties, *downstream;
        int width;
    } cases[] = {
        {"scale=auto", "identity", 800},
        {"scale=auto", "videoscale ! video/x-raw,width=100,height=60", 100},
        {"scale=auto", "videoscale ! video/x-raw,width=101,height=60", 200},
        {"scale=auto", "videoscale ! video/x-raw,width=100,height=121", 400},
        {"scale=auto", "videoconvert ! videoscale ! video/x-raw,width=[1,200],height=[1,200]", 200},
        {"scale=auto", "videoscale ! video/x-raw,width=1600", 800},
        {"scale=auto video-direction=90r", "videoscale ! video/x-raw,width=120,height=200", 120},
        {"scale=auto crop-right=400", "videoscale ! video/x-raw,width=100,height=60", 100},
        {"", "videoscale ! video/x-raw,width=100,height=60", 800},
        {"", "video/x-raw,width=200,height=120", 200},
        {"", "video/x-raw,width=[1,500]", 400},
    };
    File file = sample_jpeg(I420, 800, 480, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec name=dec %s ! %s", cases[i].properties,
                                  cases[i].downstream);
        g_autofree char *caps = g_strdup_printf("video/x-raw,width=%d", cases[i].width);
        expect_frames(run, 1);
        CHECK(sends(run, "dec", caps));
    }
}
