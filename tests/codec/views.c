/* SPDX-License-Identifier: MIT */
/* Cropping and turning, as a picture is decoded. */
#include "support/views.h"
#include "support/film.h"
#include "support/random_files.h"
#include "support/threads.h"

#include "syntax/markers.h"

static JfifDecoderSettings random_decoding(Random *random)
{
    JfifDecoderSettings settings = {.scale = one_in(random, 3) ? 1 << random_int(random, 1, 3) : 1,
                                    .conceal_from_previous = true,
                                    .threads = test_threads(random_int(random, 1, 3))};
    settings.threads.pixels_per_thread = 64;
    settings.threads.bytes_per_lane = one_in(random, 2) ? 200 : 0;
    settings.deblock = one_in(random, 3);
    return settings;
}

static JfifStatus check_file(JfifDecoder *decoder, JfifDecoderSettings settings, File file,
                             int seed, Random *random)
{
    JfifInfo info;
    JfifMessage message;
    CHECK(jfif_decoder_read(decoder, &settings, bytes_of(file), &info, &message) == JFIF_OK);
    return check_random_view(decoder, settings.scale, &info, (Layout)(seed % LAYOUT_COUNT), random);
}

TEST(any_view_of_any_process_shows_the_samples_of_a_whole_decode)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (int seed = 0; seed < seed_count(500); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        int width = random_int(&random, 1, 200), height = random_int(&random, 1, 300);
        File file = seed % 2 ? random_baseline(&random, seed / 2, width, height)
                             : encode_pattern(random_settings(&random, I420), I420, width,
                                              height / 2 + 1, SCENE, 1);
        CHECK(check_file(decoder, random_decoding(&random), file, seed, &random) == JFIF_OK);
        free_file(&file);
    }
    jfif_decoder_free(decoder);
}

/* These are large enough for lanes, whose tokens are only skimmed beside a crop. */
TEST(a_crop_of_a_large_frame_shows_the_samples_of_a_whole_decode)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (int seed = 0; seed < 12; seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        File file = random_baseline(&random, seed, random_int(&random, 500, 1400), 120);
        if (seed % 3 == 0)
            damage_at_random(&file, scan_data_start(file), &random);
        JfifDecoderSettings settings = random_decoding(&random);
        settings.conceal_from_previous = false;
        settings.threads.bytes_per_lane = seed % 2 ? 500 : 0;
        CHECK(check_file(decoder, settings, file, seed, &random) == JFIF_OK || seed % 3 == 0);
        free_file(&file);
    }
    jfif_decoder_free(decoder);
}

TEST(fields_are_woven_before_they_are_cropped_and_turned)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (int seed = 0; seed < seed_count(150); seed++) {
        /* Turned, a pair of pixels takes Cb from one field and Cr from the other, as no plane does.
         */
        if (seed % LAYOUT_COUNT >= YUY2 && seed % LAYOUT_COUNT <= YVYU)
            continue;
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        int width = random_int(&random, 1, 80), height = 4 * random_int(&random, 1, 20);
        File frame = {0};
        for (int parity = 0; parity < 2; parity++) {
            File field = encode_pattern((JfifEncoderSettings){90}, Y42B, width, height, SCENE,
                                        (uint64_t)parity);
            insert_segment(&field, 2, MARKER_APP0, parity ? TEXT("AVI1\2") : TEXT("AVI1\1"));
            append(&frame, bytes_of(field));
            free_file(&field);
        }
        CHECK(check_file(decoder, (JfifDecoderSettings){.scale = 1, .deblock = seed % 3 == 0},
                         frame, seed, &random) == JFIF_OK);
        free_file(&frame);
    }
    jfif_decoder_free(decoder);
}

/* A lost packet is mended. In an arithmetic-coded picture, a cut is concealed from the frame
 * before. */
TEST(a_view_of_a_damaged_frame_is_repaired_as_the_whole_is)
{
    for (int seed = 0; seed < seed_count(60); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        JfifDecoderSettings settings = random_decoding(&random);
        JfifEncoderSettings encoding = {85, .coding.arithmetic = seed % 3 == 0};
        for (int index = seed % 4 == 0; index < 2; index++) {
            JfifImage image = film_frame((Film){1, 4, 12}, index, Y42B, 256, 192);
            File file = encode(encoding, &image);
            if (index && encoding.coding.arithmetic)
                cut(&file, file.size / 2);
            else if (index)
                splice(&file, file.size / 3, 500, TEXT(""));
            CHECK(check_file(decoder, settings, file, seed, &random) ==
                  (index ? JFIF_DAMAGED : JFIF_OK));
            free_file(&file), free_image(&image);
        }
        jfif_decoder_free(decoder);
    }
}

/* The first drawing stops just short of the cut, where turned rows still wait to be placed. */
TEST(a_view_of_a_cut_frame_has_every_row_before_the_cut)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (int seed = 0; seed < seed_count(60); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        File file =
            encode_pattern((JfifEncoderSettings){85}, seed % 2 ? I420 : Y42B, 160, 240, SCENE, 1);
        cut(&file, file.size * (size_t)random_int(&random, 30, 95) / 100);
        JfifDecoderSettings settings = random_decoding(&random);
        settings.threads.bytes_per_lane = 50;
        CHECK(check_file(decoder, settings, file, seed, &random) == JFIF_DAMAGED);
        free_file(&file);
    }
    jfif_decoder_free(decoder);
}

/* Cb rises by 4 for each pixel across and Cr for each one down, so half a pixel is 2 levels. */
TEST(cosited_chroma_lies_on_the_first_pixel_of_the_turned_picture)
{
    enum { SIDE = 48 };
    JfifImage ramps = new_image(Y444, SIDE, SIDE, 0), shown = new_image(I420, SIDE, SIDE, 0),
              full = new_image(Y444, SIDE, SIDE, 0);
    for (int i = 0; i < 3 * SIDE * SIDE; i++)
        put(&ramps, i % 3, i / 3 % SIDE, i / 3 / SIDE,
            30 + 4 * (i % 3 == 1 ? i / 3 % SIDE : i / 3 / SIDE));
    File file = encode((JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS}, &ramps);
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifInfo info;
    JfifMessage message;
    CHECK(jfif_decoder_read(decoder, &(JfifDecoderSettings){0}, bytes_of(file), &info, &message) ==
          JFIF_OK);
    shown.colour.cosited_x = true;
    for (int number = 0; number < 8; number++) {
        note("turn %d", number);
        jfif_decoder_set_view(decoder, 1, (JfifView){turn_number(number)});
        CHECK(jfif_decoder_decode(decoder, &shown, &message) == JFIF_OK &&
              jfif_decoder_decode(decoder, &full, &message) == JFIF_OK);
        for (int c = 1; c < 3; c++)
            CHECK(get(&shown, c, 10, 7) == (get(&full, c, 20, 14) + get(&full, c, 20, 15)) / 2);
    }
    jfif_decoder_free(decoder);
    free_file(&file), free_image(&ramps), free_image(&shown), free_image(&full);
}
