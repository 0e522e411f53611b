/* SPDX-License-Identifier: MIT */
/* Where tags go, and how they combine with those of a container or an application. */
#include "elements/runs.h"

#include "metadata/icc_tag.h"
#include "metadata/orientation.h"

#include <gst/tag/tag.h>

/* Takes the tags. */
static File tagged(GstTagList *tags, const char *properties)
{
    return encode_tagged(RAW_CLIP(1, "I420"), tags, properties);
}

static GstTagList *with_profile(GstTagList *tags, const char *space)
{
    guint8 profile[128] = {0};
    memcpy(profile + 16, space, 4);
    gst_jfif_add_icc_profile(tags, (JfifBytes){profile, sizeof profile});
    return tags;
}

static gboolean has(const GstTagList *tags, const char *tag)
{
    return tags && gst_tag_list_get_tag_size(tags, tag) > 0;
}

static File turned(const char *orientation)
{
    return tagged(gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, orientation, NULL), "");
}

static GstPadProbeReturn log_orientation(GstPad *pad, GstPadProbeInfo *info, gpointer log)
{
    (void)pad;
    GstTagList *tags;
    const char *orientation;
    if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
        g_string_append(log, ".");
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_TAG) {
        gst_event_parse_tag(info->data, &tags);
        const char *last = g_strrstr(((GString *)log)->str, "rotate");
        if (gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation) &&
            !(last && g_str_has_prefix(last, orientation)))
            g_string_append(log, orientation);
    }
    return GST_PAD_PROBE_OK;
}

ELEMENT_TEST(the_containers_rotation_stands_unless_the_picture_turns_itself)
{
    const File plain = sample_jpeg(I420, 96, 64, 1);
    const File frames[] = {tagged(gst_tag_list_new(GST_TAG_COMMENT, "first", NULL), ""), plain,
                           turned("rotate-0"), turned("rotate-180"), plain};
    for (int is_global = 0; is_global < 2; is_global++) {
        GstHarness *harness = decoder_harness(FRAMED, GST_FORMAT_TIME);
        g_autoptr(GString) log = g_string_new(NULL);
        gst_pad_add_probe(harness->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, log_orientation,
                          log, NULL);
        GstTagList *container = gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, "rotate-90", NULL);
        gst_tag_list_set_scope(container, is_global ? GST_TAG_SCOPE_GLOBAL : GST_TAG_SCOPE_STREAM);
        gst_harness_push_event(harness, gst_event_new_tag(container));
        for (size_t i = 0; i < G_N_ELEMENTS(frames); i++)
            gst_harness_push(harness, buffer_of(frames[i]));
        note("%s", log->str);
        CHECK(g_str_equal(log->str, "rotate-90...rotate-180.rotate-90."));
        gst_harness_teardown(harness);
    }
}

ELEMENT_TEST(the_orientation_that_a_parser_repeats_ends_with_its_picture)
{
    const File frames[] = {turned("rotate-90"), sample_jpeg(I420, 96, 64, 1), turned("rotate-90"),
                           sample_jpeg(I420, 96, 64, 2)};
    for (int i = 0; i < 2 && have_element("jpegparse"); i++) {
        g_autoptr(Run) run = feed(FRAMED, frames, 4, "jpegparse ! %s video-direction=auto",
                                  i ? "jfiftran" : "jfifdec");
        expect_frames(run, 4);
        for (int index = 0, width; index < 4; index++) {
            CHECK(gst_structure_get_int(gst_caps_get_structure(caps_at(run, index), 0), "width",
                                        &width));
            CHECK(width == (index % 2 ? 96 : 64));
        }
    }
    g_autoptr(Run) plain = feed(FRAMED, frames, 4, "%s ! jfifdec",
                                have_element("jpegparse") ? "jpegparse" : "identity");
    CHECK(gst_jfif_orientation_in(plain->tags) == gst_jfif_upright());
}

