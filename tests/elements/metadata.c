/* SPDX-License-Identifier: MIT */
/* Density, thumbnails, Exif, XMP, ICC profiles and comments, in both elements. */
#include "elements/runs.h"

#include "metadata/orientation.h"
#include "syntax/markers.h"

#include <gst/tag/tag.h>

#define SOURCE                                                                                     \
    "videotestsrc num-buffers=1 pattern=smpte75 ! video/x-raw,format=I420,width=320,height=240"

static gboolean has_text(const Run *run, const char *tag, const char *expected)
{
    const char *text = NULL;
    note("%s should be %.200s", tag, expected);
    return gst_tag_list_peek_string_index(run->bus_tags, tag, 0, &text) &&
           g_str_equal(text, expected);
}

static File with_segment(int code, JfifBytes payload)
{
    File file = copy_file(bytes_of(sample_jpeg(I420, 32, 16, 1)));
    remove_segments(&file, MARKER_APP0);
    insert_segment(&file, 2, code, payload);
    return keep_file(file);
}

ELEMENT_TEST(density_becomes_aspect_ratio_and_ppi)
{
    const struct {
        JfifBytes segment;
        const char *upstream, *caps;
        double ppi;
    } cases[] = {
        {TEXT("JFIF\0\1\2\0\0\4\0\3\0\0"), "", "4/3", 0},
        {TEXT("JFIF\0\1\2\1\0\x64\0\xc8\0\0"), ",pixel-aspect-ratio=1/1", "2/1", 100},
        {TEXT("JFIF\0\1\2\2\0\x64\0\x32\0\0"), "", "1/2", 254},
        {TEXT("JFIF\0\1\2\1\0\0\0\x48\0\0"), "", "1/1", 0},
        {TEXT("JFIF\0\1\2\0\0\4\0\3\0\0"), ",pixel-aspect-ratio=10/11", "10/11", 0},
        {TEXT("JFIF\0\1\2\0\0\4\0\1\0\0"), "", "4/1", 0},
        {TEXT("JFIF\0\1\2\0\0\x48\0\1\0\0"), "", "1/1", 0},
        {TEXT("JFIF\0\1\2\1\0\1\1\x2c\0\0"), "", "1/1", 0},
        {TEXT("JFIF\0\1\2\0\0\x20\0\x10\0\0"), "", "1/1", 0}, /* The picture's size. */
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        File file = with_segment(MARKER_APP0, cases[i].segment);
        g_autofree char *input = g_strconcat(FRAMED, cases[i].upstream, NULL),
                        *caps = g_strconcat("video/x-raw,pixel-aspect-ratio=", cases[i].caps, NULL);
        g_autoptr(Run) run = feed(input, &file, 1, "jfifdec");
        double ppi = 0;
        gst_tag_list_get_double(run->bus_tags, GST_TAG_IMAGE_HORIZONTAL_PPI, &ppi);
        CHECK(caps_match(run, 0, caps) && ABS(ppi - cases[i].ppi) < 0.01);
    }
    g_autoptr(Run) wide = launch(SOURCE ",pixel-aspect-ratio=16/15 ! jfifenc !");
    CHECK(memcmp(file_at(wide, 0).data + 2, "\xff\xe0\0\x10JFIF\0\1\2\0\0\x10\0\x0f", 16) == 0);
    File printed = encode_tagged(SOURCE,
                                 gst_tag_list_new(GST_TAG_IMAGE_HORIZONTAL_PPI, 300.0,
                                                  GST_TAG_IMAGE_VERTICAL_PPI, 150.0, NULL),
                                 "");
    CHECK(memcmp(printed.data + 13, "\1\1\x2c\0\x96", 5) == 0);
}

