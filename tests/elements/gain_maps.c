/* SPDX-License-Identifier: MIT */
/* Gain maps, in photos whose light can be worked out by hand. */
#include "elements/runs.h"

#include "metadata/icc_tag.h"
#include "support/photos.h"
#include "syntax/markers.h"

#include <lcms2.h>
#include <math.h>

#define AS_PQ " ! video/x-raw,format=RGBA64_LE,colorimetry=1:1:14:1"
#define TWO_STOPS "g:GainMapMax='2' g:HDRCapacityMax='2' g:OffsetSDR='0' g:OffsetHDR='0'"

/* Its right half has the colour, and its left half `left` in each channel. */
static File halves(Layout layout, int width, int left, const int colour[3])
{
    JfifImage *image = keep_image(new_image(layout, width, width / 2, 0));
    for (int c = 0; c < channel_count(image); c++)
        for (int i = 0; i < width * (width / 2); i++)
            put(image, c, i % width, i / width, i % width < width / 2 ? left : colour[c]);
    return keep_file(encode(
        (JfifEncoderSettings){100, layout == RGB ? JFIF_SUBSAMPLING_444 : JFIF_SUBSAMPLING_AUTO},
        image));
}

static const int white[3] = {255, 255, 255};

/* White all over, with the largest gain on the right. */
static File photo_with(int map_width, const char *gains)
{
    return keep_file(with_gain_map(halves(RGB, 128, 255, white), halves(GRAY8, map_width, 0, white),
                                   gains, TEXT("")));
}

/* Of channel c, at the top left or the bottom right, as a multiple of SDR's white. */
static gboolean has_boost(const Run *run, gboolean is_last, int c, double expected)
{
    const JfifImage *image = image_at(run, 0);
    int sample = get(image, c, is_last ? image->width - 1 : 0, is_last ? image->height - 1 : 0);
    double boost =
        gst_video_transfer_function_decode(GST_VIDEO_TRANSFER_SMPTE2084, sample / 65535.0) * 10000 /
        203;
    note("%.3f, for %.3f", boost, expected);
    return fabs(boost / expected - 1) < 0.025;
}

ELEMENT_TEST(a_map_of_any_size_is_applied_through_turns_crops_and_scales)
{
    static const struct {
        const char *chain;
        double first, last;
    } cases[] = {{"jfifdec", 1, 4},
                 {"decodebin ! videoconvert", 1, 4},
                 {"jfifdec video-direction=90l", 4, 1},
                 {"jfifdec scale=quarter", 1, 4},
                 {"jfifdec crop-left=90", 4, 4},
                 {"jfifdec hdr-headroom=1", 1, 2},
                 {"jfifdec hdr-headroom=0", 1, 1},
                 {"jfiftran video-direction=180 ! jfifdec", 4, 1},
                 {"jfiftran crop-left=96 ! jfifdec", 4, 4}};
    static const int widths[] = {32, 50, 128, 512};
    for (size_t i = 0; i < G_N_ELEMENTS(cases) * G_N_ELEMENTS(widths); i++) {
        write_file("in.jpg", photo_with(widths[i % 4], TWO_STOPS));
        g_autoptr(Run) run = launch("filesrc location=in.jpg blocksize=%d ! %s" AS_PQ " !",
                                    i % 3 ? 100 : 100000, cases[i / 4].chain);
        expect_frames(run, 1);
        CHECK(has_boost(run, FALSE, 1, cases[i / 4].first) &&
              has_boost(run, TRUE, 1, cases[i / 4].last) && !run->warnings);
    }
}