ELEMENT_TEST(send_tags_chooses_what_goes_downstream)
{
    static const struct {
        const char *chain;
        gboolean orientation, comment, preview, preview_on_bus;
    } cases[] = {
        {"! queue ! videoconvert", TRUE, FALSE, FALSE, TRUE},
        {"send-tags=all", TRUE, TRUE, TRUE, TRUE},
        {"send-tags=display", TRUE, FALSE, FALSE, FALSE},
        {"send-tags=none", FALSE, FALSE, FALSE, FALSE},
    };
    File file = tagged(with_profile(gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, "rotate-90",
                                                     GST_TAG_COMMENT, "text", NULL),
                                    "RGB "),
                       "thumbnail=jfxx-jpeg");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            feed(FRAMED, &file, 1, "jfifdec apply-profile=false %s", cases[i].chain);
        expect_frames(run, 1);
        CHECK(has(run->tags, GST_TAG_IMAGE_ORIENTATION) == cases[i].orientation &&
              has(run->tags, GST_TAG_ATTACHMENT) == cases[i].orientation &&
              has(run->tags, GST_TAG_COMMENT) == cases[i].comment &&
              has(run->tags, GST_TAG_PREVIEW_IMAGE) == cases[i].preview &&
              has(run->bus_tags, GST_TAG_PREVIEW_IMAGE) == cases[i].preview_on_bus);
    }
    write_file("in.jpg", file);
    g_autoptr(Run) plugged = launch("filesrc location=in.jpg ! decodebin !");
    CHECK(has(plugged->bus_tags, GST_TAG_PREVIEW_IMAGE) || jfif_cpu_detect() == JFIF_CPU_C);
}

ELEMENT_TEST(a_thumbnail_does_not_become_cover_art)
{
    static const char *const chains[] = {
        "! videocrop left=32 ! jfifenc ! queue ! qtmux ! filesink",
        "! imagefreeze num-buffers=2 ! jfifenc ! splitmuxsink muxer-factory=qtmux",
        "send-tags=all ! jfifenc ! qtmux ! filesink"};
    write_file("in.jpg", tagged(gst_tag_list_new_empty(), "thumbnail=jfxx-jpeg"));
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        g_autoptr(Run) run =
            launch("filesrc location=in.jpg ! " FRAMED " ! jfifdec %s location=out.mp4", chains[i]);
        CHECK(!run->error && (i == 2 || has(run->bus_tags, GST_TAG_PREVIEW_IMAGE)));
        gst_element_set_state(run->pipeline, GST_STATE_NULL);
        File movie = read_file("out.mp4");
        CHECK((memmem(movie.data, movie.size, "covr", 4) != NULL) == (i == 2));
    }
}

ELEMENT_TEST(no_pipeline_stores_the_position_unless_asked)
{
    ignore_leaks = true; /* Each GstEncodingProfile leaks a little in GStreamer 1.22. */
    static const struct {
        const char *chain, *needs;
        gboolean stores;
    } cases[] = {
        {"decodebin ! encodebin profile=image/jpeg", "encodebin"},
        {"jfifdec ! jfifenc ! jifmux", "jifmux"},
        {"jpegparse ! jfifdec ! jfifenc ! jifmux", "jifmux"},
        {"jfifdec send-tags=all ! jfifenc copy-metadata=without-location ! jifmux", "jifmux"},
        {"jfifdec send-tags=all ! jfifenc ! jifmux", "jifmux", TRUE},
        {"jfifdec ! jfifenc copy-tags=true", "jfifenc", TRUE},
    };
    write_file("in.jpg", tagged(gst_tag_list_new(GST_TAG_GEO_LOCATION_LATITUDE, 48.5,
                                                 GST_TAG_GEO_LOCATION_LONGITUDE, -3.25, NULL),
                                ""));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (!have_element(cases[i].needs) || jfif_cpu_detect() == JFIF_CPU_C)
            continue;
        g_autoptr(Run) run = launch("filesrc location=in.jpg ! %s !", cases[i].chain);
        write_file("out.jpg", file_at(run, 0));
        CHECK(g_str_equal(shell("exiftool -s3 -n -Composite:GPSLatitude out.jpg"),
                          cases[i].stores ? "48.5\n" : ""));
        CHECK(has(run->bus_tags, GST_TAG_GEO_LOCATION_LATITUDE) ||
              strstr(cases[i].chain, "without"));
    }
}

ELEMENT_TEST(a_profile_is_written_only_with_samples_of_its_kind)
{
    for (int i = 0; i < 4; i++) {
        gboolean grey_profile = i % 2, grey_output = i / 2;
        File file = tagged(with_profile(gst_tag_list_new_empty(), grey_profile ? "GRAY" : "RGB "),
                           grey_output ? "subsampling=gray" : "");
        CHECK((memmem(file.data, file.size, "ICC_PROFILE", 11) != NULL) ==
              (grey_profile == grey_output));
    }
}

static gboolean stop_tagging;

