/* SPDX-License-Identifier: MIT */
/* Quantising again, to a size or a bitrate. */
#include "support/film.h"
#include "support/recoding.h"

#include <math.h>

static File film_file(int index, int quality)
{
    JfifImage image = film_frame((Film){1 + (uint64_t)index / 20, 3, 7}, index, I420, 320, 208);
    File file = encode((JfifEncoderSettings){quality}, &image);
    free_image(&image);
    return file;
}

TEST(a_frame_is_quantised_only_as_far_as_it_must_be)
{
    File file = film_file(0, 92);
    for (int percent = 20; percent <= 110; percent += 10) {
        note("%d%%", percent);
        JfifRecoderSettings settings = jfif_cleaning();
        settings.max_frame_size = file.size * (size_t)percent / 100;
        Recoded recoded = recode(settings, file);
        CHECK(recoded.status == JFIF_OK && recoded.file.size <= settings.max_frame_size);
        CHECK(percent >= 100 ? same_bytes(bytes_of(recoded.file), bytes_of(file))
                             : 10 * recoded.file.size >= 9 * settings.max_frame_size);
        free_file(&recoded.file);
    }
    JfifRecoderSettings settings = jfif_cleaning();
    settings.max_frame_size = 700;
    CHECK(recode(settings, file).status == JFIF_TOO_MANY_BYTES);
    free_file(&file);
}

static void check_against_a_new_encode(const JfifImage *original, int quality, int new_quality)
{
    File file = encode((JfifEncoderSettings){quality}, original);
    JfifImage decoded = decode_whole(file, I420);
    File again = encode((JfifEncoderSettings){new_quality}, &decoded);
    JfifRecoderSettings settings = jfif_cleaning();
    settings.max_frame_size = again.size;
    Recoded recoded = recode(settings, file);
    JfifImage ours = decode_whole(recoded.file, I420), theirs = decode_whole(again, I420);
    note("quality %d to %d: %.2f and %.2f dB, against %.2f and %.2f", quality, new_quality,
         psnr(&ours, original), psnr(&ours, &decoded), psnr(&theirs, original),
         psnr(&theirs, &decoded));
    CHECK(psnr(&ours, original) >= psnr(&theirs, original) &&
          psnr(&ours, &decoded) >= psnr(&theirs, &decoded));
    free_image(&decoded), free_image(&ours), free_image(&theirs);
    free_file(&file), free_file(&again), free_file(&recoded.file);
}

TEST(the_result_is_nearer_than_a_decode_and_an_encode_of_that_size)
{
    for (int i = 0; i < 8; i++) {
        JfifImage original = film_frame((Film){(uint64_t)i}, 0, I420, 320, 208);
        check_against_a_new_encode(&original, i % 2 ? 95 : 80, 75 - i / 2 * 15);
        free_image(&original);
    }
}

/* Its few bytes all go to the DC. */
TEST(a_clear_sky_is_nearer_too)
{
    JfifImage sky = new_image(I420, 480, 320, 0);
    Random noise = {1};
    for (int c = 0; c < 3; c++)
        for (int y = 0; y < channel_height(&sky, c); y++)
            for (int x = 0; x < channel_width(&sky, c); x++)
                put(&sky, c, x, y, 90 + 30 * c + (x + 3 * y + random_int(&noise, 0, 80)) / 40);
    for (int i = 0; i < 6; i++)
        check_against_a_new_encode(&sky, i % 2 ? 95 : 80, 15 + i / 2 * 15);
    free_image(&sky);
}

/* The scene cuts at every 20th frame, and from the 50th on the camera's own frames are small
 * enough. */
TEST(any_second_holds_the_bitrate_and_frames_that_fit_are_untouched)
{
    enum { SECOND = 25, FRAMES = 3 * SECOND };
    File first = film_file(0, 92);
    double share = 0.6 * (double)first.size, sizes[FRAMES];
    JfifRecoderSettings settings = jfif_cleaning();
    settings.bits_per_second = (uint64_t)(8 * SECOND * share);
    JfifRecoder *recoder = jfif_recoder_new(jfif_cpu_detect());
    for (int index = 0; index < FRAMES; index++) {
        note("frame %d", index);
        File file = film_file(index, index < 2 * SECOND ? 92 : 30);
        Recoded recoded = recode_with(recoder, (JfifDecoderSettings){0}, settings, file);
        CHECK(recoded.status == JFIF_OK &&
              (index < 2 * SECOND || same_bytes(bytes_of(recoded.file), bytes_of(file))));
        sizes[index] = (double)recoded.file.size;
        free_file(&file), free_file(&recoded.file);
    }
    for (int start = 0; start <= SECOND; start++) {
        double total = 0;
        for (int i = 0; i < SECOND; i++)
            total += sizes[start + i];
        CHECK(fabs(total / (SECOND * share) - 1) < 0.05);
    }
    jfif_recoder_free(recoder), free_file(&first);
}
