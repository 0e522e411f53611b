/* SPDX-License-Identifier: MIT */
/* What jfiftran keeps of a still, and what it says of the rest. */
#include "elements/runs.h"

#include "support/photos.h"
#include "support/views.h"
#include "syntax/markers.h"

#define VIDEO                                                                                      \
    TEXT("\0\0\0\x18"                                                                              \
         "ftypmp42 and the rest of a movie")

static gboolean holds(File file, JfifBytes bytes)
{
    return memmem(file.data, file.size, bytes.data, bytes.size) != NULL;
}

static const char *warning;

/* Leaves the result in out.jpg too. */
static File edited(File file, const char *properties)
{
    write_file("in.jpg", file);
    g_autoptr(Run) run = launch("filesrc location=in.jpg blocksize=61 ! jfiftran %s !", properties);
    expect_frames(run, 1);
    CHECK(run->warnings <= 1);
    warning = g_intern_string(run->warning ? run->warning : "");
    write_file("out.jpg", file_at(run, 0));
    return file_at(run, 0);
}

static gboolean reads(const char *tags, const char *expected)
{
    const char *said = shell("exiftool -s3 -n -a %s out.jpg", tags);
    note("%s gives %s", tags, said);
    return g_str_equal(said, expected);
}

static File tagged(File file, const char *tags)
{
    write_file("tagged.jpg", file);
    shell("exiftool -q -n -overwrite_original %s tagged.jpg", tags);
    return read_file("tagged.jpg");
}

static const JfifImage *shown(JfifBytes jpeg, const char *properties)
{
    g_autoptr(Run) run = feed(NULL, &(File){(uint8_t *)jpeg.data, jpeg.size}, 1,
                              "jfifdec %s ! video/x-raw,format=RGB", properties);
    return image_at(run, 0);
}

static gboolean is_alike(const JfifImage *a, const JfifImage *b)
{
    note("%dx%d and %dx%d", a->width, a->height, b->width, b->height);
    return a->width == b->width && a->height == b->height && psnr(a, b) > 33;
}

static File hdr_photo(int seed)
{
    return keep_file(with_gain_map(sample_jpeg(I420, 96, 56, seed), sample_jpeg(GRAY8, 24, 14, 9),
                                   "g:GainMapMax='2.12345'", VIDEO));
}

enum { MOST_EXTRAS = 5, EXTRA_SIZE = 40 };

typedef struct {
    File file;
    int count, codes[MOST_EXTRAS];
    uint8_t extras[MOST_EXTRAS + 1][EXTRA_SIZE]; /* Unknown segments, in order, then a trailer. */
    gboolean has_gain_map, has_trailer;
} RandomPhoto;

static RandomPhoto random_photo(Random *random, int seed)
{
    RandomPhoto photo = {copy_file(bytes_of(sample_jpeg(I420, 96, 56, seed))),
                         random_int(random, 0, MOST_EXTRAS), .has_gain_map = one_in(random, 2),
                         .has_trailer = one_in(random, 2)};
    random_fill(random, (uint8_t *)photo.extras, sizeof photo.extras);
    if (one_in(random, 2))
        remove_segments(&photo.file, MARKER_APP0);
    for (int i = photo.count - 1; i >= 0; i--) {
        photo.codes[i] = random_int(random, 0, 15);
        insert_segment(&photo.file, 2, MARKER_APP0 + photo.codes[i],
                       (JfifBytes){photo.extras[i], EXTRA_SIZE});
    }
    if (photo.has_gain_map)
        photo.file = with_gain_map(keep_file(photo.file), sample_jpeg(GRAY8, 24, 14, 9),
                                   "g:GainMapMax='2'", TEXT(""));
    if (photo.has_trailer)
        append(&photo.file, (JfifBytes){photo.extras[MOST_EXTRAS], EXTRA_SIZE});
    keep_file(photo.file);
    return photo;
}

