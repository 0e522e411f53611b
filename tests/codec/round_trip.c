/* SPDX-License-Identifier: MIT */
/* Seeded property tests over sizes, layouts, strides and settings. */
#include "support/coding.h"
#include "support/random_files.h"

#include "syntax/markers.h"

#include <stdlib.h>

/* What a lossless picture keeps of a sample, at the depth that it came in. */
static int kept_of(int sample, int depth, JfifEncoderSettings settings, bool is_chroma)
{
    int precision = settings.coding.precision ? settings.coding.precision : depth, widened = 0,
        result = 0;
    for (int shift = 16 - depth; shift > -depth && (shift == 16 - depth || !is_chroma);
         shift -= depth)
        widened |= shift >= 0 ? sample << shift : sample >> -shift;
    int stored = widened >> (16 - precision) >> settings.coding.point_transform
                                                    << settings.coding.point_transform;
    for (int shift = 16 - precision; shift > -precision && (shift == 16 - precision || !is_chroma);
         shift -= precision)
        result |= shift >= 0 ? stored << shift : stored >> -shift;
    return result >> (16 - depth);
}

static void check_lossless(const JfifImage *image, const JfifImage *back,
                           JfifEncoderSettings settings)
{
    for (int c = 0; c < channel_count(image); c++)
        for (int y = 0; y < channel_height(image, c); y++)
            for (int x = 0; x < channel_width(image, c); x++)
                CHECK(get(back, c, x, y) == kept_of(get(image, c, x, y), image->depth, settings,
                                                    c && image->model == JFIF_MODEL_YCBCR));
}

TEST(any_settings_give_the_picture_back)
{
    for (int seed = 0; seed < seed_count(1500); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        Layout layout = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1);
        int width = random_int(&random, 1, seed % 4 ? 70 : 300),
            height = random_int(&random, 1, 50);
        JfifEncoderSettings settings = random_settings(&random, layout);
        settings.quality = random_int(&random, 85, 100);
        JfifImage image = new_image(layout, width, height, random_int(&random, 0, 33));
        bool is_lossless = settings.coding.mode == JFIF_MODE_LOSSLESS;
        paint(&image, is_lossless ? (Pattern)(seed % PATTERN_COUNT) : SHADES, (uint64_t)seed);
        if (settings.subsampling == JFIF_SUBSAMPLING_GREY && image.model != JFIF_MODEL_GREY)
            settings.subsampling = JFIF_SUBSAMPLING_AUTO;
        File file = encode(settings, &image);
        JfifImage back = decode_whole(file, layout);
        if (is_lossless)
            check_lossless(&image, &back, settings);
        else
            CHECK(psnr(&image, &back) > (width * height > 64 ? 42 : 38));
        free_image(&image);
        free_image(&back);
        free_file(&file);
    }
}

TEST(lossless_is_exact_at_every_depth_and_predictor)
{
    JfifImage image = new_pattern(GRAY16, 37, 19, NOISE, 1);
    put(&image, 0, 0, 0, 0); /* A difference of 32768, which has no extra bits. */
    for (int i = 0; i < 15 * 7 * 2; i++) {
        JfifEncoderSettings settings = {.coding.mode = JFIF_MODE_LOSSLESS,
                                        .coding.precision = 2 + i % 15,
                                        .coding.predictor = 1 + i / 15 % 7,
                                        .coding.arithmetic = i >= 15 * 7};
        note("%d bits, predictor %d", settings.coding.precision, settings.coding.predictor);
        File file = encode(settings, &image);
        JfifImage back = decode_whole(file, GRAY16);
        check_lossless(&image, &back, settings);
        free_image(&back);
        free_file(&file);
    }
    free_image(&image);
}

/* Entropy coding is lossless, so each way of doing it must give the very same pixels. */
TEST(every_entropy_coding_gives_the_same_pixels)
{
    for (int seed = 0; seed < seed_count(60); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        JfifEncoderSettings settings = {.quality = random_int(&random, 1, 100),
                                        .subsampling = seed % 2 ? 420 : 411};
        JfifImage image = new_pattern(RGB, random_int(&random, 100, 400), 90,
                                      (Pattern)(seed % PATTERN_COUNT), (uint64_t)seed);
        File baseline = encode(settings, &image);
        settings.coding.mode = (JfifMode)(seed / 2 % 2);
        settings.coding.arithmetic = seed / 4 % 2;
        settings.coding.separate_scans = !settings.coding.mode || one_in(&random, 2);
        settings.coding.restart_interval = random_int(&random, 0, 3);
        File other = encode(settings, &image);
        JfifImage expected = decode_whole(baseline, BGRX), found = decode_whole(other, BGRX);
        CHECK(largest_difference(&expected, &found) == 0);
        free_image(&image), free_image(&expected), free_image(&found);
        free_file(&baseline), free_file(&other);
    }
}

TEST(the_longest_sides_work)
{
    for (int i = 0; i < 6; i++) {
        JfifImage image = new_pattern(I420, i % 2 ? 3 : 65535, i % 2 ? 65535 : 3, SHADES, 1);
        File file = encode((JfifEncoderSettings){.quality = 90,
                                                 .coding.mode = (JfifMode)(i / 2),
                                                 .coding.restart_rows = 100},
                           &image);
        JfifImage back = decode_whole(file, I420);
        CHECK(psnr(&image, &back) > 42);
        free_image(&image), free_image(&back), free_file(&file);
    }
}

TEST(long_eob_runs_are_split)
{
    File file =
        encode_pattern((JfifEncoderSettings){.quality = 90, .coding.mode = JFIF_MODE_PROGRESSIVE},
                       GRAY8, 2048, 1100, FLAT, 1);
    JfifImage expected = new_pattern(GRAY8, 2048, 1100, FLAT, 1), found = decode_whole(file, GRAY8);
    CHECK(largest_difference(&expected, &found) <= 1);
    free_image(&expected), free_image(&found), free_file(&file);
}

TEST(abbreviated_frames_carry_tables_only_when_they_change)
{
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifImage image = new_pattern(I420, 48, 32, SHADES, 1);
    for (int frame = 0; frame < 6; frame++) {
        File file = encode_with(
            encoder,
            (JfifEncoderSettings){.quality = frame < 2 ? 90 : 80, .coding.abbreviate = true},
            (JfifEncoderInput){.image = image, .force_tables = frame == 4});
        bool has_tables = frame % 2 == 0;
        CHECK((find_marker(file, MARKER_DQT, 0) != 0) == has_tables &&
              (find_marker(file, MARKER_DHT, 0) != 0) == has_tables);
        Decoded decoded = decode_with(decoder, (JfifDecoderSettings){0}, file, I420);
        CHECK(decoded.status == JFIF_OK && psnr(&image, &decoded.image) > 42);
        free_image(&decoded.image), free_file(&file);
    }
    free_image(&image);
    jfif_encoder_free(encoder);
    jfif_decoder_free(decoder);
}