ELEMENT_TEST(every_kind_of_thumbnail_is_written_and_read)
{
    static const char *const kinds[] = {"thumbnail=rgb", "thumbnail=jfxx-jpeg subsampling=gray",
                                        "thumbnail=jfxx-palette", "thumbnail=jfxx-rgb"};
    File plain = encode_tagged(SOURCE, gst_tag_list_new_empty(), "quality=100");
    g_autoptr(Run) expected =
        feed(FRAMED, &plain, 1, "jfifdec thumbnail=true scale=half ! video/x-raw,format=RGB");
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        File file = encode_tagged(SOURCE, gst_tag_list_new_empty(), kinds[i]);
        g_autoptr(Run) run =
            feed(NULL, &file, 1, "jfifdec thumbnail=true ! video/x-raw,format=RGB");
        expect_frames(run, 1);
        CHECK(psnr(image_at(run, 0), image_at(expected, 0)) > (i == 1 ? 22 : 30));
        g_autoptr(GstSample) preview = NULL;
        CHECK(gst_tag_list_get_sample(run->bus_tags, GST_TAG_PREVIEW_IMAGE, &preview));
        CHECK(gst_structure_has_name(gst_caps_get_structure(gst_sample_get_caps(preview), 0),
                                     i == 1 ? "image/jpeg" : "video/x-raw"));
        CHECK(!strstr(shell("exiftool -validate -error -a out.jpg; djpeg out.jpg >/dev/null"),
                      "Error"));
    }
    g_autoptr(Run) square =
        launch("videotestsrc num-buffers=1 ! video/x-raw,width=1600,height=1600 ! jfifenc "
               "thumbnail=rgb ! jfifdec thumbnail=true scale=half !");
    CHECK(caps_match(square, 0, "video/x-raw,format=RGB,width=73,height=73"));
}

ELEMENT_TEST(the_exif_thumbnail_is_found)
{
    write_file("small.jpg", sample_jpeg(GRAY8, 20, 10, 1));
    encode_tagged(SOURCE, gst_tag_list_new_empty(), "");
    shell("exiftool -q -overwrite_original '-ThumbnailImage<=small.jpg' out.jpg");
    g_autoptr(Run) run = launch("filesrc location=out.jpg ! jfifdec thumbnail=true !");
    expect_frames(run, 1);
    CHECK(caps_match(run, 0, "video/x-raw,format=GRAY8,width=20") &&
          gst_tag_list_get_tag_size(run->bus_tags, GST_TAG_PREVIEW_IMAGE));
}

ELEMENT_TEST(all_eight_orientations_come_out_upright)
{
    /* For each Exif value, the stored corner (1 right, 2 bottom) that belongs at the top left. */
    static const int corners[] = {0, 1, 3, 2, 0, 2, 3, 1};
    JfifImage *picture = keep_image(new_pattern(GRAY8, 32, 16, FLAT, 0));
    for (int i = 0; i < 4; i++)
        put(picture, 0, i % 2 * 31, i / 2 * 15, 100 + 40 * i);
    write_file("plain.jpg", keep_file(encode((JfifEncoderSettings){.quality = 100}, picture)));
    for (int value = 1; value <= 8; value++) {
        if (!GST_CHECK_VERSION(1, 22, 0) && (value == 5 || value == 7)) {
            g_print("ok # SKIP orientation %d, which videoflip 1.20 gets wrong\n", value);
            continue;
        }
        shell("exiftool -q -n -Orientation=%d -o %d.jpg plain.jpg", value, value);
        g_autoptr(Run) run = launch("filesrc location=%d.jpg ! jfifdec ! video/x-raw,format=BGRx ! "
                                    "videoflip video-direction=auto !",
                                    value);
        const JfifImage *shown = image_at(run, 0);
        CHECK(shown->width == (value < 5 ? 32 : 16) &&
              ABS(get(shown, 0, 0, 0) - (100 + 40 * corners[value - 1])) <= 2);
    }
}

ELEMENT_TEST(tags_are_sent_only_when_they_change)
{
    File turned = encode_tagged(SOURCE,
                                gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, "rotate-90", NULL), ""),
         plain = sample_jpeg(I420, 32, 16, 1);
    g_autoptr(Run) run =
        feed(FRAMED, (File[]){plain, turned, turned, turned, plain, plain}, 6, "jfifdec");
    CHECK(run->tag_events == 2);
    CHECK(gst_jfif_orientation_in(run->tags) == gst_jfif_upright());
}

static File with_profile(const char *space, File *profile)
{
    *profile = keep_file((File){malloc(150000), 150000});
    random_fill(&(Random){1}, profile->data, profile->size);
    memcpy(profile->data + 16, space, 4);
    File file = copy_file(bytes_of(sample_jpeg(I420, 32, 16, 1)));
    for (uint8_t chunk = 1; chunk <= 3; chunk++) { /* They end up in reverse order. */
        File payload = copy_file(TEXT("ICC_PROFILE\0?\3"));
        payload.data[12] = chunk;
        append(&payload, (JfifBytes){profile->data + (size_t)50000 * (chunk - 1), 50000});
        insert_segment(&file, 20, MARKER_APP2, bytes_of(keep_file(payload)));
    }
    return keep_file(file);
}

