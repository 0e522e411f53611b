/* SPDX-License-Identifier: MIT */
/* Matrices, ranges and chroma siting, against the formulas. */
#include "support/coding.h"

#include "syntax/markers.h"

#include <math.h>
#include <stdlib.h>

static const JfifColour colours[] = {{0.299, 0.114},
                                     {0.299, 0.114, true},
                                     {0.2126, 0.0722, true},
                                     {0.2126, 0.0722},
                                     {0.2627, 0.0593, true}};
static const int swatches[][3] = {{255, 0, 0},     {0, 255, 0}, {0, 0, 255},
                                  {255, 255, 255}, {0, 0, 0},   {200, 150, 90}};

static void fill_with_swatch(const JfifImage *image, const int rgb[3])
{
    JfifColour colour = image->colour;
    double luma = colour.kr * rgb[0] + (1 - colour.kr - colour.kb) * rgb[1] + colour.kb * rgb[2];
    const double signal[3] = {luma, (rgb[2] - luma) / (2 - 2 * colour.kb),
                              (rgb[0] - luma) / (2 - 2 * colour.kr)};
    for (int c = 0; c < 3; c++) {
        double limited_span = c ? 224 : 219, span = colour.limited_range ? limited_span : 255;
        double zero = c ? 128 : colour.limited_range * 16;
        int value = image->model == JFIF_MODEL_RGB
                        ? rgb[c]
                        : (int)fmin(signal[c] * span / 255 + zero + 0.5, 255);
        for (int i = 0; i < channel_width(image, c) * channel_height(image, c); i++)
            put(image, c, i % channel_width(image, c), i / channel_width(image, c), value);
    }
}

TEST(colours_are_true_in_both_directions)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (size_t i = 0; i < COUNT_OF(colours) * COUNT_OF(swatches); i++) {
        note("colour %zu, swatch %zu", i % COUNT_OF(colours), i / COUNT_OF(colours));
        JfifImage yuv = new_image(NV12, 80, 16, 0), rgb = new_image(RGB, 80, 16, 0),
                  back = new_image(NV12, 80, 16, 0);
        yuv.colour = back.colour = colours[i % COUNT_OF(colours)];
        fill_with_swatch(&yuv, swatches[i / COUNT_OF(colours)]);
        fill_with_swatch(&rgb, swatches[i / COUNT_OF(colours)]);
        File converted = encode((JfifEncoderSettings){.quality = 100}, &yuv),
             from_rgb = encode((JfifEncoderSettings){.quality = 100}, &rgb);
        File as_it_came = encode((JfifEncoderSettings){.quality = 100, .keep_colour = true}, &yuv);
        JfifImage shown = decode_whole(converted, RGB), stored = decode_whole(as_it_came, NV12);
        Decoded told =
            decode_with(decoder, (JfifDecoderSettings){.colour = &yuv.colour}, as_it_came, RGB);
        CHECK(largest_difference(&shown, &rgb) <= 3 && largest_difference(&told.image, &rgb) <= 2);
        CHECK(largest_difference(&stored, &yuv) == 0);

        CHECK(jfif_decoder_read(decoder, &(JfifDecoderSettings){0}, bytes_of(from_rgb), &told.info,
                                &told.message) == JFIF_OK);
        CHECK(jfif_decoder_decode(decoder, &back, &told.message) == JFIF_OK &&
              largest_difference(&back, &yuv) <= 1);
        free_image(&yuv), free_image(&rgb), free_image(&back), free_image(&shown),
            free_image(&stored), free_image(&told.image);
        free_file(&converted), free_file(&from_rgb), free_file(&as_it_came);
    }
    jfif_decoder_free(decoder);
}