ELEMENT_TEST(only_hdr_output_has_the_boost_and_its_light_level)
{
    const File files[] = {photo_with(32, TWO_STOPS), halves(RGB, 128, 255, white),
                          photo_with(32, TWO_STOPS)};
    g_autoptr(Run)
        sdr = feed(NULL, files, 3, "jfifdec"),
        hdr = feed(NULL, files, 3, "jfifdec ! video/x-raw,colorimetry=bt2100-pq"),
        hlg = feed(NULL, files, 1, "jfifdec ! video/x-raw,format=I420_10LE,colorimetry=bt2100-hlg");
    expect_frames(hdr, 3);
    CHECK(largest_difference(image_at(sdr, 0), image_at(sdr, 1)) == 0 && !hdr->warnings);
    for (int i = 0; i < 3; i++)
        CHECK(g_str_equal(gst_structure_get_string(gst_caps_get_structure(caps_at(hdr, i), 0),
                                                   "content-light-level"),
                          i == 1 ? "203:0" : "812:0") &&
              image_at(hdr, i)->depth > 8);
    CHECK(ABS(get(image_at(hlg, 0), 0, 127, 0) - 912) <= 2); /* 812 cd/m2 by BT.2100. */
}

static File with_map_segment(File map, int code, JfifBytes payload)
{
    File second = copy_file(bytes_of(map)),
         file = copy_file(bytes_of(halves(RGB, 128, 255, white)));
    insert_segment(&second, 2, code, payload);
    append(&file, bytes_of(keep_file(second)));
    return keep_file(file);
}

#define PACKET(space, body)                                                                        \
    "http://ns.adobe.com/xap/1.0/\0<r:RDF "                                                        \
    "xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><r:Description xmlns:g='" space         \
    "'>" body "</r:Description></r:RDF>"

ELEMENT_TEST(each_kind_of_metadata_is_read)
{
    File grey = halves(GRAY8, 32, 0, white), colour = halves(RGB, 32, 0, (int[]){255, 255, 0});
    const struct {
        File file;
        double boosts[3];
    } cases[] = {
        /* Three gains over one denominator of 2. Blue's least is -1, and green has an offset of 1/2
           in SDR. */
        {with_map_segment(colour, MARKER_APP2,
                          TEXT("urn:iso:std:iso:ts:21496:-1\0\0\0\0\0\xc8\0\0\0\2\0\0\0\0\0\0\0\6"
                               "\0\0\0\0\0\0\0\6\0\0\0\2\0\0\0\0\0\0\0\0"
                               "\0\0\0\0\0\0\0\2\0\0\0\2\0\0\0\1\0\0\0\0"
                               "\xff\xff\xff\xfe\0\0\0\2\0\0\0\2\0\0\0\0\0\0\0\0")),
         {8, 3, 0.5}},
        {with_map_segment(
             grey, MARKER_APP1,
             TEXT(PACKET("http://ns.adobe.com/hdr-gain-map/1.0/",
                         "<g:GainMapMax><r:Seq><r:li>1</r:li><r:li>2</r:li><r:li>3</r:li></r:Seq></"
                         "g:GainMapMax><g:HDRCapacityMax>3</g:HDRCapacityMax>"))),
         {2.016, 4.047, 8.109}}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = feed(FRAMED, &cases[i].file, 1, "jfifdec" AS_PQ);
        for (int c = 0; c < 3; c++)
            CHECK(has_boost(run, TRUE, c, cases[i].boosts[c]));
    }
}

ELEMENT_TEST(gamma_and_offsets_follow_the_formula_at_every_level)
{
    static const struct {
        double gamma, sdr_offset, hdr_offset;
    } cases[] = {{4, 0, 0}, {0.5, 0.25, 0}, {2.2, 0, 0.25}, {1, 1.5, 1.75}};
    static const int levels[] = {0, 1, 3, 12, 100, 230};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *gains =
            g_strdup_printf("g:GainMapMax='3' g:Gamma='%g' g:OffsetSDR='%g' g:OffsetHDR='%g'",
                            cases[i].gamma, cases[i].sdr_offset, cases[i].hdr_offset);
        for (size_t n = 0; n < G_N_ELEMENTS(levels); n++) {
            File photo =
                keep_file(with_gain_map(halves(RGB, 128, 255, white),
                                        halves(GRAY8, 32, levels[n], white), gains, TEXT("")));
            g_autoptr(Run) run = feed(FRAMED, &photo, 1, "jfifdec" AS_PQ);
            double gain = exp2(3 * pow(levels[n] / 255.0, 1 / cases[i].gamma));
            CHECK(has_boost(run, FALSE, 1, (1 + cases[i].sdr_offset) * gain - cases[i].hdr_offset));
        }
    }
}