ELEMENT_TEST(an_icc_profile_survives_only_where_it_fits)
{
    File profile, file = with_profile("RGB ", &profile);
    g_autoptr(Run) run =
        feed(NULL, (File[]){file, sample_jpeg(I420, 32, 16, 1)}, 2, "jfifdec ! jfifenc");
    write_file("out.jpg", file_at(run, 0));
    shell("djpeg -icc out.icc out.jpg >/dev/null");
    CHECK(same_bytes(bytes_of(read_file("out.icc")), bytes_of(profile)) &&
          !find_marker(file_at(run, 1), MARKER_APP2, 0));
    g_autoptr(Run) grey = feed(NULL, &file, 1, "jfifdec ! video/x-raw,format=GRAY8");
    file = with_profile("CMYK", &profile);
    g_autoptr(Run) inks = feed(NULL, &file, 1, "jfifdec");
    CHECK(!grey->tags && !inks->tags);
}

ELEMENT_TEST(exiftool_and_the_decoder_read_what_is_written)
{
    g_autoptr(GstDateTime) date = gst_date_time_new(0, 2021, 3, 4, 5, 6, 7);
    File file = encode_tagged(
        SOURCE,
        gst_tag_list_new(GST_TAG_TITLE, "Fish & <chips>", GST_TAG_ARTIST, "Zoë", GST_TAG_COMMENT,
                         "a comment", GST_TAG_DEVICE_MODEL, "Model 7", GST_TAG_DATE_TIME, date,
                         GST_TAG_GEO_LOCATION_LATITUDE, 48.5, GST_TAG_GEO_LOCATION_LONGITUDE, -3.25,
                         GST_TAG_CAPTURING_SHUTTER_SPEED, 1, 250, GST_TAG_CAPTURING_ISO_SPEED, 200,
                         GST_TAG_GEO_LOCATION_CITY, "Brest", GST_TAG_USER_RATING, 4, NULL),
        "");
    const char *said =
        shell("exiftool -s3 -n -Title -XMP:Creator -Comment -EXIF:Model -EXIF:DateTimeOriginal "
              "-Composite:GPSLongitude -EXIF:ExposureTime out.jpg");
    note("%s", said);
    CHECK(g_str_equal(
        said, "Fish & <chips>\nZoë\na comment\nModel 7\n2021:03:04 05:06:07\n-3.25\n0.004\n"));
    CHECK(!strstr(shell("exiftool -validate -error -a out.jpg"), "Error"));
    g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec");
    double longitude = 0;
    guint rating = 0;
    CHECK(has_text(run, GST_TAG_TITLE, "Fish & <chips>") && has_text(run, GST_TAG_ARTIST, "Zoë") &&
          has_text(run, GST_TAG_COMMENT, "a comment"));
    CHECK(has_text(run, GST_TAG_GEO_LOCATION_CITY, "Brest") &&
          gst_tag_list_get_tag_size(run->bus_tags, GST_TAG_DATE_TIME));
    CHECK(gst_tag_list_get_double(run->bus_tags, GST_TAG_GEO_LOCATION_LONGITUDE, &longitude) &&
          longitude == -3.25);
    CHECK(gst_tag_list_get_uint(run->bus_tags, GST_TAG_USER_RATING, &rating) && rating == 4);

    g_autoptr(Run) private = feed(NULL, &file, 1, "jfifdec ! jfifenc");
    CHECK(!find_marker(file_at(private, 0), MARKER_APP1, 0) &&
          !find_marker(file_at(private, 0), MARKER_COM, 0));
    g_autoptr(Run) copied = feed(NULL, &file, 1, "jfifdec ! jfifenc copy-tags=true");
    write_file("out.jpg", file_at(copied, 0));
    CHECK(g_str_equal(shell("exiftool -s3 -n -Composite:GPSLatitude -Title out.jpg"),
                      "48.5\nFish & <chips>\n"));
}