ELEMENT_TEST(everything_survives_in_its_order_or_is_named)
{
    static const char *const edits[] = {"",
                                        "mode=progressive",
                                        "arithmetic=true restart-rows=1",
                                        "video-direction=90r",
                                        "video-direction=vert edges=trim",
                                        "gray=true",
                                        "crop-left=16 crop-bottom=3",
                                        "copy-metadata=without-location",
                                        "video-direction=180 crop-right=20 huffman=optimal"};
    enum { FIRST_THAT_HIDES = 6 };
    for (int seed = 0; seed < 180; seed++) {
        Random random = {(uint64_t)seed};
        RandomPhoto photo = random_photo(&random, seed);
        size_t edit = (size_t)seed % G_N_ELEMENTS(edits);
        File output = edited(photo.file, edits[edit]);
        note("seed %d, %s: %s", seed, edits[edit], warning);
        gboolean hides = edit >= FIRST_THAT_HIDES;
        CHECK(edit > 0 || same_bytes(bytes_of(output), bytes_of(photo.file)));
        CHECK((*warning != 0) == (hides && (photo.count || photo.has_trailer)));
        CHECK(holds(output, TEXT("JFIF")) ==
                  holds((File){photo.file.data, find_marker(photo.file, MARKER_SOS, 0)},
                        TEXT("JFIF")) ||
              photo.has_gain_map);
        const uint8_t *last = output.data;
        for (int i = 0; i < photo.count; i++) {
            g_autofree char *name = g_strdup_printf("APP%d", photo.codes[i]);
            const uint8_t *found = memmem(output.data, output.size, photo.extras[i], EXTRA_SIZE);
            CHECK(hides ? !found && strstr(warning, name) : found > last);
            last = found;
        }
        gboolean has_trailer = holds(output, (JfifBytes){photo.extras[MOST_EXTRAS], EXTRA_SIZE});
        CHECK(has_trailer == (photo.has_trailer && !hides));
        CHECK(has_trailer == photo.has_trailer || strstr(warning, "trailer"));
        if (!photo.has_gain_map)
            continue;
        JfifBytes first = listed_picture(output, 0), map = listed_picture(output, 1);
        g_autofree char *length = g_strdup_printf("Length='%zu'", map.size),
                        *quoted = g_strdelimit(g_strdup(length), "'", '"');
        CHECK(map.data == output.data + first.size);
        CHECK(first.size + map.size + (has_trailer ? EXTRA_SIZE : 0) == output.size);
        CHECK(memmem(first.data, first.size, length, strlen(length)) ||
              memmem(first.data, first.size, quoted, strlen(quoted)));
    }
}

ELEMENT_TEST(a_gain_map_is_turned_and_cropped_with_its_photo)
{
    static const char *const edits[][2] = {
        {"video-direction=90r", "video-direction=90r"},
        {"crop-left=16 crop-bottom=8", "crop-left=4 crop-bottom=2"},
        {"video-direction=180 crop-left=32 crop-right=4",
         "video-direction=180 crop-left=8 crop-right=1"},
        {"copy-metadata=without-location", ""}};
    File photo = hdr_photo(1);
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++) {
        File output = edited(photo, edits[i][0]);
        CHECK(is_alike(shown(listed_picture(output, 1), ""),
                       shown(listed_picture(photo, 1), edits[i][1])));
        CHECK(holds(output, TEXT("2.12345")));
        CHECK(holds(output, VIDEO) == (i == 0));
        CHECK(holds(output, TEXT("MotionPhoto")) == (i == 0));
        CHECK(i == 0 || strstr(warning, "video"));
    }
}

ELEMENT_TEST(a_size_cap_counts_the_trailer)
{
    File photo = hdr_photo(1);
    g_autofree char *cap = g_strdup_printf("max-frame-size=%zu", photo.size - 300);
    File output = edited(photo, cap);
    CHECK(output.size <= photo.size - 300);
    CHECK(same_bytes(listed_picture(output, 1), listed_picture(photo, 1)));
}

ELEMENT_TEST(a_saved_camera_frame_and_video_are_still_cleaned)
{
    File clean = sample_jpeg(I420, 96, 56, 1), bare = copy_file(bytes_of(clean)),
         padded = copy_file(bytes_of(clean));
    remove_segments(&bare, MARKER_DHT);
    append(&bare, TEXT("junk"));
    splice(&padded, padded.size - 2, 0, TEXT("junk"));
    CHECK(same_bytes(bytes_of(edited(keep_file(bare), "")), bytes_of(clean)));
    CHECK(same_bytes(bytes_of(edited(keep_file(padded), "")), bytes_of(clean)));
    g_autoptr(Run) video = feed(FRAMED, (File[]){hdr_photo(1)}, 1, "jfiftran");
    CHECK(!holds(file_at(video, 0), VIDEO));
}