/* Red gains two stops in Adobe RGB. That red is sRGB's, 1.398 times as bright, and white has 1 of
 * it. */
ELEMENT_TEST(gains_may_be_in_the_primaries_of_the_maps_own_profile)
{
    for (int is_own = 0; is_own < 2; is_own++) {
        File map = copy_file(bytes_of(halves(RGB, 32, 0, (int[]){255, 0, 0}))),
             profile = copy_file(TEXT("ICC_PROFILE\0\1\1")),
             iso =
                 copy_file(TEXT("urn:iso:std:iso:ts:21496:-1\0\0\0\0\0\x08\0\0\0\1\0\0\0\0\0\0\0\2"
                                "\0\0\0\0\0\0\0\2\0\0\0\1\0\0\0\0\0\0\0\0"));
        iso.data[32] |= is_own ? 0 : 0x40;
        append(&profile, gst_jfif_adobe_rgb_profile());
        insert_segment(&map, 2, MARKER_APP2, bytes_of(keep_file(profile)));
        File photo = with_map_segment(keep_file(map), MARKER_APP2, bytes_of(keep_file(iso)));
        g_autoptr(Run) run = feed(FRAMED, &photo, 1, "jfifdec" AS_PQ);
        CHECK(has_boost(run, TRUE, 0, 1 + 3 * (is_own ? 1.398 : 1)));
    }
}

/* macOS gives the map an MPF segment with a count and no entries. An editor that adds a comment
 * leaves the offset stale. */
ELEMENT_TEST(a_map_is_never_a_second_frame)
{
    for (int is_stale = 0; is_stale < 2; is_stale++) {
        File map = copy_file(bytes_of(halves(GRAY8, 128, 0, white)));
        if (!is_stale)
            insert_segment(&map, 2, MARKER_APP2,
                           TEXT("MPF\0II*\0\x08\0\0\0\1\0\x01\xb0\4\0\1\0\0\0\2\0\0\0"));
        File photo =
            with_gain_map(halves(RGB, 128, 255, white), keep_file(map), TWO_STOPS, TEXT(""));
        if (is_stale)
            insert_segment(&photo, find_marker(photo, MARKER_DQT, 0), MARKER_COM, TEXT("edited"));
        write_file("in.jpg", keep_file(photo));
        static const char *const chains[] = {"", "jfiftran video-direction=vert !", "jfifparse !"};
        for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
            g_autoptr(Run) run =
                launch("filesrc location=in.jpg blocksize=100 ! %s jfifdec" AS_PQ " !", chains[i]);
            expect_frames(run, 1);
            CHECK(has_boost(run, TRUE, 1, 4));
        }
    }
}

ELEMENT_TEST(a_profiles_cicp_tag_outranks_its_curves)
{
    static const struct {
        guint8 transfer;
        int level;
        double boost;
    } cases[] = {{16, 192, 4.98}, {16, 148, 0.99}, {18, 255, 4.926}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        guint8 icc[1024] = "ICC_PROFILE\0\1\1";
        cmsUInt32Number size;
        cmsHPROFILE profile = cmsCreate_sRGBProfile();
        cmsWriteRawTag(profile, (cmsTagSignature)0x63696370,
                       (guint8[]){'c', 'i', 'c', 'p', [8] = 9, cases[i].transfer, 0, 1}, 12);
        CHECK(cmsSaveProfileToMem(profile, NULL, &size) &&
              cmsSaveProfileToMem(profile, icc + 14, &size));
        cmsCloseProfile(profile);
        File photo = copy_file(bytes_of(halves(RGB, 128, cases[i].level, white)));
        insert_segment(&photo, 20, MARKER_APP2, (JfifBytes){icc, 14 + size});
        keep_file(photo);
        g_autoptr(Run)
            hdr = feed(NULL, &photo, 1, "jfifdec" AS_PQ),
            sdr = feed(NULL, &photo, 1, "jfifdec ! video/x-raw,format=RGB"),
            raw = feed(NULL, &photo, 1, "jfifdec apply-profile=false ! video/x-raw,format=RGB");
        CHECK(has_boost(hdr, FALSE, 1, cases[i].boost));
        CHECK(get(image_at(sdr, 0), 1, 0, 0) > (cases[i].boost > 4 ? 250 : 200));
        CHECK(get(image_at(raw, 0), 1, 0, 0) == cases[i].level);
    }
}

