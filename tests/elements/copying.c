/* What jfifenc and jfiftran take from a photo's metadata, as exiftool sees it. */
#include "elements/runs.h"

#include "syntax/markers.h"

#define EDIT                                                                                       \
    "jfifdec video-direction=auto ! videoscale ! video/x-raw,width=24,height=48 ! videobalance ! " \
    "queue"

/* Exif with nothing but a make and a Canon maker note. The note's one entry, the owner's name,
 * points to its text by an offset from the start of the Exif data. */
static const char canon_exif[] =
    "Exif\0\0II*\0\x08\0\0\0"
    "\2\0\x0f\1\2\0\6\0\0\0\x26\0\0\0\x69\x87\4\0\1\0\0\0\x2c\0\0\0\0\0\0\0Canon\0"
    "\1\0\x7c\x92\7\0\x1a\0\0\0\x3e\0\0\0\0\0\0\0"
    "\1\0\x09\0\2\0\x08\0\0\0\x50\0\0\0\0\0\0\0A club\0\0";

static File photo(void)
{
    File file = copy_file(bytes_of(sample_jpeg(I420, 96, 48, 1)));
    insert_segment(&file, segment_end(file, 2), MARKER_APP1, TEXT(canon_exif));
    write_file("in.jpg", keep_file(file));
    write_file("small.jpg", sample_jpeg(I420, 16, 8, 1));
    shell(
        "exiftool -q -m -n -overwrite_original -Orientation=6 -Artist=Studio -LensModel=Pancake "
        "-ExifImageWidth=96 -ExifImageHeight=48 '-DateTimeOriginal=2021:03:04 05:06:07' "
        "-ExposureTime=0.004 -GPSLatitude=48.5 -GPSLatitudeRef=N -XMP:City=Brest -XMP:Label=Red "
        "-XMP-exif:GPSLongitude=3.25 -XMP-iptcExt:LocationShownCity=Brest -XMP-tiff:Orientation=6 "
        "-IPTC:City=Brest -IPTC:Keywords=harbour '-ThumbnailImage<=small.jpg' in.jpg");
    return read_file("in.jpg");
}

static void edit(File source, const char *properties)
{
    g_autoptr(Run) run = feed(NULL, &source, 1, EDIT " ! jfifenc %s", properties);
    expect_frames(run, 1);
    write_file("out.jpg", file_at(run, 0));
}

static gboolean reads(const char *tags, const char *expected)
{
    const char *said = shell("exiftool -s3 -n -a %s out.jpg", tags);
    note("%s gives %s", tags, said);
    return g_str_equal(said, expected);
}

static gboolean holds(File file, const char *text)
{
    return memmem(file.data, file.size, text, strlen(text)) != NULL;
}

static gboolean has_no_new_warning(void)
{
    const char *fresh =
        shell("for f in in out; do exiftool -s3 -validate -warning -error -a $f.jpg | "
              "tail -n +2 | sort >$f.txt; done; comm -13 in.txt out.txt");
    note("%s", fresh);
    return !*fresh;
}

ELEMENT_TEST(all_is_carried_and_brought_up_to_date)
{
    edit(photo(), "copy-metadata=all");
    CHECK(reads("-OwnerName -LensModel -EXIF:GPSLatitude -XMP:Label -IPTC:Keywords -IPTC:City",
                "A club\nPancake\n48.5\nRed\nharbour\nBrest\n"));
    CHECK(
        reads("-ExifImageWidth -ExifImageHeight -Orientation -ThumbnailLength", "24\n48\n1\n1\n"));
    CHECK(has_no_new_warning());
}

ELEMENT_TEST(without_location_leaves_no_trace_of_a_place)
{
    File source = photo();
    for (int copies_tags = 0; copies_tags < 2; copies_tags++) {
        edit(source, copies_tags ? "copy-metadata=without-location copy-tags=true"
                                 : "copy-metadata=without-location");
        CHECK(reads("-LensModel -XMP:Label -IPTC:Keywords '-GPS*'", "Pancake\nRed\nharbour\n"));
        CHECK(!holds(read_file("out.jpg"), "Brest") && !holds(read_file("out.jpg"), "A club"));
        CHECK(has_no_new_warning());
    }
}

ELEMENT_TEST(orientation_alone_is_what_is_left_to_do)
{
    static const struct {
        const char *chain, *expected;
    } cases[] = {
        {"jfifdec ! jfifenc copy-metadata=orientation", "6\n"},
        {"jfifdec ! videoflip video-direction=auto ! jfifenc copy-metadata=orientation", ""},
        {"jfifdec video-direction=auto ! jfifenc copy-metadata=orientation", ""},
        {"jfifdec ! jfifenc", ""},
    };
    File source = photo();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = feed(NULL, &source, 1, "%s", cases[i].chain);
        write_file("out.jpg", file_at(run, 0));
        CHECK(reads("-Orientation -Artist -LensModel -XMP:all -IPTC:all", cases[i].expected));
    }
}

