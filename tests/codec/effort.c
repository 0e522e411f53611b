/* SPDX-License-Identifier: MIT */
/* effort=balanced and effort=best. */
#include "support/coding.h"

#include "base/integers.h"
#include "syntax/markers.h"

#include <math.h>

TEST(more_effort_gives_fewer_bytes_in_plain_files)
{
    JfifImage image = new_pattern(RGB, 320, 240, SCENE, 1);
    size_t fast_size = 0;
    for (JfifEffort effort = JFIF_EFFORT_FAST; effort <= JFIF_EFFORT_BEST; effort++) {
        File file = encode((JfifEncoderSettings){.quality = 75, .coding.effort = effort}, &image);
        JfifImage back = decode_whole(file, RGB);
        note("effort %d: %zu bytes, %.1f dB", effort, file.size, psnr(&image, &back));
        CHECK(find_marker(file, MARKER_SOF0, 0) && psnr(&image, &back) > 31 &&
              (!effort || file.size < fast_size));
        fast_size = effort ? fast_size : file.size;
        free_image(&back), free_file(&file);
    }
    free_image(&image);
}

static double light_of(const JfifImage *image, int c)
{
    double sum = 0;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            sum += pow((get(image, c, x, y) / 255.0 + 0.055) / 1.055, 2.4);
    return sum / image->width / image->height;
}

/* Of red, as a share. */
static double light_lost(JfifEncoderSettings settings, const JfifImage *image)
{
    File file = encode(settings, image);
    JfifImage back = decode_whole(file, RGB);
    double lost = fabs(1 - light_of(&back, 0) / light_of(image, 0));
    free_image(&back), free_file(&file);
    return lost;
}

/* Stripes of one pixel are lost to subsampling, and those of three fade with coarse tables. Those
 * of two are the finest that halved chroma holds: the decoder blurs them, and sharpening makes up
 * for only part of that. The shading evens out the rounding of DC. */
TEST(fine_red_stripes_keep_their_light)
{
    JfifImage image = new_image(RGB, 130, 320, 0);
    for (int width = 1; width <= 3; width++) {
        for (int i = 0; i < 3 * image.width * image.height; i++) {
            int c = i % 3, x = i / 3 % image.width, y = i / 3 / image.width;
            put(&image, c, x, y, c ? 40 + x / 3 : (x / width % 2 ? 170 : 40) + y / 5);
        }
        double plain = light_lost((JfifEncoderSettings){.quality = 15}, &image);
        for (JfifEffort effort = JFIF_EFFORT_BALANCED; effort <= JFIF_EFFORT_BEST; effort++) {
            double lost =
                light_lost((JfifEncoderSettings){.quality = 15, .coding.effort = effort}, &image);
            note("stripes of %d at effort %d: %.3f against %.3f", width, effort, lost, plain);
            CHECK(plain > 0.05 && lost < (width == 2 ? plain : plain / 2));
        }
    }
    free_image(&image);
}

TEST(flat_blocks_come_back_at_their_own_level)
{
    JfifImage image = new_image(GRAY8, 8 * 256, 8, 0);
    for (int i = 0; i < image.width * image.height; i++)
        put(&image, 0, i / 8, i % 8, i / 64);
    for (int quality = 80; quality <= 100; quality += 4) {
        for (JfifEffort effort = JFIF_EFFORT_BALANCED; effort <= JFIF_EFFORT_BEST; effort++) {
            File file =
                encode((JfifEncoderSettings){.quality = quality, .coding.effort = effort}, &image);
            JfifImage back = decode_whole(file, GRAY8);
            note("quality %d, effort %d", quality, effort);
            for (int level = 0; level < 256; level++)
                CHECK(get(&back, 0, 8 * level + 3, 3) == level);
            free_image(&back), free_file(&file);
        }
    }
    free_image(&image);
}

TEST(quality_100_is_as_faithful_at_every_effort_and_sampling)
{
    static const JfifSubsampling samplings[] = {444, 422, 420, 440, 411, 410};
    JfifImage image = new_pattern(RGB, 203, 77, SCENE, 3);
    for (size_t i = 0; i < COUNT_OF(samplings); i++) {
        double fast = 0;
        for (JfifEffort effort = JFIF_EFFORT_FAST; effort <= JFIF_EFFORT_BEST; effort++) {
            File file = encode((JfifEncoderSettings){.quality = 100,
                                                     .subsampling = samplings[i],
                                                     .coding.effort = effort},
                               &image);
            JfifImage back = decode_whole(file, RGB);
            fast = effort ? fast : psnr(&image, &back);
            note("%d at effort %d: %.1f dB against %.1f", samplings[i], effort, psnr(&image, &back),
                 fast);
            CHECK(psnr(&image, &back) > fast - 1);
            free_image(&back), free_file(&file);
        }
    }
    free_image(&image);
}
