/* SPDX-License-Identifier: MIT */
/* Scaled decoding, and previews. */
#include "support/coding.h"
#include "support/random_files.h"

#include "syntax/markers.h"

static JfifImage mean_of(const JfifImage *full, Layout layout, int scale)
{
    JfifImage small =
        new_image(layout, div_ceil(full->width, scale), div_ceil(full->height, scale), 0);
    for (int c = 0; c < channel_count(full); c++) {
        int width = channel_width(&small, c);
        for (int i = 0; i < width * channel_height(&small, c); i++) {
            int sum = 0, count = 0;
            for (int y = i / width * scale;
                 y < min_int((i / width + 1) * scale, channel_height(full, c)); y++)
                for (int x = i % width * scale;
                     x < min_int((i % width + 1) * scale, channel_width(full, c)); x++, count++)
                    sum += get(full, c, x, y);
            put(&small, c, i % width, i / width, (sum + count / 2) / max_int(count, 1));
        }
    }
    return small;
}

static JfifImage decode_scaled(File file, Layout layout, JfifDecoderSettings settings)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded decoded = decode_with(decoder, settings, file, layout);
    CHECK(decoded.status == JFIF_OK);
    jfif_decoder_free(decoder);
    return decoded.image;
}

TEST(a_scaled_sample_is_the_mean_of_those_it_covers)
{
    static const Layout layouts[] = {I420, Y42B, Y444, GRAY8, Y41B};
    const JfifEncoderSettings kinds[] = {{0},
                                         {.coding.mode = JFIF_MODE_PROGRESSIVE},
                                         {.coding.mode = JFIF_MODE_LOSSLESS},
                                         {.coding.precision = 12, .coding.arithmetic = true}};
    for (size_t i = 0; i < 3 * COUNT_OF(layouts) * COUNT_OF(kinds); i++) {
        int scale = 2 << i % 3;
        Layout layout = layouts[i / 3 % COUNT_OF(layouts)];
        JfifEncoderSettings settings = kinds[i / 3 / COUNT_OF(layouts)];
        settings.quality = 90;
        note("case %zu", i);
        /* A DCT block's mean takes in its padding, so only lossless pictures are exact at a ragged
         * edge. */
        int ragged = settings.coding.mode == JFIF_MODE_LOSSLESS ? 5 : 0;
        File file = encode_pattern(settings, layout, 160 + ragged, 64 + ragged, SCENE, 1);
        JfifImage full = decode_whole(file, layout), expected = mean_of(&full, layout, scale);
        JfifImage found = decode_scaled(file, layout, (JfifDecoderSettings){.scale = scale});
        CHECK(largest_difference(&expected, &found) <= 1);
        free_image(&full), free_image(&expected), free_image(&found), free_file(&file);
    }
}

TEST(every_process_scales_to_every_layout)
{
    for (int seed = 0; seed < seed_count(400); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        Layout from = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1),
               to = (Layout)(seed % LAYOUT_COUNT);
        JfifEncoderSettings settings = random_settings(&random, from);
        settings.quality = 95;
        int scale = 2 << seed % 3, width = random_int(&random, 1, 150),
            height = random_int(&random, 1, 90);
        settings.coding.precision =
            settings.coding.mode == JFIF_MODE_LOSSLESS ? 0 : settings.coding.precision;
        settings.coding.point_transform = 0;
        File file = encode_pattern(settings, from, width, height, SHADES, 1);
        JfifImage full = decode_whole(file, to), expected = mean_of(&full, to, scale);
        JfifImage found = decode_scaled(file, to, (JfifDecoderSettings){.scale = scale});
        CHECK(psnr(&expected, &found) > 34);
        free_image(&full), free_image(&expected), free_image(&found), free_file(&file);
    }
}

/* Ruining the last scan shows that it is never read. */
TEST(scaling_skips_the_scans_and_levels_that_it_does_not_need)
{
    for (int scale = 2; scale <= 8; scale *= 4) {
        File file =
            encode_pattern((JfifEncoderSettings){.quality = 90,
                                                 .coding.mode = scale == 8,
                                                 .coding.hierarchy_levels = scale == 2 ? 2 : 1},
                           I420, 96, 96, SCENE, 1);
        JfifImage expected = decode_scaled(file, I420, (JfifDecoderSettings){.scale = scale});
        splice(&file, file.size - 40, 38, TEXT(""));
        JfifImage found = decode_scaled(file, I420, (JfifDecoderSettings){.scale = scale});
        Decoded full = decode(file, I420);
        CHECK(full.status == JFIF_DAMAGED && largest_difference(&expected, &found) == 0);
        free_image(&expected), free_image(&found), free_image(&full.image), free_file(&file);
    }
}

TEST(a_preview_is_the_picture_cut_after_its_scans)
{
    File file =
        encode_pattern((JfifEncoderSettings){.quality = 90, .coding.mode = JFIF_MODE_PROGRESSIVE},
                       I420, 96, 96, SCENE, 1);
    for (int scans = 6; scans > 0; scans--) {
        JfifImage preview =
            decode_scaled(file, I420, (JfifDecoderSettings){.preview_scans = (unsigned)scans});
        cut(&file, find_marker(file, MARKER_SOS, scans));
        append(&file, TEXT("\xff\xd9"));
        JfifImage expected = decode_whole(file, I420);
        CHECK(largest_difference(&preview, &expected) == 0);
        free_image(&preview), free_image(&expected);
    }
    free_file(&file);
}