ELEMENT_TEST(each_file_of_a_stream_keeps_its_own_trailer)
{
    const File files[] = {hdr_photo(1), sample_jpeg(I420, 32, 32, 2), hdr_photo(3)};
    for (int is_framed = 0; is_framed < 2; is_framed++) {
        g_autoptr(Run) run = feed(is_framed ? "image/jpeg" : NULL, files, 3, "jfiftran");
        expect_frames(run, 3);
        for (int i = 0; i < 3; i++)
            CHECK(same_bytes(bytes_of(file_at(run, i)), bytes_of(files[i])));
    }
}

ELEMENT_TEST(a_file_that_is_pushed_whole_leaves_at_once)
{
    GstHarness *harness = gst_harness_new("jfiftran");
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_BYTES);
    gst_harness_set_live(harness, FALSE);
    gst_harness_set_src_caps_str(harness, "image/jpeg");
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    File photo = keep_file(with_gain_map(
        sample_jpeg(I420, 96, 56, 1), sample_jpeg(GRAY8, 24, 14, 9), "g:GainMapMax='2'", TEXT("")));
    gst_harness_push(harness, buffer_of(photo));
    g_autoptr(GstBuffer) output = gst_harness_try_pull(harness);
    CHECK(output && gst_buffer_get_size(output) == photo.size);
    gst_harness_teardown(harness);
}

ELEMENT_TEST(a_trailer_that_is_left_behind_is_named_and_no_longer_announced)
{
    File output = edited(hdr_photo(1), "pictures=first");
    CHECK(strstr(warning, "trailer"));
    CHECK(!holds(output, TEXT("MPF")));
    CHECK(!holds(output, TEXT("GainMap")));
}

ELEMENT_TEST(turns_and_crops_count_from_the_picture_as_shown)
{
    static const char *const edits[] = {
        "video-direction=auto",         "video-direction=90r",
        "video-direction=90l",          "crop-top=16 crop-left=32",
        "crop-bottom=16 crop-right=32", "video-direction=horiz crop-bottom=5"};
    for (int orientation = 1; orientation <= 8; orientation++) {
        g_autofree char *tag = g_strdup_printf("-Orientation=%d", orientation);
        File photo = tagged(sample_jpeg(I420, 64, 48, 1), tag);
        for (size_t i = 0; i < G_N_ELEMENTS(edits); i++)
            CHECK(is_alike(shown(bytes_of(edited(photo, edits[i])), ""),
                           shown(bytes_of(photo), edits[i])));
    }
    File photo = tagged(sample_jpeg(I420, 64, 40, 1), "-Orientation=6");
    edited(photo, "video-direction=auto edges=trim");
    CHECK(reads("-ImageSize", "32 64\n"));
    g_autoptr(Run) strict = feed(NULL, &photo, 1, "jfiftran video-direction=auto edges=strict");
    expect_error(strict, "64x40");
}

ELEMENT_TEST(every_kind_of_thumbnail_is_turned_and_goes_with_a_crop)
{
    static const char *const kinds[] = {"", "thumbnail=rgb", "thumbnail=jfxx-jpeg",
                                        "thumbnail=jfxx-palette"};
    write_file("small.jpg", sample_jpeg(I420, 40, 30, 1));
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        File photo = encode_tagged(RAW_CLIP(1, "I420"), gst_tag_list_new_empty(), kinds[i]);
        photo = i ? photo : tagged(photo, "'-ThumbnailImage<=small.jpg'");
        CHECK(is_alike(shown(bytes_of(edited(photo, "video-direction=90r")), "thumbnail=true"),
                       shown(bytes_of(photo), "thumbnail=true video-direction=90r")));
        CHECK(shown(bytes_of(edited(photo, "crop-right=16")), "thumbnail=true")->width == 80);
        CHECK(strstr(warning, "thumbnail"));
    }
}

