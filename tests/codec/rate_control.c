/* SPDX-License-Identifier: MIT */
/* bitrate and max-frame-size. */
#include "support/coding.h"

#include "syntax/markers.h"

#include <math.h>

enum { RATE = 25, FRAMES = 4 * RATE };

static const JfifEncoderSettings lossy_kinds[] = {
    {0},
    {.coding.mode = JFIF_MODE_PROGRESSIVE},
    {.coding.arithmetic = true},
    {.coding.effort = JFIF_EFFORT_BALANCED},
    {.coding.effort = JFIF_EFFORT_BEST, .coding.mode = JFIF_MODE_PROGRESSIVE},
    {.coding.precision = 12},
    {.coding.hierarchy_levels = 2},
};

static void check_seconds(const double *sizes, int count, double bits_per_second)
{
    for (int start = 0; start + RATE <= count; start++) {
        double bits = 0;
        for (int i = 0; i < RATE; i++)
            bits += 8 * sizes[start + i];
        CHECK(fabs(bits / bits_per_second - 1) < 0.05);
    }
}

TEST(every_second_is_within_5_percent_across_cuts_and_a_change)
{
    JfifImage image = new_image(I420, 176, 144, 0);
    int half = RATE + seed_count(FRAMES / 2 - RATE);
    for (size_t kind = 0; kind < COUNT_OF(lossy_kinds); kind++) {
        note("kind %zu", kind);
        JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
        JfifEncoderSettings settings = lossy_kinds[kind];
        double sizes[FRAMES] = {0};
        for (int frame = 0; frame < 2 * half; frame++) {
            settings.bits_per_second = frame < half ? 3000000 : 2000000;
            paint(&image, frame / 9 % 3 == 1 ? NOISE : SCENE, (uint64_t)frame);
            File file = encode_with(encoder, settings,
                                    (JfifEncoderInput){.image = image, .seconds = 1.0 / RATE});
            sizes[frame] = (double)file.size;
            free_file(&file);
        }
        check_seconds(sizes, half, 3000000);
        check_seconds(sizes + half, half, 2000000);
        jfif_encoder_free(encoder);
    }
    free_image(&image);
}

TEST(a_steady_scene_does_not_flicker)
{
    JfifImage image = new_pattern(I420, 320, 240, SCENE, 1);
    for (int kilobits = 900; kilobits < 900 + 700 * seed_count(5); kilobits += 700) {
        JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
        double last = 0;
        int changes = 0;
        for (int frame = 0; frame < 2 * FRAMES; frame++) {
            File file = encode_with(
                encoder, (JfifEncoderSettings){.bits_per_second = 1000 * (uint64_t)kilobits},
                (JfifEncoderInput){.image = image, .seconds = 1.0 / RATE});
            note("%d kbit/s, frame %d: %.0f then %zu bytes, %d changes", kilobits, frame, last,
                 file.size, changes);
            CHECK(frame == 0 || fabs((double)file.size / last - 1) < 0.05);
            changes += (double)file.size != last;
            last = (double)file.size;
            free_file(&file);
        }
        CHECK(changes <= 10);
        jfif_encoder_free(encoder);
    }
    free_image(&image);
}

static JfifEncoded encode_at_bitrate(JfifEncoder *encoder, JfifEncoderSettings settings,
                                     const JfifImage *image)
{
    JfifEncoded encoded;
    JfifEncoderInput input = {.image = *image, .seconds = 1.0 / RATE};
    CHECK(jfif_encoder_encode(encoder, &settings, &input, &encoded, &(JfifMessage){{0}}) ==
          JFIF_OK);
    return encoded;
}

/* The nth of some scenes whose sizes at one scale are far apart. */
static void paint_cut(const JfifImage *image, int n)
{
    paint(image, SCENE, (uint64_t)n);
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            put(image, 0, x, y, get(image, 0, x, y) >> n % 2 * 2);
}

TEST(a_cut_at_every_frame_takes_about_one_attempt_each)
{
    JfifImage image = new_image(GRAY8, 320, 480, 0);
    int frames = RATE + seed_count(RATE);
    for (size_t kind = 0; kind < 4; kind++) {
        JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
        JfifEncoderSettings settings = lossy_kinds[kind];
        settings.bits_per_second = 5000000;
        double sizes[2 * RATE] = {0};
        int attempts = 0;
        for (int frame = 0; frame < frames; frame++) {
            paint_cut(&image, frame);
            JfifEncoded encoded = encode_at_bitrate(encoder, settings, &image);
            sizes[frame] = (double)encoded.size;
            attempts += encoded.attempts;
        }
        note("kind %zu: %d attempts", kind, attempts);
        CHECK(attempts < frames * 3 / 2);
        check_seconds(sizes, frames, 5000000);
        jfif_encoder_free(encoder);
    }
    free_image(&image);
}

/* Of eight MCU rows, the sample is the third and the seventh. */
TEST(a_scene_that_is_unlike_its_sample_settles)
{
    JfifImage image = new_pattern(GRAY8, 320, 64, NOISE, 1);
    for (int y = 16; y < 64; y += y % 8 == 7 ? 25 : 1)
        for (int x = 0; x < image.width; x++)
            put(&image, 0, x, y, 90);
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    for (int frame = 0; frame < RATE; frame++) {
        JfifEncoded encoded =
            encode_at_bitrate(encoder, (JfifEncoderSettings){.bits_per_second = 1500000}, &image);
        note("frame %d: %d attempts", frame, encoded.attempts);
        CHECK(frame < 2 ? encoded.attempts > 1 : encoded.attempts == 1);
    }
    jfif_encoder_free(encoder);
    free_image(&image);
}

TEST(a_cap_is_never_passed_and_is_used)
{
    JfifImage image = new_image(I420, 176, 144, 0);
    for (size_t kind = 0; kind < COUNT_OF(lossy_kinds); kind++) {
        JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
        Random random = {kind};
        for (int frame = 0; frame < seed_count(20); frame++) {
            JfifEncoderSettings settings = lossy_kinds[kind];
            settings.quality = random_int(&random, 70, 100);
            paint(&image, frame % 3 ? SCENE : NOISE, (uint64_t)frame);
            JfifEncoderInput input = {.image = image,
                                      .segments = TEXT("\xff\xfe\0\x15metadata counts too")};
            File free_running = encode(settings, &image);
            settings.max_frame_size = (uint64_t)random_int(&random, 8000, 20000);
            File file = encode_with(encoder, settings, input);
            note("kind %zu, frame %d: %zu of %d", kind, frame, file.size,
                 (int)settings.max_frame_size);
            bool binds = free_running.size + 23 > settings.max_frame_size;
            CHECK(file.size <= settings.max_frame_size);
            CHECK(file.size * 10 >= settings.max_frame_size * 9 ||
                  (!binds && file.size == free_running.size + 23));
            free_file(&file), free_file(&free_running);
        }
        jfif_encoder_free(encoder);
    }
    free_image(&image);
}