#define APPLE_PACKET(body)                                                                         \
    PACKET("http://ns.apple.com/HDRGainMap/1.0/",                                                  \
           "<a:AuxiliaryImageType xmlns:a='http://ns.apple.com/pixeldatainfo/1.0/'>"               \
           "urn:com:apple:photo:2020:aux:hdrgainmap</a:AuxiliaryImageType>" body)

ELEMENT_TEST(an_iphones_map_follows_apples_formula)
{
    File map = halves(GRAY8, 32, 128, white);
    File in_xmp = with_map_segment(
        map, MARKER_APP1, TEXT(APPLE_PACKET("<g:HDRGainMapHeadroom>4</g:HDRGainMapHeadroom>")));
    /* Tags 33 and 48 are 1.5 and 1, which is 2 stops. */
    File in_note = copy_file(bytes_of(with_map_segment(map, MARKER_APP1, TEXT(APPLE_PACKET("")))));
    insert_segment(&in_note, 2, MARKER_APP1,
                   TEXT("Exif\0\0MM\0*\0\0\0\x08"
                        "\0\1\x87\x69\0\4\0\0\0\1\0\0\0\x1a\0\0\0\0"
                        "\0\1\x92\x7c\0\7\0\0\0\x3c\0\0\0\x2c\0\0\0\0"
                        "Apple iOS\0\0\1MM\0\2"
                        "\0\x21\0\x0a\0\0\0\1\0\0\0\x2c"
                        "\0\x30\0\x0a\0\0\0\1\0\0\0\x34\0\0\0\0"
                        "\0\0\0\3\0\0\0\2\0\0\0\1\0\0\0\1"));
    const File files[] = {in_xmp, keep_file(in_note)};
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autoptr(Run) run = feed(FRAMED, &files[i], 1, "jfifdec" AS_PQ),
                       dim = feed(FRAMED, &files[i], 1, "jfifdec hdr-headroom=1" AS_PQ);
        CHECK(has_boost(run, TRUE, 1, 4));
        CHECK(has_boost(run, FALSE, 1, 1 + 3 * 0.2615)); /* The light of 128, by BT.709. */
        CHECK(has_boost(dim, TRUE, 1, 2));
    }
    g_autoptr(Run) private =
        feed("image/jpeg", &in_note, 1, "jfiftran copy-metadata=without-location ! jfifdec" AS_PQ);
    CHECK(has_boost(private, TRUE, 1, 4));
    /* The same numbers mean other gains in Ultra HDR, so its transform must not be kept. */
    const File in_turn[] = {
        keep_file(with_gain_map(halves(RGB, 128, 255, white), map, TWO_STOPS, TEXT(""))), in_xmp};
    g_autoptr(Run) both = feed(FRAMED, in_turn, 2, "jfifdec" AS_PQ),
                   alone = feed(FRAMED, &in_xmp, 1, "jfifdec" AS_PQ);
    CHECK(largest_difference(image_at(both, 1), image_at(alone, 0)) == 0);
}