ELEMENT_TEST(what_describes_the_picture_follows_it)
{
    File photo = tagged(sample_jpeg(I420, 160, 80, 1),
                        "'-SubjectArea=40 20 16 8' -EXIF:XResolution=300 -EXIF:YResolution=150 "
                        "-Subject=Ann -Subject=Bob "
                        "-CroppedAreaImageWidthPixels=160 -CroppedAreaImageHeightPixels=80 "
                        "-CroppedAreaLeftPixels=0 "
                        "-CroppedAreaTopPixels=0 -FullPanoWidthPixels=160 -FullPanoHeightPixels=80 "
                        "'-RegionInfo={RegionList=[{Name=Ann,Type=Face,Area={X=0.2,Y=0.3,W=0.1,H=0."
                        "2,Unit=normalized}},"
                        "{Name=Bob,Type=Face,Area={X=0.75,Y=0.5,W=0.1,H=0.2,Unit=normalized}}]}'");
    static const char *const turners[] = {
        "jfiftran video-direction=90r", "jfifdec video-direction=90r ! jfifenc copy-metadata=all"};
    for (size_t i = 0; i < G_N_ELEMENTS(turners); i++) {
        g_autoptr(Run) run = feed(NULL, &photo, 1, "%s", turners[i]);
        write_file("out.jpg", file_at(run, 0));
        CHECK(reads("-RegionAreaX -RegionAreaY -RegionAreaW", "0.7, 0.5\n0.2, 0.75\n0.2, 0.2\n"));
        CHECK(reads("-SubjectArea -EXIF:XResolution", "60 40 8 16\n150\n"));
    }
    File cropped = edited(photo, "crop-left=80");
    CHECK(reads("-RegionName -RegionAreaX -SubjectArea -Subject", "Bob\n0.5\nBob\n"));
    CHECK(reads("-CroppedAreaImageWidthPixels -CroppedAreaLeftPixels", "80\n80\n"));
    CHECK(!holds(cropped, TEXT("Ann")));
    CHECK(!holds(edited(photo, "crop-right=80"), TEXT("Bob")));
}

ELEMENT_TEST(metadata_of_several_segments_stays_whole)
{
    g_autofree char *text = g_strnfill(100000, 'x');
    write_file("text", (File){(uint8_t *)text, strlen(text)});
    File photo = tagged(sample_jpeg(I420, 64, 32, 1),
                        "-m '-XMP:Description<=text' '-XMP-GDepth:DepthImage<=text' "
                        "'-IPTC:Caption-Abstract<=text'");
    static const char *const edits[] = {"huffman=optimal", "video-direction=180", "crop-top=16"};
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++) {
        edited(photo, edits[i]);
        CHECK(g_str_equal(shell("exiftool -b -XMP:Description out.jpg"), text));
        CHECK(g_str_equal(shell("exiftool -b -Caption-Abstract out.jpg"), text));
        CHECK((*shell("exiftool -s -XMP-GDepth:all out.jpg") == 0) == (i == 2));
    }
    CHECK(strstr(warning, "depth map"));
}

static uint8_t *tiff_in(File file)
{
    return file.data +
           (jfif_find_segment(jfif_after_soi(bytes_of(file)), JFIF_SEGMENT_EXIF).data - file.data);
}

ELEMENT_TEST(a_maker_note_still_finds_its_preview_in_the_trailer)
{
    enum { POINTER_AT = 0x2c + 8 };
    File photo = copy_file(bytes_of(sample_jpeg(I420, 96, 56, 1))),
         preview = sample_jpeg(I420, 32, 16, 2);
    remove_segments(&photo, MARKER_APP0);
    insert_segment(&photo, 2, MARKER_APP1,
                   TEXT("Exif\0\0II*\0\x08\0\0\0\1\0\x69\x87\4\0\1\0\0\0\x1a\0\0\0\0\0\0\0"
                        "\1\0\x7c\x92\7\0\x0c\0\0\0\x2c\0\0\0\0\0\0\0\1\1\4\0\1\0\0\0...."));
    File file = keep_file(with_gain_map(keep_file(photo), sample_jpeg(GRAY8, 24, 14, 9),
                                        "g:GainMapMax='2'", bytes_of(preview)));
    guint32 pointer = (guint32)(file.data + file.size - preview.size - tiff_in(file));
    memcpy(tiff_in(file) + POINTER_AT, &pointer, sizeof pointer);
    static const char *const edits[] = {"mode=progressive", "video-direction=90r", "crop-top=16"};
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++) {
        File output = edited(file, edits[i]);
        memcpy(&pointer, tiff_in(output) + POINTER_AT, sizeof pointer);
        CHECK(i == 2 ? pointer == 0
                     : tiff_in(output) + pointer + preview.size == output.data + output.size);
    }
}

