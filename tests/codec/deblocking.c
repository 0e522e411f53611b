/* SPDX-License-Identifier: MIT */
/* Deblocking. views.c and determinism.c try it with crops, turns, damage, tiers and threads. */
#include "support/coding.h"
#include "support/threads.h"

#include "base/compiler.h"
#include "base/integers.h"

#include <math.h>

static JfifImage decoded(File file, Layout layout, JfifDecoderSettings settings)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded result = decode_with(decoder, settings, file, layout);
    CHECK(result.status == JFIF_OK);
    jfif_decoder_free(decoder);
    return result.image;
}

static double basis(int frequency, int x)
{
    return cos((2 * x + 1) * frequency * acos(-1) / 16) * (frequency ? 0.5 : sqrt(0.125));
}

/* What the small coefficients of the block at (left, top) make of its sample (x, y). */
static double noise_at(const JfifImage *image, int left, int top, int x, int y, int step)
{
    double noise = 0;
    for (int k = 1; k < 64; k++) {
        double coefficient = 0;
        for (int i = 0; i < 64; i++)
            coefficient += basis(k % 8, i % 8) * basis(k / 8, i / 8) *
                           get(image, 0, clamp_int(left + i % 8, 0, image->width - 1),
                               clamp_int(top + i / 8, 0, image->height - 1));
        if (fabs(coefficient) <= step / 2.0)
            noise += coefficient * basis(k % 8, x - left) * basis(k / 8, y - top);
    }
    return noise;
}

/* A coefficient that is just on the threshold may fall either way, which moves a sample by up to
 * 1/32 of a step. */
TEST(deblocking_is_the_mean_of_four_grids_up_to_the_edges)
{
    static const int sizes[][2] = {{1, 1}, {3, 19}, {17, 9}, {16, 16}, {42, 11}, {7, 26}};
    for (int i = 0; i < seed_count(6); i++) {
        int step = 15 + 14 * i, changed = 0, count = sizes[i][0] * sizes[i][1];
        double total_error = 0;
        JfifEncoderSettings settings = {.quant_table_count = 1};
        for (int k = 0; k < 64; k++)
            settings.quant_tables[0][k] = (uint16_t)step;
        File file = encode_pattern(settings, GRAY8, sizes[i][0], sizes[i][1], NOISE, (uint64_t)i);
        JfifImage plain = decode_whole(file, GRAY8),
                  smooth = decoded(file, GRAY8, (JfifDecoderSettings){.deblock = true});
        for (int n = 0; n < count; n++) {
            int x = n % plain.width, y = n / plain.width;
            double expected = get(&plain, 0, x, y);
            for (int shift = 2; shift < 8; shift += 2)
                expected -=
                    noise_at(&plain, x - (x + shift) % 8, y - (y + 8 - shift) % 8, x, y, step) / 4;
            double error = fabs(fmin(fmax(expected, 0), 255) - get(&smooth, 0, x, y));
            CHECK(error < 1 + step / 32.0);
            total_error += error;
            changed += get(&plain, 0, x, y) != get(&smooth, 0, x, y);
        }
        note("%dx%d: an error of %.1f, %d changed", plain.width, plain.height, total_error,
             changed);
        CHECK(total_error <= 0.5 * count && changed >= count / 8);
        free_image(&plain), free_image(&smooth), free_file(&file);
    }
}

TEST(every_8_bit_dct_process_comes_nearer_to_the_original)
{
    static const JfifCodingOptions codings[] = {{0},
                                                {.mode = JFIF_MODE_PROGRESSIVE},
                                                {.arithmetic = true},
                                                {.separate_scans = true},
                                                {.hierarchy_levels = 2}};
    static const Layout layouts[] = {I420, Y42B, Y444, GRAY8};
    for (size_t i = 0; i < COUNT_OF(codings) * COUNT_OF(layouts); i++) {
        Layout layout = layouts[i % COUNT_OF(layouts)];
        JfifImage original = new_pattern(layout, 150 + (int)i, 130 - (int)i, SHADES, i);
        File file =
            encode((JfifEncoderSettings){15, .coding = codings[i / COUNT_OF(layouts)]}, &original);
        JfifDecoderSettings settings = {.deblock = true, .threads = test_threads(3)};
        settings.threads.pixels_per_thread = 1;
        JfifImage plain = decode_whole(file, layout), smooth = decoded(file, layout, settings),
                  alone = decoded(file, layout, (JfifDecoderSettings){.deblock = true});
        note("case %zu: from %.2f dB to %.2f", i, psnr(&original, &plain),
             psnr(&original, &smooth));
        CHECK(psnr(&original, &smooth) > psnr(&original, &plain) + 0.5);
        CHECK(largest_difference(&smooth, &alone) == 0);
        free_image(&original), free_image(&plain), free_image(&smooth), free_image(&alone);
        free_file(&file);
    }
}

TEST(deblocking_leaves_alone_what_it_cannot_help)
{
    static const struct {
        JfifCodingOptions coding;
        Pattern pattern;
        int scale;
    } cases[] = {{{.mode = JFIF_MODE_LOSSLESS}, SCENE, 1},
                 {{.mode = JFIF_MODE_LOSSLESS, .hierarchy_levels = 2}, SCENE, 1},
                 {{.precision = 12}, SCENE, 1},
                 {{0}, SCENE, 2},
                 {{.hierarchy_levels = 2}, SCENE, 2},
                 {{0}, FLAT, 1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        note("case %zu", i);
        File file = encode_pattern((JfifEncoderSettings){15, .coding = cases[i].coding}, I420, 61,
                                   43, cases[i].pattern, i);
        JfifImage plain = decoded(file, RGB, (JfifDecoderSettings){.scale = cases[i].scale}),
                  asked = decoded(file, RGB,
                                  (JfifDecoderSettings){.scale = cases[i].scale, .deblock = true});
        CHECK(largest_difference(&plain, &asked) == 0);
        free_image(&plain), free_image(&asked), free_file(&file);
    }
}
