/* SPDX-License-Identifier: MIT */
/* Pixels and sizes against libjpeg-turbo (djpeg, cjpeg), the ISO codec (jpeg) and FFmpeg. */
#include "elements/pnm.h"
#include "elements/runs.h"

#include "common/raw_formats.h"
#include "syntax/markers.h"

static JfifImage *djpeg(const char *options)
{
    CHECK(*shell("djpeg -dct int %s -outfile out.pnm in.jpg", options) == 0);
    return read_pnm("out.pnm");
}

static JfifImage *jfifdec(const char *properties, const char *format)
{
    g_autoptr(Run) run = launch("filesrc location=in.jpg ! jfifdec %s ! video/x-raw,format=%s !",
                                properties, format);
    expect_frames(run, 1);
    CHECK(run->warnings == 0 && !is_corrupted(buffer_at(run, 0)));
    return image_at(run, 0);
}

static void write_scene(int width, int height, Pattern pattern)
{
    write_ppm("in.ppm", keep_image(new_pattern(RGB, width, height, pattern, 1)));
}

ELEMENT_TEST(decoding_matches_djpeg)
{
    static const struct {
        const char *options;
        gboolean same_filter;
    } cases[] = {
        {"-sample 1x1", TRUE},
        {"-sample 2x1", TRUE},
        {"-sample 2x2 -restart 3B", TRUE},
        {"-sample 1x2", TRUE},
        {"-sample 2x2,1x2,1x2", TRUE},
        {"-sample 1x2,1x2,1x2", TRUE},
        {"-rgb", TRUE},
        {"-grayscale -sample 2x2", TRUE},
        {"-quality 3", TRUE},
        {"-quality 100 -optimize", TRUE},
        {"-progressive -restart 1", TRUE},
        {"-arithmetic -progressive", TRUE},
        {"-sample 4x1", FALSE},
        {"-sample 4x2", FALSE},
        {"-sample 3x1", FALSE},
        {"-sample 1x4", FALSE},
        {"-sample 4x1,2x1,1x1", FALSE},
        {"-sample 1x1,2x2,2x2", TRUE},
    };
    write_scene(333, 201, SCENE);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        shell("cjpeg -quality 90 %s -outfile in.jpg in.ppm", cases[i].options);
        const JfifImage *rgb = jfifdec("", "RGB"), *grey = jfifdec("", "GRAY8");
        note("%s", cases[i].options);
        CHECK(largest_difference(grey, djpeg("-grayscale")) <= 1);
        CHECK(psnr(rgb, djpeg("-rgb")) > (cases[i].same_filter ? 50 : 42));
    }
}

ELEMENT_TEST(scaled_decoding_is_within_40_db_of_djpeg)
{
    static const char *const options[] = {"-sample 1x1", "-sample 2x1", "-sample 2x2",
                                          "-progressive"};
    write_scene(333, 201, SCENE);
    for (size_t i = 0; i < 3 * G_N_ELEMENTS(options); i++) {
        shell("cjpeg -quality 90 %s -outfile in.jpg in.ppm", options[i / 3]);
        g_autofree char *ours = g_strdup_printf("scale=%d", 2 << i % 3),
                        *theirs = g_strdup_printf("-scale 1/%d", 2 << i % 3);
        CHECK(psnr(jfifdec(ours, "RGB"), djpeg(theirs)) > 40);
    }
}

/* A grey scan repeated four times is a CMYK picture, or with another flag a YCCK one. */
ELEMENT_TEST(four_components_match_djpeg)
{
    for (int transform = 0; transform <= 2; transform += 2) {
        File file = copy_file(bytes_of(sample_jpeg(GRAY8, 100, 40, 0)));
        size_t frame = find_marker(file, MARKER_SOF0, 0);
        cut(&file, find_marker(file, MARKER_SOS, 0));
        splice(&file, frame + 2, 11,
               TEXT("\0\x14\x08\0\x28\0\x64\4\1\x11\0\2\x11\0\3\x11\0\4\x11\0"));
        for (int c = 1; c <= 4; c++) {
            File grey = sample_jpeg(GRAY8, 100, 40, 7 * c);
            size_t scan = find_marker(grey, MARKER_SOS, 0);
            grey.data[scan + 5] = (uint8_t)c;
            append(&file, (JfifBytes){grey.data + scan, grey.size - scan - (c < 4 ? 2 : 0)});
        }
        remove_segments(&file, MARKER_APP0);
        insert_segment(&file, 2, MARKER_APP14,
                       transform ? TEXT("Adobe\0d\0\0\0\0\2") : TEXT("Adobe\0d\0\0\0\0\0"));
        write_file("in.jpg", keep_file(file));
        CHECK(largest_difference(jfifdec("apply-profile=false", "RGB"), djpeg("")) <= 3);
    }
}