ELEMENT_TEST(any_text_stays_text)
{
    g_autofree char *long_text = g_strnfill(200000, '&');
    const char *const texts[] = {"</dc:title></rdf:RDF><?xpacket end='w'?>]]>",
                                 "\xef\xbf\xbf\x01\x1b", long_text, "CS=ITU601"};
    File plain = encode_tagged(SOURCE, gst_tag_list_new_empty(), "");
    g_autoptr(Run) expected = feed(NULL, &plain, 1, "jfifdec");
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        File file = encode_tagged(SOURCE,
                                  gst_tag_list_new(GST_TAG_TITLE, texts[i], GST_TAG_COMMENT,
                                                   texts[i], GST_TAG_DESCRIPTION, texts[i],
                                                   GST_TAG_GEO_LOCATION_CITY, "Brest", NULL),
                                  "");
        g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec");
        expect_frames(run, 1);
        CHECK(largest_difference(image_at(run, 0), image_at(expected, 0)) == 0 &&
              has_text(run, GST_TAG_GEO_LOCATION_CITY, "Brest"));
        CHECK(i > 0 || has_text(run, GST_TAG_TITLE, texts[0]));
        CHECK(!strstr(shell("exiftool -validate -error -a out.jpg"), "Error"));
    }
}

ELEMENT_TEST(broken_metadata_never_costs_the_picture)
{
    const File files[] = {
        /* Links to itself. */
        with_segment(MARKER_APP1,
                     TEXT("Exif\0\0II*\0\x08\0\0\0\1\0\x69\x87\4\0\1\0\0\0\x08\0\0\0\x08\0\0\0")),
        with_segment(MARKER_APP1,
                     TEXT("Exif\0\0II*\0\x08\0\0\0\xff\xff\x0f\1\2\0\xff\xff\xff\x7f\x08\0\0\0")),
        with_segment(MARKER_APP1, TEXT("http://ns.adobe.com/xap/1.0/\0<?xpacket begin?><a "
                                       "exif:GPSAltitude='1/0' dc:date='2021-02-31'><b")),
        with_segment(MARKER_APP2, TEXT("ICC_PROFILE\0\2\x09short")),
        with_segment(MARKER_APP0, TEXT("JFXX\0\x11\xff\xff")),
        with_segment(MARKER_COM, TEXT("caf\xe9\0")),
    };
    g_autoptr(Run) run = feed(FRAMED, files, G_N_ELEMENTS(files), "jfifdec thumbnail=true");
    expect_frames(run, G_N_ELEMENTS(files));
    CHECK(run->warnings == 0 && has_text(run, GST_TAG_COMMENT, "café"));
}

ELEMENT_TEST(orientation_may_have_any_integer_type)
{
    for (const char *type = "\1\3\4\6\x08\x09"; *type; type++) {
        char exif[] = "Exif\0\0II*\0\x08\0\0\0\1\0\x12\1?\0\1\0\0\0\6\0\0\0\0\0\0\0";
        exif[18] = *type;
        File file = with_segment(MARKER_APP1, TEXT(exif));
        g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec");
        CHECK(caps_match(run, 0, "video/x-raw,width=16,height=32"));
    }
}

