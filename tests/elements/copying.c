/* SPDX-License-Identifier: MIT */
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

ELEMENT_TEST(without_location_keeps_only_what_it_knows)
{
    static const char *const chains[] = {"jfifdec ! jfifenc", "jfiftran"};
    File source = copy_file(bytes_of(sample_jpeg(I420, 96, 48, 1)));
    insert_segment(&source, 20, MARKER_APP1,
                   TEXT("Exif\0\0II*\0\x08\0\0\0\3\0\x0e\1\2\0\x08\0\0\0\x32\0\0\0"
                        "\x3b\1\2\0\4\0\0\0Ann\0\x31\xf7\2\0\6\0\0\0\x3a\0\0\0\0\0\0\0"
                        "48.3904\0Brest\0"));
    insert_segment(
        &source, 20, MARKER_APP1,
        TEXT("http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF "
             "xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><rdf:Description "
             "xmlns:n='urn:new' xmlns:xap='http://ns.adobe.com/xap/1.0/' "
             "xmlns:m='http://ns.adobe.com/xmp/1.0/DynamicMedia/' n:a='Brest' "
             "xap:Rating='4' xap:Label='at 48.3904' xap:New='Brest' "
             "m:shotLocation='Brest'><n:b>Brest</n:b></rdf:Description></rdf:RDF>"
             "</x:xmpmeta>"));
    insert_segment(&source, 20, MARKER_APP13,
                   TEXT("Photoshop 3.0\0"
                        "8BIM\4\4\0\0\0\0\0\x14\x1c\2\x19\0\5boats\x1c\2\xf0\0\5Brest"
                        "8BIM\x0f\x99\0\0\0\0\0\6Brest."));
    insert_segment(&source, 20, MARKER_COM, TEXT("latitude: 48.3904"));
    insert_segment(&source, 20, MARKER_COM, TEXT("f/2.8"));
    keep_file(source);
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        g_autoptr(Run) run = feed(NULL, &source, 1, "%s copy-metadata=without-location", chains[i]);
        write_file("out.jpg", file_at(run, 0));
        CHECK(!holds(file_at(run, 0), "Brest") && !holds(file_at(run, 0), "48.39"));
        CHECK(reads("-Artist -Rating -Keywords", "Ann\n4\nboats\n"));
        CHECK(i == 0 || reads("-Comment", "f/2.8\n"));
    }
}

/* A maker note that holds a picture, between two texts. */
static File photo_with_preview(File preview)
{
    File exif = copy_file(TEXT("Exif\0\0II*\0\x08\0\0\0\1\0\x69\x87\4\0\1\0\0\0\x1a\0\0\0\0\0\0\0"
                               "\1\0\x7c\x92\7\0??\0\0\x2c\0\0\0\0\0\0\0Before"));
    append(&exif, bytes_of(preview));
    append(&exif, TEXT("Behind"));
    exif.data[38] = (uint8_t)(preview.size + 12);
    exif.data[39] = (uint8_t)((preview.size + 12) >> 8);
    File file = copy_file(bytes_of(sample_jpeg(I420, 96, 48, 1)));
    insert_segment(&file, 20, MARKER_APP1, bytes_of(keep_file(exif)));
    return keep_file(file);
}

ELEMENT_TEST(a_maker_note_loses_its_preview_and_no_more)
{
    static const char *const chains[] = {"jfifdec ! jfifenc copy-metadata=all",
                                         "jfiftran crop-right=32"};
    File preview = sample_jpeg(I420, 32, 16, 1), source = photo_with_preview(preview);
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        g_autoptr(Run) run = feed(NULL, &source, 1, "%s", chains[i]);
        File output = file_at(run, 0);
        CHECK(holds(output, "Before") && holds(output, "Behind"));
        CHECK(!memmem(output.data, output.size, preview.data + preview.size - 40, 32));
    }
}

ELEMENT_TEST(orientation_alone_is_what_is_left_to_do)
{
    static const struct {
        const char *chain, *expected;
    } cases[] = {
        {"jfifdec video-direction=identity ! jfifenc copy-metadata=orientation", "6\n"},
        {"jfifdec ! jfifenc copy-metadata=orientation", ""},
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
    CHECK(reads("-ImageWidth -ExifImageWidth -ExifImageHeight -Orientation -OwnerName -IPTC:City",
                "48\n48\n96\n1\n1\nA club\nBrest\n"));
    CHECK(!reads("-ThumbnailLength", ""));
    CHECK(has_no_new_warning());
    transform(source, "jfiftran crop-bottom=16");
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