ELEMENT_TEST(every_format_agrees_with_videoconvert_in_both_elements)
{
    g_auto(GStrv) formats = g_strsplit(GST_JFIF_8_BIT_FORMATS ", " GST_JFIF_DEEP_FORMATS, ", ", -1);
    write_scene(131, 67, SHADES);
    shell("cjpeg -quality 95 -sample 2x1 -outfile in.jpg in.ppm");
    const JfifImage *colour = djpeg(""), *grey = djpeg("-grayscale");
    for (char **format = formats; *format; format++) {
        gboolean is_grey = g_str_has_prefix(*format, "GRAY");
        const char *shown = is_grey ? "GRAY8" : "RGB";
        g_autoptr(Run) decoded = launch("filesrc location=in.jpg ! jfifdec ! video/x-raw,format=%s "
                                        "! videoconvert dither=none ! video/x-raw,format=%s !",
                                        *format, shown);
        CHECK(psnr(image_at(decoded, 0), is_grey ? grey : colour) > 38);
        g_autoptr(Run) encoded =
            launch("filesrc location=in.jpg ! jfifdec ! video/x-raw,format=%s ! jfifenc quality=95 "
                   "precision=%d ! jfifdec ! video/x-raw,format=%s !",
                   *format, strstr(*format, "LE") ? 12 : 8, shown);
        CHECK(psnr(image_at(encoded, 0), is_grey ? grey : colour) > 42);
    }
}

static void encode_scene(const char *properties, const char *format, int width, int height)
{
    write_file("source.jpg",
               keep_file(encode_pattern((JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS},
                                        RGB, width, height, SCENE, 1)));
    g_autoptr(Run) run =
        launch("filesrc location=source.jpg ! jfifdec ! video/x-raw,format=%s ! jfifenc %s !",
               format, properties);
    expect_frames(run, 1);
    write_file("in.jpg", file_at(run, 0));
}

ELEMENT_TEST(djpeg_reads_every_subsampling_restart_setting_and_size)
{
    static const char *const subsamplings[] = {"auto", "444", "422", "420",
                                               "440",  "411", "410", "gray"};
    static const char *const others[] = {"",
                                         "restart-interval=1",
                                         "restart-interval=5",
                                         "restart-rows=1",
                                         "huffman=optimal",
                                         "mode=progressive restart-rows=2",
                                         "arithmetic=true restart-interval=3",
                                         "mode=progressive arithmetic=true",
                                         "interleaved=false restart-rows=1",
                                         "effort=balanced",
                                         "effort=best mode=progressive interleaved=false"};
    static const int sizes[][2] = {{1, 1}, {2, 3}, {8, 8}, {17, 9}, {33, 47}, {64, 16}, {201, 75}};
    for (size_t i = 0; i < G_N_ELEMENTS(subsamplings) * G_N_ELEMENTS(others) * 2; i++) {
        g_autofree char *properties = g_strdup_printf("subsampling=%s %s", subsamplings[i % 8],
                                                      others[i / 8 % G_N_ELEMENTS(others)]);
        encode_scene(properties, i % 3 ? "BGRx" : "YUY2", sizes[i % 7][0], sizes[i % 7][1]);
        CHECK(largest_difference(jfifdec("", "GRAY8"), djpeg("-grayscale")) <= 1);
        CHECK(psnr(jfifdec("", "RGB"), djpeg("-rgb")) > 38);
    }
}