ELEMENT_TEST(text_is_read_as_cameras_and_editors_write_it)
{
    const struct {
        int code;
        JfifBytes payload;
        const char *tag, *text;
    } cases[] = {
        {MARKER_APP1,
         TEXT("Exif\0\0II*\0\x08\0\0\0\1\0\x3b\1\x81\0\5\0\0\0\x1a\0\0\0\0\0\0\0Zoë\0"),
         GST_TAG_ARTIST, "Zoë"},
        {MARKER_APP1,
         TEXT("http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x='adobe:ns:meta/'><r:RDF "
              "xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><r:Description "
              "xmlns:d='http://purl.org/dc/elements/1.1/'><d:creator><r:Seq><r:li>Ann</r:li>"
              "</r:Seq></d:creator></r:Description></r:RDF></x:xmpmeta>"),
         GST_TAG_ARTIST, "Ann"},
        {MARKER_COM,
         TEXT("\x93"
              "5 \x80\x94"),
         GST_TAG_COMMENT, "“5 €”"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        File file = with_segment(cases[i].code, cases[i].payload);
        g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec");
        CHECK(has_text(run, cases[i].tag, cases[i].text));
        g_autoptr(Run) edited = feed(NULL, &file, 1, "jfiftran video-direction=180 ! jfifdec");
        CHECK(has_text(edited, cases[i].tag, cases[i].text));
    }
}

ELEMENT_TEST(a_change_in_xmp_alone_is_sent)
{
    File frames[2];
    for (int i = 0; i < 2; i++)
        frames[i] = encode_tagged(SOURCE, gst_tag_list_new(GST_TAG_TITLE, i ? "B" : "A", NULL), "");
    g_autoptr(Run) run = feed(FRAMED, frames, 2, "jfifdec");
    CHECK(has_text(run, GST_TAG_TITLE, "B"));
}

ELEMENT_TEST(the_two_resolutions_swap_with_a_quarter_turn)
{
    File file = with_segment(MARKER_APP0, TEXT("JFIF\0\1\2\1\0\x64\0\xc8\0\0"));
    g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec video-direction=90r");
    double across = 0;
    CHECK(gst_tag_list_get_double(run->bus_tags, GST_TAG_IMAGE_HORIZONTAL_PPI, &across));
    CHECK(across == 200);
}

static GstTagList *tags_read_from(const char *assignments)
{
    write_file("in.jpg", sample_jpeg(I420, 16, 16, 1));
    shell("exiftool -q -n -overwrite_original %s in.jpg", assignments);
    g_autoptr(Run) run = launch("filesrc location=in.jpg ! jfifdec send-tags=all !");
    return gst_tag_list_ref(run->tags);
}

ELEMENT_TEST(an_iso_speed_of_any_size_is_read_and_written)
{
    static const struct {
        int speed;
        const char *read, *written;
    } cases[] = {{100, "-ISO=100", "100\n"},
                 {6400, "'-ISO=6400 6400' -SensitivityType=2", "6400\n"},
                 {102400, "-ISO=65535 -RecommendedExposureIndex=102400", "65535\n102400\n"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GstTagList) tags = tags_read_from(cases[i].read);
        int speed = 0;
        gst_tag_list_get_int(tags, GST_TAG_CAPTURING_ISO_SPEED, &speed);
        CHECK(speed == cases[i].speed);
        encode_tagged(RAW_CLIP(1, "I420"),
                      gst_tag_list_new(GST_TAG_CAPTURING_ISO_SPEED, speed, NULL), "");
        CHECK(g_str_equal(shell("exiftool -s3 -ISO -ISOSpeed out.jpg"), cases[i].written));
    }
}

ELEMENT_TEST(a_date_keeps_its_zone_and_gains_no_time)
{
    static const struct {
        const char *read, *date, *written;
    } cases[] = {
        {"'-EXIF:DateTimeOriginal=2020:02:29 12:30:15' -OffsetTimeOriginal=+13:00",
         "2020-02-29T12:30:15+1300", "2020:02:29 12:30:15\n+13:00\n2020:02:29 12:30:15+13:00\n"},
        {"'-XMP:DateTimeOriginal=2021:12:31 23:59:00-03:30'", "2021-12-31T23:59:00-0330",
         "2021:12:31 23:59:00\n-03:30\n2021:12:31 23:59:00-03:30\n"},
        {"'-XMP:DateTimeOriginal=2019:07:04 08:15+14:00'", "2019-07-04T08:15:00+1400",
         "2019:07:04 08:15:00\n+14:00\n2019:07:04 08:15:00+14:00\n"},
        {"-XMP:DateTimeOriginal=1999:05:06", "1999-05-06", "1999:05:06   :  :\n1999:05:06\n"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GstTagList) tags = tags_read_from(cases[i].read);
        g_autoptr(GstDateTime) date = NULL;
        CHECK(gst_tag_list_get_date_time(tags, GST_TAG_DATE_TIME, &date));
        g_autofree char *text = gst_date_time_to_iso8601_string(date);
        note("%s", text);
        CHECK(g_str_equal(text, cases[i].date));
        encode_tagged(RAW_CLIP(1, "I420"), gst_tag_list_new(GST_TAG_DATE_TIME, date, NULL), "");
        const char *said = shell("exiftool -s3 -EXIF:DateTimeOriginal -OffsetTimeOriginal "
                                 "-XMP:DateTimeOriginal out.jpg");
        note("%s", said);
        CHECK(g_str_equal(said, cases[i].written));
    }
}

ELEMENT_TEST(a_translated_title_is_one_title)
{
    g_autoptr(GstTagList) tags =
        tags_read_from("-XMP:Title-de=Haus -XMP:Title=House -XMP:Title-fr=Maison");
    g_autofree char *title = NULL;
    CHECK(gst_tag_list_get_string(tags, GST_TAG_TITLE, &title));
    CHECK(g_str_equal(title, "House"));
}