ELEMENT_TEST(a_crop_drops_the_gain_maps_unknown_segments_too)
{
    File map = copy_file(bytes_of(sample_jpeg(GRAY8, 24, 14, 9)));
    insert_segment(&map, 20, MARKER_APP0 + 5, TEXT("MARKED"));
    File photo = keep_file(
        with_gain_map(sample_jpeg(I420, 96, 56, 1), keep_file(map), "g:GainMapMax='2'", TEXT("")));
    CHECK(holds(edited(photo, "video-direction=180"), TEXT("MARKED")));
    CHECK(!holds(edited(photo, "crop-top=16"), TEXT("MARKED")));
}

ELEMENT_TEST(a_given_model_replaces_what_the_segments_say)
{
    File photo = copy_file(bytes_of(sample_jpeg(Y444, 32, 32, 1)));
    insert_segment(&photo, 20, MARKER_APP14, TEXT("Adobe\0\x64\0\0\0\0\1"));
    File output = edited(keep_file(photo), "input-model=rgb");
    CHECK(largest_difference(shown(bytes_of(output), ""),
                             shown(bytes_of(photo), "input-model=rgb")) == 0);
    CHECK(reads("-ColorTransform -JFIFVersion", "0\n"));
}

ELEMENT_TEST(each_frame_of_video_keeps_its_own_comment)
{
    File frames[2];
    for (int i = 0; i < 2; i++) {
        frames[i] = copy_file(bytes_of(sample_jpeg(I420, 32, 32, 1)));
        insert_segment(&frames[i], 20, MARKER_COM, i ? TEXT("later") : TEXT("first"));
        keep_file(frames[i]);
    }
    g_autoptr(Run) run = feed(FRAMED, frames, 2, "jfiftran");
    for (int i = 0; i < 2; i++)
        CHECK(same_bytes(bytes_of(file_at(run, i)), bytes_of(frames[i])));
}

ELEMENT_TEST(grey_drops_an_rgb_profile)
{
    File photo = copy_file(bytes_of(sample_jpeg(I420, 32, 32, 1)));
    insert_segment(&photo, 20, MARKER_APP2,
                   TEXT("ICC_PROFILE\0\1\1"
                        "0123456789abcdefRGB XYZ "));
    CHECK(!holds(edited(keep_file(photo), "gray=true"), TEXT("ICC_PROFILE")));
    CHECK(strstr(warning, "profile"));
    g_autoptr(Run) video = feed(FRAMED, &photo, 1, "jfiftran gray=true");
    CHECK(!holds(file_at(video, 0), TEXT("ICC_PROFILE")));
}

ELEMENT_TEST(a_quarter_turn_swaps_the_densities_of_stills_and_of_video)
{
    File file = tagged(sample_jpeg(I420, 64, 32, 1),
                       "-JFIF:ResolutionUnit=1 -JFIF:XResolution=100 -JFIF:YResolution=200");
    edited(file, "video-direction=90r");
    CHECK(reads("-JFIF:XResolution -JFIF:YResolution", "200\n100\n"));
    g_autoptr(Run) run = feed(FRAMED, &file, 1, "jfiftran video-direction=90r");
    write_file("out.jpg", file_at(run, 0));
    CHECK(reads("-JFIF:XResolution -JFIF:YResolution", "200\n100\n"));
}

ELEMENT_TEST(a_trailer_is_awaited_where_a_read_ends_with_the_photo)
{
    File photo = sample_jpeg(I420, 64, 32, 1), file = copy_file(bytes_of(photo));
    append(&file, VIDEO);
    write_file("in.jpg", keep_file(file));
    g_autoptr(Run) run = launch("filesrc location=in.jpg blocksize=%zu ! jfiftran !", photo.size);
    CHECK(holds(file_at(run, 0), VIDEO) && !run->warnings);
}

ELEMENT_TEST(an_edit_renews_the_digest_of_iptc)
{
    edited(
        tagged(sample_jpeg(I420, 64, 32, 1), "-IPTC:City=Town -IPTC:By-line=Ann -IPTCDigest=new"),
        "copy-metadata=without-location");
    g_autofree char *digest = g_strdup(shell("exiftool -s3 -CurrentIPTCDigest out.jpg"));
    CHECK(strlen(digest) > 32 && g_str_equal(digest, shell("exiftool -s3 -IPTCDigest out.jpg")));
}