ELEMENT_TEST(the_applications_tags_win)
{
    File source = photo();
    g_autoptr(Run) run =
        prepare("appsrc name=src ! " EDIT " ! jfifenc name=enc copy-metadata=all !");
    gst_tag_setter_add_tags(GST_TAG_SETTER(element(run, "enc")), GST_TAG_MERGE_REPLACE,
                            GST_TAG_ARTIST, "Fish & <chips>", GST_TAG_GEO_LOCATION_CITY, "Quimper",
                            NULL);
    push_files(run, NULL, &source, 1);
    write_file("out.jpg", file_at(finish(run), 0));
    CHECK(reads("-Artist -XMP:City -OwnerName", "Fish & <chips>\nQuimper\nA club\n"));
    CHECK(!holds(file_at(run, 0), "Studio"));
}

ELEMENT_TEST(each_frame_gets_its_own_and_a_muxer_gets_none)
{
    const File frames[] = {photo(), sample_jpeg(I420, 96, 48, 1)};
    g_autoptr(Run) run = feed(FRAMED, frames, 2, "jfifdec ! queue ! jfifenc copy-metadata=all");
    CHECK(holds(file_at(run, 0), "Pancake") && !holds(file_at(run, 1), "Pancake"));
    static const char *const muxers[] = {"matroskamux", "qtmux", "avimux"};
    for (size_t i = 0; i < G_N_ELEMENTS(muxers); i++) {
        g_autoptr(Run) recording =
            prepare("appsrc name=src ! jfifdec ! jfifenc ! %s ! filesink location=clip", muxers[i]);
        push_files(recording, FRAMED, frames, 2);
        CHECK(!finish(recording)->error);
        gst_element_set_state(recording->pipeline, GST_STATE_NULL);
        File clip = read_file("clip");
        CHECK(holds(clip, "JFIF") && !holds(clip, "Pancake") && !holds(clip, "A club"));
    }
}

ELEMENT_TEST(copied_tags_are_valid_and_invent_nothing)
{
    g_setenv("TZ", "Asia/Tokyo", TRUE);
    edit(photo(), "copy-tags=true");
    CHECK(reads("-Validate", "0 0 0\n"));
    CHECK(reads("-EXIF:DateTimeOriginal -EXIF:ExposureTime '-OffsetTime*'",
                "2021:03:04 05:06:07\n0.004\n"));
    CHECK(!holds(read_file("out.jpg"), "+09"));
}

static void transform(File source, const char *chain)
{
    g_autoptr(Run) run = feed(NULL, &source, 1, "%s", chain);
    expect_frames(run, 1);
    write_file("out.jpg", file_at(run, 0));
}

ELEMENT_TEST(jfiftran_keeps_all_and_brings_it_up_to_date_if_it_must)
{
    File source = photo();
    transform(source, "jfiftran");
    CHECK(read_file("out.jpg").size == source.size && !reads("-ThumbnailLength", ""));
    transform(source, "jfiftran video-direction=auto");
    CHECK(reads("-ImageWidth -ExifImageWidth -ExifImageHeight -Orientation -ThumbnailLength "
                "-OwnerName -IPTC:City",
                "48\n48\n96\n1\n1\nA club\nBrest\n"));
    CHECK(has_no_new_warning());
    transform(source, "jfiftran crop-right=16");
    CHECK(reads("-ExifImageWidth -Orientation", "80\n6\n6\n"));
}

ELEMENT_TEST(jfiftran_drops_what_it_is_told_to_but_never_the_profile)
{
    static const struct {
        const char *chain, *expected;
    } cases[] = {
        {"jfiftran copy-metadata=without-location", "6\nPancake\nA note\n"},
        {"jfiftran copy-metadata=orientation", "6\n"},
        {"jfiftran copy-metadata=orientation video-direction=auto", ""},
        {"jfiftran copy-metadata=none", ""},
    };
    File source = copy_file(bytes_of(photo()));
    insert_segment(&source, segment_end(source, 2), MARKER_APP2,
                   TEXT("ICC_PROFILE\0\1\1Any profile"));
    insert_segment(&source, segment_end(source, 2), MARKER_COM, TEXT("A note"));
    keep_file(source);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        transform(source, cases[i].chain);
        CHECK(
            reads("-q -q -EXIF:Orientation -LensModel -Comment '-GPS*' -City", cases[i].expected));
        CHECK(holds(read_file("out.jpg"), "Any profile") && !holds(read_file("out.jpg"), "Brest"));
    }
}