ELEMENT_TEST(the_iso_codec_reads_the_other_processes)
{
    static const char *const modes[] = {"precision=12",
                                        "precision=12 mode=progressive",
                                        "mode=lossless",
                                        "mode=lossless predictor=7",
                                        "hierarchy-levels=2",
                                        "hierarchy-levels=3 mode=progressive",
                                        "hierarchy-levels=3 mode=lossless",
                                        "hierarchy-levels=2 precision=12"};
    static const char *const others[] = {"", "arithmetic=true", "restart-rows=2",
                                         "interleaved=false", "arithmetic=true restart-interval=7"};
    for (size_t i = 0; i < G_N_ELEMENTS(modes) * G_N_ELEMENTS(others) * 2; i++) {
        const char *mode = modes[i / 2 % G_N_ELEMENTS(modes)];
        gboolean is_lossless = strstr(mode, "lossless") != NULL, is_grey = i % 2,
                 is_deep = strstr(mode, "12") != NULL;
        g_autofree char *properties =
            g_strdup_printf("%s %s", mode, others[i / 2 / G_N_ELEMENTS(modes)]);
        encode_scene(properties,
                     is_grey       ? "GRAY8"
                     : is_lossless ? "RGB"
                     : i % 3       ? "Y444"
                                   : "I420",
                     123, 75);
        shell("rm -f out.pnm; jpeg in.jpg out.pnm");
        double score = psnr(jfifdec("", is_grey   ? (is_deep ? "GRAY16_LE" : "GRAY8")
                                        : is_deep ? "RGBA64_LE"
                                                  : "RGB"),
                            read_pnm("out.pnm"));
        note("%s, case %zu: %.1f dB", properties, i, score);
        CHECK(score > (is_lossless && !strstr(mode, "hierarchy") ? 999 : 42));
    }
}

/* It leaves the point transform out of the first prediction, against H.1.2.1, so none is used. */
ELEMENT_TEST(the_iso_codec_reads_lossless_files_of_every_depth_and_predictor)
{
    for (int i = 0; i < 42; i++) {
        g_autofree char *properties = g_strdup_printf(
            "mode=lossless precision=%d predictor=%d arithmetic=%d", 2 + i % 15, 1 + i % 7, i % 2);
        encode_scene(properties, "GRAY16_LE", 45, 31);
        shell("rm -f out.pnm; jpeg in.jpg out.pnm");
        const JfifImage *theirs = read_pnm("out.pnm"),
                        *ours = jfifdec("", theirs->depth > 8 ? "GRAY16_LE" : "GRAY8");
        note("%s", properties);
        /* Widening rounds its own way. */
        CHECK(largest_difference(ours, theirs) <= (ours->depth != 2 + i % 15));
    }
}

ELEMENT_TEST(quality_and_size_match_cjpeg)
{
    static const struct {
        const char *ours, *theirs;
    } cases[] = {{"subsampling=420", "-sample 2x2"},   {"subsampling=422", "-sample 2x1"},
                 {"subsampling=444", "-sample 1x1"},   {"huffman=optimal", "-optimize"},
                 {"mode=progressive", "-progressive"}, {"arithmetic=true", "-arithmetic"}};
    static const int qualities[] = {0, 30, 75, 85, 95, 100};
    write_scene(500, 300, SCENE);
    const JfifImage *original = read_pnm("in.ppm");
    for (size_t i = 0; i < G_N_ELEMENTS(cases) * G_N_ELEMENTS(qualities); i++) {
        shell("cjpeg -baseline -quality %d %s -outfile in.jpg in.ppm", qualities[i % 6],
              cases[i / 6].theirs);
        File theirs = read_file("in.jpg");
        double their_psnr = psnr(original, djpeg(""));
        g_autofree char *properties =
            g_strdup_printf("quality=%d %s", qualities[i % 6], cases[i / 6].ours);
        encode_scene(properties, "RGB", 500, 300);
        File ours = read_file("in.jpg");
        double our_psnr = psnr(original, djpeg(""));
        note("%s: %.3f dB in %zu bytes against %.3f in %zu", properties, our_psnr, ours.size,
             their_psnr, theirs.size);
        CHECK(our_psnr > their_psnr - 0.05 && ours.size * 100 <= theirs.size * 101);
        CHECK(memcmp(ours.data + find_marker(ours, MARKER_DQT, 0),
                     theirs.data + find_marker(theirs, MARKER_DQT, 0), (size_t)2 * 69) == 0);
    }
}