#define XMP(properties)                                                                            \
    "http://ns.adobe.com/xap/1.0/\0<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>"  \
    "<r:Description xmlns:x='http://ns.adobe.com/xap/1.0/' xmlns:o='other' "                       \
    "xmlns:e='http://ns.adobe.com/exif/1.0/' xmlns:n='http://ns.adobe.com/xmp/note/' " properties  \
    "/></r:RDF>"
#define EXIF(tag) "Exif\0\0MM\0*\0\0\0\x08\0\1" tag "\0\2\0\0\0\7\0\0\0\x1a\0\0\0\0MARKED\0"
#define RESOURCE(id)                                                                               \
    "Photoshop 3.0\0"                                                                              \
    "8BIM" id "\0\0\0\0\0\6MARKED"
#define DATASET(number)                                                                            \
    "Photoshop 3.0\0"                                                                              \
    "8BIM\4\4\0\0\0\0\0\x0b\x1c\2" number "\0\6MARKED\0"

ELEMENT_TEST(each_kind_of_edit_keeps_what_the_manual_says)
{
    static const char *const edits[] = {"jfiftran huffman=optimal",
                                        "jfiftran gray=true",
                                        "jfiftran video-direction=90r",
                                        "jfiftran crop-left=16",
                                        "jfiftran copy-metadata=without-location",
                                        "jfiftran copy-metadata=none",
                                        (FRAMED " ! jfiftran"),
                                        (FRAMED " ! jfiftran video-direction=vert"),
                                        "jfifdec ! jfifenc copy-metadata=all",
                                        "jfifdec ! jfifenc copy-metadata=without-location"};
    const struct {
        const char *kept; /* By each of the edits. */
        int code;
        JfifBytes payload, before; /* A segment of the same code may come first. */
    } items[] = {
        {"yyyyy-yyyy", MARKER_APP1, TEXT(EXIF("\x01\x3b"))}, /* The artist. */
        {"yyyy--yyy-", MARKER_APP1, TEXT(EXIF("\xfd\xe8"))}, /* A private entry. */
        {"yyy---yy--", MARKER_APP1, TEXT(EXIF("\x02\xbc"))}, /* Nested XMP. */
        {"yyy---yy--", MARKER_APP1, TEXT(EXIF("\x86\x49"))}, /* Nested Photoshop. */
        {"yyyyy-yyyy", MARKER_APP1, TEXT(XMP("x:Label='MARKED'"))},
        {"yyyy--yyy-", MARKER_APP1, TEXT(XMP("o:Other='MARKED'"))},
        {"yy----y---", MARKER_APP1, TEXT(XMP("x:Thumbnails='MARKED'"))},
        {"yyy---yy--", MARKER_APP1, TEXT(XMP("o:Data='/9j/MARKED'"))},
        {"yy----y-y-", MARKER_APP1, TEXT(XMP("e:SubjectArea='MARKED'"))},
        {"yy----y---", MARKER_APP13, TEXT(RESOURCE("\x04\x0c"))}, /* A thumbnail. */
        {"yy----y-y-", MARKER_APP13, TEXT(RESOURCE("\x07\xd0"))}, /* A path. */
        {"y-----y---", MARKER_APP13, TEXT(RESOURCE("\x04\x22"))}, /* A copy of Exif. */
        {"yyyyy-yyyy", MARKER_APP13, TEXT(DATASET("\x78"))},      /* A caption. */
        {"yyyy--yyy-", MARKER_APP13, TEXT(DATASET("\x5a"))},      /* A city. */
        {"yy----y---", MARKER_APP13, TEXT(DATASET("\xca"))},      /* A preview. */
        {"yyyyy-yy--", MARKER_COM, TEXT("MARKED")},
        {"yyyy--yy--", MARKER_COM, TEXT("MARKED 48.8566")},
        {"yyyy--y---", MARKER_COM, TEXT("AVID\0\0\0\0\0\0\0\0\1MARKED")},
        {"yyy---yy--", MARKER_APP1, TEXT(XMP("MARKED, and broken"))},
        {"yy----y-y-", MARKER_APP1,
         TEXT(XMP("xmlns:i='http://iptc.org/std/Iptc4xmpExt/2008-02-29/' i:ImageRegion='MARKED'"))},
        {"yyy-------", MARKER_APP1, TEXT(EXIF("\x01\x3b")), TEXT("Exif\0\0MM\0*\0\0\0\x08\0\0")},
        {"yyy-------", MARKER_APP0 + 5, TEXT("MARKED")},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(items); i++) {
        File photo = copy_file(bytes_of(sample_jpeg(I420, 48, 32, 1)));
        insert_segment(&photo, 20, items[i].code, items[i].payload);
        if (items[i].before.size)
            insert_segment(&photo, 20, items[i].code, items[i].before);
        write_file("in.jpg", keep_file(photo));
        for (size_t e = 0; e < G_N_ELEMENTS(edits); e++) {
            g_autoptr(Run) run = launch("filesrc location=in.jpg ! %s !", edits[e]);
            note("item %zu, %s", i, edits[e]);
            CHECK(holds(file_at(run, 0), TEXT("MARKED")) == (items[i].kept[e] == 'y'));
        }
    }
}