ELEMENT_TEST(a_missing_broken_or_costly_map_gives_the_sdr_photo)
{
    File whole = photo_with(64, TWO_STOPS);
    const File files[] = {{whole.data, listed_picture(whole, 0).size},
                          {whole.data, whole.size - 20},
                          photo_with(32, "g:GainMapMax='1e9'"),
                          photo_with(32, TWO_STOPS " g:BaseRenditionIsHDR='True'"),
                          photo_with(512, TWO_STOPS)};
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autoptr(Run) run = feed(NULL, &files[i], 1, "jfifdec max-pixels=10000" AS_PQ);
        CHECK(has_boost(run, TRUE, 1, 1));
        note("case %zu: %s", i, run->warning);
        CHECK(run->warnings == 1 && strstr(run->warning, "gain map") &&
              !is_corrupted(buffer_at(run, 0)));
    }
}

ELEMENT_TEST(a_written_map_gives_the_input_back)
{
    static const char *const colorimetries[] = {"bt2100-pq", "bt2100-hlg"};
    File file = keep_file(with_gain_map(sample_jpeg(Y444, 128, 64, 1), halves(GRAY8, 32, 0, white),
                                        TWO_STOPS, TEXT("")));
    g_autoptr(Run) input = feed(NULL, &file, 1, "jfifdec" AS_PQ);
    for (size_t i = 0; i < G_N_ELEMENTS(colorimetries); i++) {
        g_autoptr(Run) written = feed(NULL, &file, 1,
                                      "jfifdec ! video/x-raw,format=Y444_12LE,colorimetry=%s ! "
                                      "jfifenc gain-map=true quality=98",
                                      colorimetries[i]),
                       plain = feed(NULL, &file, 1,
                                    "jfifdec ! video/x-raw,format=Y444_12LE,colorimetry=%s ! "
                                    "jfifenc quality=98 ! jfifdec",
                                    colorimetries[i]);
        File photo = file_at(written, 0);
        g_autoptr(Run) hdr = feed(NULL, &photo, 1, "jfifdec" AS_PQ),
                       sdr = feed(NULL, &photo, 1, "jfifdec");
        note("%.1f dB", psnr(image_at(hdr, 0), image_at(input, 0)));
        CHECK(psnr(image_at(hdr, 0), image_at(input, 0)) > 42 &&
              largest_difference(image_at(sdr, 0), image_at(plain, 0)) == 0);
        JfifBytes map = listed_picture(photo, 1);
        write_file("out.jpg", photo);
        CHECK(listed_picture(photo, 0).size + map.size == photo.size &&
              jfif_find_segment(jfif_after_soi(map), JFIF_SEGMENT_GAIN_MAP).size == 61);
        CHECK(g_str_equal(shell("exiftool -s3 -ProfileDescription -Warning out.jpg"), "sRGB\n"));
        CHECK(g_ascii_strtoull(shell("exiftool -s3 -DirectoryItemLength out.jpg"), NULL, 10) ==
              map.size);
        CHECK(g_ascii_strtod(shell("exiftool -b -MPImage2 out.jpg | exiftool -s3 -GainMapMax -"),
                             NULL) > 2);
    }
}

#define NOISE                                                                                      \
    "videotestsrc pattern=snow num-buffers=20 ! "                                                  \
    "video/x-raw,format=P010_10LE,width=320,height=240,framerate=25/1,colorimetry="

ELEMENT_TEST(sizes_count_the_map_and_sdr_gets_none)
{
    g_autoptr(Run) capped =
        launch(NOISE "bt2100-pq ! jfifenc gain-map=true max-frame-size=40000 !"),
                   paced = launch(NOISE "bt2100-pq ! jfifenc gain-map=true bitrate=8000 !"),
                   sdr = launch(NOISE "bt709 ! jfifenc gain-map=true !");
    gsize total = 0;
    expect_frames(capped, 20);
    for (int i = 0; i < 20; i++) {
        CHECK(file_at(capped, i).size <= 40000 && listed_picture(file_at(capped, i), 1).size &&
              !listed_picture(file_at(sdr, i), 1).size);
        total += file_at(paced, i).size;
    }
    note("%zu bytes", total);
    CHECK(total > 720000 && total < 860000);
}