static gpointer keep_tagging(gpointer setter)
{
    for (guint i = 0; !g_atomic_int_get(&stop_tagging); i++) {
        g_autofree char *text = g_strdup_printf("%u", i);
        gst_tag_setter_add_tags(setter, GST_TAG_MERGE_REPLACE_ALL, GST_TAG_COMMENT, text,
                                GST_TAG_COMMENT, text, NULL);
        gst_tag_setter_add_tags(setter, GST_TAG_MERGE_REPLACE, GST_TAG_TITLE, text, NULL);
        if (i % 2)
            gst_tag_setter_reset_tags(setter);
    }
    return NULL;
}

ELEMENT_TEST(tags_may_change_while_frames_are_encoded)
{
    g_autoptr(Run) run = prepare("videotestsrc num-buffers=3000 ! video/x-raw,width=8,height=8 ! "
                                 "jfifenc name=enc ! jfifdec !");
    GThread *thread = g_thread_new("tagger", keep_tagging, element(run, "enc"));
    finish(run);
    g_atomic_int_set(&stop_tagging, TRUE);
    g_thread_join(thread);
    expect_frames(run, 3000);
    CHECK(has(run->bus_tags, GST_TAG_COMMENT));
}

static File credited_photo(void)
{
    g_autoptr(GstDateTime) date = gst_date_time_new(0, 2020, 3, 4, 5, 6, 7);
    return tagged(gst_tag_list_new(GST_TAG_COPYRIGHT, "Mine", GST_TAG_ARTIST, "Me",
                                   GST_TAG_DEVICE_MODEL, "Box", GST_TAG_DATE_TIME, date,
                                   GST_TAG_DESCRIPTION, "At 48.8566", GST_TAG_GEO_LOCATION_CITY,
                                   "Paris", GST_TAG_GEO_LOCATION_LATITUDE, 48.5,
                                   GST_TAG_GEO_LOCATION_LONGITUDE, -3.25, NULL),
                  "thumbnail=jfxx-jpeg");
}

ELEMENT_TEST(a_still_sends_its_credits_downstream_and_video_does_not)
{
    static const struct {
        const char *chain;
        gboolean has_credits, is_posted;
    } cases[] = {
        {"jfifdec", TRUE, TRUE},
        {"jfifparse", TRUE, TRUE},
        {"jfifparse ! jfifdec", TRUE, TRUE},
        {"jfifparse ! jfifdec send-tags=none", FALSE, FALSE},
        {FRAMED " ! jfifdec", FALSE, TRUE},
        {FRAMED " ! jfifparse", FALSE, TRUE},
        {FRAMED " ! jfifparse ! jfifdec send-tags=display", FALSE, FALSE},
    };
    static const char *const credits[] = {GST_TAG_COPYRIGHT, GST_TAG_ARTIST, GST_TAG_DEVICE_MODEL,
                                          GST_TAG_DATE_TIME};
    static const char *const secrets[] = {GST_TAG_DESCRIPTION, GST_TAG_GEO_LOCATION_CITY,
                                          GST_TAG_GEO_LOCATION_LATITUDE, GST_TAG_PREVIEW_IMAGE};
    write_file("in.jpg", credited_photo());
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = launch("filesrc location=in.jpg ! %s !", cases[i].chain);
        expect_frames(run, 1);
        for (size_t n = 0; n < 4; n++) {
            CHECK(has(run->tags, credits[n]) == cases[i].has_credits);
            CHECK(!has(run->tags, secrets[n]));
            CHECK(has(run->bus_tags, secrets[n]) == cases[i].is_posted);
        }
    }
}

ELEMENT_TEST(an_autoplugged_copy_keeps_its_credits)
{
    ignore_leaks = true;
    if (!have_element("jifmux"))
        return;
    write_file("in.jpg", credited_photo());
    g_autoptr(Run) run =
        launch("filesrc location=in.jpg ! decodebin ! encodebin profile=image/jpeg !");
    write_file("out.jpg", file_at(run, 0));
    CHECK(g_str_equal(
        shell("exiftool -s3 -EXIF:Copyright -EXIF:Artist -EXIF:Model '-GPS*' -City out.jpg"),
        "Mine\nMe\nBox\n"));
}

ELEMENT_TEST(a_containers_tags_pass_through_the_parser_and_the_decoder)
{
    const File frames[] = {turned("rotate-0"), turned("rotate-180"), sample_jpeg(I420, 96, 64, 1)};
    for (int count = 1; count <= 3; count++) {
        g_autoptr(Run) run =
            feed(FRAMED, frames, count,
                 "taginject tags=title=Film,image-orientation=rotate-90 ! jfifparse ! jfifdec");
        CHECK(has(run->tags, GST_TAG_TITLE));
        CHECK(gst_jfif_orientation_in(run->tags)->exif == (count == 2 ? 3 : 6));
    }
}
