/* SPDX-License-Identifier: MIT */
/* jfiftran against libjpeg-turbo's jpegtran, with djpeg to decode both. */
#include "elements/pnm.h"
#include "elements/runs.h"

#include "support/views.h"

/* By turn_number(). */
static const struct {
    const char *direction, *option;
} turns[] = {
    {"identity", ""},       {"horiz", "-flip horizontal"}, {"vert", "-flip vertical"},
    {"180", "-rotate 180"}, {"ul-lr", "-transpose"},       {"90r", "-rotate 90"},
    {"90l", "-rotate 270"}, {"ur-ll", "-transverse"},
};

static File transformed(const char *properties)
{
    g_autoptr(Run) run = launch("filesrc location=in.jpg ! jfiftran %s !", properties);
    expect_frames(run, 1);
    CHECK(run->warnings == 0);
    write_file("ours.jpg", file_at(run, 0));
    return file_at(run, 0);
}

static const char *one_of(const char *const *choices, size_t count, Random *random)
{
    return choices[random_int(random, 0, (int)count - 1)];
}
#define ONE_OF(choices) one_of(choices, G_N_ELEMENTS(choices), &random)

ELEMENT_TEST(every_turn_crop_sampling_and_process_gives_the_same_pixels)
{
    static const char *const samplings[] = {"-sample 1x1",
                                            "-sample 2x1",
                                            "-sample 2x2",
                                            "-sample 1x2",
                                            "-sample 4x1",
                                            "-sample 4x2",
                                            "-sample 3x1",
                                            "-sample 2x2,1x2,1x2",
                                            "-sample 4x1,2x1,1x1",
                                            "-grayscale",
                                            "-grayscale -sample 2x2",
                                            "-rgb",
                                            "-sample 1x1,2x2,2x2"};
    static const char *const processes[] = {"",
                                            "-optimize -restart 3B",
                                            "-quality 2",
                                            "-quality 100",
                                            "-progressive",
                                            "-arithmetic",
                                            "-arithmetic -progressive -restart 1"};
    static const char *const codings[] = {"",
                                          "",
                                          "mode=progressive",
                                          "mode=sequential",
                                          "arithmetic=true",
                                          "arithmetic=false",
                                          "huffman=standard",
                                          "huffman=optimal",
                                          "restart-rows=1"};
    for (int seed = 0; seed < 208; seed++) {
        Random random = {(uint64_t)seed};
        int kind = seed % 13, is_grey = kind < 11 && one_in(&random, 5);
        write_ppm("in.ppm", keep_image(new_pattern(RGB, 5 + seed * 7 % 130, 5 + seed * 11 % 97,
                                                   SCENE, (uint64_t)seed)));
        shell("cjpeg %s %s -outfile in.jpg in.ppm 2>&1", samplings[kind], ONE_OF(processes));
        const char *grey = is_grey ? "-grayscale" : "";
        shell("jpegtran %s -trim %s in.jpg 2>log | djpeg >whole.pnm", turns[seed % 8].option, grey);
        const JfifImage *whole = read_pnm("whole.pnm");
        JfifCrop crop = {0};
        if (seed % 16 >= 8) {
            crop.left = random_int(&random, 0, whole->width - 1);
            crop.right = random_int(&random, 0, whole->width - 1 - crop.left);
            crop.top = random_int(&random, 0, whole->height - 1);
            crop.bottom = random_int(&random, 0, whole->height - 1 - crop.top);
        }
        g_autofree char *properties =
            g_strdup_printf("edges=trim video-direction=%s gray=%d crop-left=%d crop-right=%d "
                            "crop-top=%d crop-bottom=%d %s",
                            turns[seed % 8].direction, is_grey, crop.left, crop.right, crop.top,
                            crop.bottom, ONE_OF(codings));
        transformed(properties);
        const char *said =
            shell("jpegtran %s -trim %s -crop %dx%d+%d+%d in.jpg 2>log | djpeg >theirs.pnm; djpeg "
                  "ours.jpg 2>&1 >ours.pnm; cmp ours.pnm theirs.pnm 2>&1 || true",
                  turns[seed % 8].option, grey, whole->width - crop.left - crop.right,
                  whole->height - crop.top - crop.bottom, crop.left, crop.top);
        note("seed %d, %s, %s: %s", seed, samplings[kind], properties, said);
        CHECK(*said == 0);
    }
}

ELEMENT_TEST(progressive_files_are_no_larger)
{
    static const char *const options[] = {"-quality 30", "-quality 75 -sample 2x1",
                                          "-quality 95 -sample 1x1", "-grayscale", "-progressive"};
    for (int seed = 0; seed < 10; seed++) {
        write_ppm("in.ppm", keep_image(new_pattern(RGB, seed < 5 ? 640 : 90, seed < 5 ? 480 : 60,
                                                   SCENE, (uint64_t)seed)));
        shell("cjpeg %s -outfile in.jpg in.ppm; jpegtran -progressive in.jpg >theirs.jpg",
              options[seed % 5]);
        CHECK(transformed("mode=progressive").size <= read_file("theirs.jpg").size);
    }
}

/* Each of these is something that RFC 2435 has no way to say. */
ELEMENT_TEST(any_picture_that_can_be_made_fit_for_rtp_arrives_with_its_pixels)
{
    static const char *const options[] = {"-optimize",           "-progressive -restart 1",
                                          "-arithmetic",         "-quality 10",
                                          "-sample 2x2,1x2,1x2", "-qtables tables -qslots 0,1,2"};
    write_ppm("in.ppm", keep_image(new_pattern(RGB, 160, 96, SCENE, 1)));
    shell("for step in 10 12 18; do yes $step | head -n 64; done >tables");
    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        shell("cjpeg %s -outfile in.jpg in.ppm 2>&1", options[i]);
        g_autoptr(Run) run =
            launch("filesrc location=in.jpg ! jfiftran ! rtpjpegpay ! rtpjpegdepay !");
        expect_frames(run, 1);
        write_file("ours.jpg", file_at(run, 0));
        note("%s", options[i]);
        CHECK(*shell("djpeg in.jpg >theirs.pnm; djpeg ours.jpg | cmp - theirs.pnm 2>&1 || true") ==
              0);
    }
    shell("cjpeg -sample 1x1 -outfile in.jpg in.ppm");
    g_autoptr(Run) refused = launch("filesrc location=in.jpg ! jfiftran ! rtpjpegpay !");
    expect_error(refused, "a subsampling other than 420 or 422 and rtpjpegpay");
}
