/* SPDX-License-Identifier: MIT */
/* What shows through transparency. */
#include "support/coding.h"
#include "support/threads.h"

#include "pixel/raster.h"

enum { WIDTH = 75, HEIGHT = 41, BACKGROUND = 0xff8020 };

static void set_alpha(const JfifImage *image, int x, int y, int alpha)
{
    int offset = image->channels[1].offset == 2 ? 0 : 3;
    set_sample(image->channels->plane + y * image->channels->stride, 4 * x + offset,
               image->depth > 8, alpha);
}

/* Blends in floating point, into an image with no alpha. */
static void blend_pixel(const JfifImage *image, int x, int y, double alpha)
{
    int full = (1 << image->depth) - 1;
    for (int c = 0; c < 3; c++) {
        double behind = (BACKGROUND >> 8 * (2 - c) & 0xff) / 255.0 * full;
        put(image, c, x, y, (int)(get(image, c, x, y) * alpha + behind * (1 - alpha) + 0.5));
    }
}

TEST(transparency_is_blended_whatever_came_before_and_alpha_of_0_everywhere_is_opaque)
{
    static const Layout layouts[] = {BGRX, XRGB, RGBA64};
    for (int seed = 0; seed < seed_count(30); seed++) {
        Random random = {(uint64_t)seed};
        JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect()),
                    *plain = jfif_encoder_new(jfif_cpu_detect());
        JfifEncoderSettings settings = {90,
                                        .coding.effort = (JfifEffort)(seed / 3 % 3),
                                        .coding.abbreviate = seed % 2,
                                        .bits_per_second = seed % 5 ? 0 : 300000,
                                        .background = BACKGROUND,
                                        .threads = test_threads(seed % 4)};
        settings.threads.pixels_per_thread = 1;
        for (int index = 0; index < 8; index++) {
            note("seed %d, frame %d", seed, index);
            JfifImage image = new_pattern(layouts[seed % 3], WIDTH, HEIGHT, SCENE, 1),
                      expected = new_pattern(layouts[seed % 3], WIDTH, HEIGHT, SCENE, 1);
            int full = (1 << image.depth) - 1, usual = one_in(&random, 3) ? 0 : full;
            int odd = one_in(&random, 2)   ? -1
                      : one_in(&random, 4) ? 0
                                           : random_int(&random, 0, WIDTH * HEIGHT - 1);
            for (int i = 0; i < WIDTH * HEIGHT; i++) {
                int alpha = i == odd ? full / 3 : usual;
                set_alpha(&image, i % WIDTH, i / WIDTH, alpha);
                if (odd >= 0)
                    blend_pixel(&expected, i % WIDTH, i / WIDTH, (double)alpha / full);
            }
            image.has_alpha = true;
            File found = encode_with(encoder, settings, (JfifEncoderInput){image, .seconds = 0.04}),
                 right =
                     encode_with(plain, settings, (JfifEncoderInput){expected, .seconds = 0.04});
            CHECK(same_bytes(bytes_of(found), bytes_of(right)));
            free_image(&image), free_image(&expected), free_file(&found), free_file(&right);
        }
        jfif_encoder_free(encoder), jfif_encoder_free(plain);
    }
}