ELEMENT_TEST(red_is_red_in_a_browser)
{
    static const char *const inputs[] = {"I420,width=320,height=240", "NV12,width=1280,height=720",
                                         "YUY2,colorimetry=bt2020", "BGRx"};
    for (size_t i = 0; i < G_N_ELEMENTS(inputs); i++) {
        g_autoptr(Run) run =
            launch("videotestsrc pattern=red num-buffers=1 ! video/x-raw,format=RGB ! videoconvert "
                   "! video/x-raw,format=%s ! jfifenc !",
                   inputs[i]);
        write_file("in.jpg", file_at(run, 0));
        const JfifImage *shown = djpeg("");
        CHECK(get(shown, 0, 9, 9) >= 252 && get(shown, 1, 9, 9) <= 3 && get(shown, 2, 9, 9) <= 3);
    }
}

ELEMENT_TEST(containers_are_read_back_by_us_and_by_ffmpeg)
{
    static const char *const containers[][2] = {{"avimux", "avidemux"},
                                                {"qtmux", "qtdemux"},
                                                {"matroskamux", "matroskademux"},
                                                {"multipartmux", "multipartdemux"}};
    g_autoptr(Run) direct = launch(
        "videotestsrc pattern=ball num-buffers=12 ! video/x-raw,format=I420 ! jfifenc ! jfifdec !");
    for (size_t i = 0; i < G_N_ELEMENTS(containers); i++) {
        free_run(launch("videotestsrc pattern=ball num-buffers=12 ! video/x-raw,format=I420 ! "
                        "jfifenc ! %s ! filesink location=clip",
                        containers[i][0]));
        g_autoptr(Run) run = launch("filesrc location=clip ! %s ! jfifdec !", containers[i][1]);
        expect_frames(run, 12);
        CHECK(largest_difference(image_at(run, 11), image_at(direct, 11)) == 0);
        if (i < 3) {
            CHECK(*shell("ffmpeg -nostdin -v warning -y -i clip -f rawvideo raw") == 0);
            CHECK(read_file("raw").size == 12 * 320 * 240 * 3 / 2);
        }
    }
}

ELEMENT_TEST(ffmpegs_lossless_pictures_have_true_colours)
{
    static const char *const formats[] = {"bgr24",    "bgra",    "bgr24 -pred plane -bitexact",
                                          "yuvj444p", "yuv444p", "yuvj422p",
                                          "yuv420p"};
    const JfifImage *source = keep_image(new_pattern(RGB, 64, 48, SHADES, 1));
    write_file("in.raw", (File){source->channels[0].plane, (size_t)64 * 48 * 3});
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(formats); i++) {
        /* With an aspect ratio it writes JFIF 1.02. */
        shell("ffmpeg -v error -y -f rawvideo -s 64x48 -pix_fmt rgb24 -i in.raw -vf setsar=%zu "
              "-c:v ljpeg -strict -1 -pix_fmt %s -f image2 out.jpg",
              i % 2, formats[i / 2]);
        g_autoptr(Run) run =
            launch("filesrc location=out.jpg ! jfifdec ! video/x-raw,format=RGB !");
        note("%s", formats[i / 2]);
        CHECK(*formats[i / 2] == 'b' ? largest_difference(image_at(run, 0), source) == 0
                                     : psnr(image_at(run, 0), source) > 35);
    }
}

ELEMENT_TEST(input_model_overrides_what_the_picture_suggests)
{
    File file =
        keep_file(encode_pattern((JfifEncoderSettings){.quality = 100}, Y444, 16, 16, SCENE, 1));
    g_autoptr(Run) told = feed(FRAMED, &file, 1, "jfifdec input-model=rgb");
    const JfifImage *stored = keep_image(decode_whole(file, Y444));
    CHECK(caps_match(told, 0, "video/x-raw,format=RGB"));
    for (int c = 0; c < 3; c++)
        CHECK(get(image_at(told, 0), c, 5, 9) == get(stored, c, 5, 9));
}