/* Noise at a low quality overshoots both ends, and must be clipped as at full range. */
TEST(limited_range_output_is_the_full_range_scaled)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    File file = encode_pattern((JfifEncoderSettings){.quality = 40}, Y444, 203, 61, NOISE, 1);
    JfifImage full = decode_whole(file, Y444), limited = new_image(Y444, 203, 61, 0);
    JfifInfo info;
    JfifMessage message;
    limited.colour.limited_range = true;
    CHECK(jfif_decoder_read(decoder, &(JfifDecoderSettings){0}, bytes_of(file), &info, &message) ==
          JFIF_OK);
    CHECK(jfif_decoder_decode(decoder, &limited, &message) == JFIF_OK);
    int clipped = 0;
    for (int c = 0; c < 3; c++) {
        double bias = 0;
        for (int i = 0; i < 203 * 61; i++) {
            int level = get(&full, c, i % 203, i / 203), found = get(&limited, c, i % 203, i / 203);
            double exact = c ? 128 + (level - 128) * 224 / 255.0 : 16 + level * 219 / 255.0;
            CHECK(fabs(found - exact) < 1.1);
            CHECK(found >= 16);
            CHECK(found <= (c ? 240 : 235));
            bias += (found - exact) / (203 * 61);
            clipped += level == 0 || level == 255;
        }
        CHECK(fabs(bias) < 0.1);
    }
    CHECK(clipped > 100);
    free_image(&full), free_image(&limited), free_file(&file);
    jfif_decoder_free(decoder);
}

TEST(the_itu601_comment_means_limited_range)
{
    JfifImage yuv = new_image(I420, 16, 16, 0);
    yuv.colour = colours[1];
    fill_with_swatch(&yuv, swatches[3]);
    File file = encode((JfifEncoderSettings){.quality = 100, .keep_colour = true}, &yuv);
    insert_segment(&file, 2, MARKER_COM, TEXT("CS=ITU601\0"));
    JfifImage grey = decode_whole(file, GRAY8);
    CHECK(get(&yuv, 0, 0, 0) == 235 && get(&grey, 0, 0, 0) == 255);
    free_image(&yuv), free_image(&grey), free_file(&file);
}

enum { LOW = 64, HIGH = 192, SIZE = 160 };

/* Where a step from LOW to HIGH in Cb lies, in pixels along the row or the column. */
static double edge_position(const JfifImage *image, bool down)
{
    double low_samples = 0;
    for (int i = 0; i < SIZE / 2; i++)
        low_samples += (HIGH - get(image, 1, down ? 0 : i, down ? i : 0)) / (double)(HIGH - LOW);
    return 2 * low_samples - ((down ? image->colour.cosited_y : image->colour.cosited_x) ? 0.5 : 0);
}

TEST(a_colour_edge_does_not_move_with_siting)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (int i = 0; i < 8; i++) {
        bool down = i & 1;
        JfifImage in = new_pattern(I420, SIZE, SIZE, FLAT, 1), out = new_image(I420, SIZE, SIZE, 0);
        in.colour.cosited_x = in.colour.cosited_y = i & 2;
        out.colour.cosited_x = out.colour.cosited_y = i & 4;
        for (int n = 0; n < SIZE * SIZE / 4; n++)
            put(&in, 1, n % (SIZE / 2), n / (SIZE / 2),
                (down ? n / (SIZE / 2) : n % (SIZE / 2)) < 35 ? LOW : HIGH);
        File file = encode((JfifEncoderSettings){.quality = 100}, &in);
        JfifInfo info;
        JfifMessage message;
        CHECK(jfif_decoder_read(decoder, &(JfifDecoderSettings){0}, bytes_of(file), &info,
                                &message) == JFIF_OK);
        CHECK(jfif_decoder_decode(decoder, &out, &message) == JFIF_OK);
        note("case %d: %.2f became %.2f", i, edge_position(&in, down), edge_position(&out, down));
        CHECK(fabs(edge_position(&in, down) - edge_position(&out, down)) < 0.1);
        free_image(&in), free_image(&out), free_file(&file);
    }
    jfif_decoder_free(decoder);
}

TEST(deep_samples_fill_their_range_and_neutral_stays_neutral)
{
    JfifImage white = new_image(Y444, 8, 8, 0);
    white.colour = colours[0];
    fill_with_swatch(&white, swatches[3]);
    for (int precision = 8; precision <= 12; precision += 4) {
        File file =
            encode((JfifEncoderSettings){.quality = 100, .coding.precision = precision}, &white);
        JfifImage deep = decode_whole(file, Y444_16), rgb = decode_whole(file, RGBA64);
        CHECK(get(&deep, 0, 3, 3) == 0xffff && get(&deep, 1, 3, 3) == 0x8000 &&
              get(&rgb, 1, 3, 3) == 0xffff);
        CHECK(rgb.channels[0].plane[6] == 0xff && rgb.channels[0].plane[7] == 0xff); /* Alpha */
        free_image(&deep), free_image(&rgb), free_file(&file);
    }
    free_image(&white);
}