static File with_extended_xmp(const GString *packet)
{
    enum { PART = 65000 };
    File photo = copy_file(bytes_of(sample_jpeg(I420, 48, 32, 1)));
    for (gsize at = 0; at < packet->len; at += PART) {
        File part = copy_file(TEXT("http://ns.adobe.com/xmp/extension/\0"
                                   "0123456789ABCDEF0123456789ABCDEF"));
        const guint32 numbers[] = {GUINT32_TO_BE((guint32)packet->len), GUINT32_TO_BE((guint32)at)};
        append(&part, (JfifBytes){(const uint8_t *)numbers, sizeof numbers});
        append(&part, (JfifBytes){(uint8_t *)packet->str + at, MIN(PART, packet->len - at)});
        insert_segment(&photo, 20, MARKER_APP1, bytes_of(keep_file(part)));
    }
    insert_segment(&photo, 20, MARKER_APP1,
                   TEXT(XMP("n:HasExtendedXMP='0123456789ABCDEF0123456789ABCDEF'")));
    return keep_file(photo);
}

ELEMENT_TEST(video_keeps_extended_xmp_or_no_longer_names_it)
{
    g_autoptr(GString) packet = g_string_new(strchr(XMP("o:Other='MARKED'"), 0) + 1);
    File photo = with_extended_xmp(packet);
    static const char *const edits[] = {"", "video-direction=180",
                                        "copy-metadata=without-location"};
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++) {
        g_autoptr(Run) run = feed(FRAMED, &photo, 1, "jfiftran %s", edits[i]);
        CHECK(holds(file_at(run, 0), TEXT("MARKED")) == (i < 2));
        CHECK(holds(file_at(run, 0), TEXT("HasExtendedXMP")) == (i < 2));
    }
}

/* "Ez" and "FY" have the same hash in GLib. In a hash table these prefixes would take minutes, and
 * the test would run out of time. */
ELEMENT_TEST(xmp_of_many_colliding_names_is_edited)
{
    g_autoptr(GString) packet = g_string_new("<a>");
    for (int n = 0; n < 200000; n++) {
        g_string_append_c(packet, '<');
        for (int bit = 0; bit < 18; bit++)
            g_string_append(packet, n >> bit & 1 ? "Ez" : "FY");
        g_string_append(packet, ":b/>");
    }
    File photo = with_extended_xmp(g_string_append(packet, "</a>"));
    g_autoptr(Run) run = feed(NULL, &photo, 1, "jfiftran video-direction=90r");
    CHECK(file_at(run, 0).size > packet->len);
}

ELEMENT_TEST(an_orientation_that_only_xmp_has_turns_nothing)
{
    File plain = sample_jpeg(I420, 64, 32, 1), photo = tagged(plain, "-XMP-tiff:Orientation=3");
    CHECK(largest_difference(shown(bytes_of(photo), ""), shown(bytes_of(plain), "")) == 0);
    CHECK(is_alike(shown(bytes_of(edited(photo, "video-direction=90r")), ""),
                   shown(bytes_of(plain), "video-direction=90r")));
    CHECK(reads("-Orientation", "1\n"));
}
