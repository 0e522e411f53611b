/* SPDX-License-Identifier: MIT */
/* Frames that lost a packet, or a bit, are put back together. Sound ones are left alone. */
#include "support/blocks.h"
#include "support/coding.h"
#include "support/film.h"
#include "support/recoding.h"
#include "support/threads.h"

#include "base/integers.h"
#include "syntax/markers.h"

#include <stdlib.h>
#include <string.h>

enum { WIDTH = 512, HEIGHT = 384, PACKET = 500 };

static const Film panning = {1, 4, 12}, still_scene = {1};
static const JfifDecoderSettings video = {.conceal_from_previous = true};

static File shoot(Film film, int index, JfifEncoderSettings settings)
{
    JfifImage image = film_frame(film, index, Y42B, WIDTH, HEIGHT);
    settings.quality = settings.quality ? settings.quality : 85;
    File file = encode(settings, &image);
    free_image(&image);
    return file;
}

/* So many hundredths of the way through the file, and not within a stuffed pair or a marker. */
static size_t place_at(File file, int percent, size_t size)
{
    size_t at = file.size * (size_t)percent / 100;
    while (file.data[at - 1] == 0xff || file.data[at + size - 1] == 0xff)
        at++;
    return at;
}

static void lose(File *file, int percent, size_t size)
{
    splice(file, place_at(*file, percent, size), size, TEXT(""));
}

static void show(JfifDecoder *decoder, File file)
{
    Decoded decoded = decode_with(decoder, video, file, Y42B);
    CHECK(decoded.status == JFIF_OK);
    free_image(&decoded.image);
}

/* Of the damaged frame against the intact one, after the frame before if there is one. */
static double score(const File *before, File damaged, File intact, JfifDecoderSettings settings,
                    Layout layout)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded expected = decode_with(decoder, settings, intact, layout);
    jfif_decoder_free(decoder);
    decoder = jfif_decoder_new(jfif_cpu_detect());
    if (before)
        show(decoder, *before);
    Decoded found = decode_with(decoder, settings, damaged, layout);
    CHECK(found.status == JFIF_DAMAGED);
    double decibels = psnr(&found.image, &expected.image);
    free_image(&found.image), free_image(&expected.image);
    jfif_decoder_free(decoder);
    return decibels;
}

TEST(lost_packets_are_mended_in_every_sampling_format_and_scale)
{
    static const JfifEncoderSettings kinds[] = {{0},
                                                {.subsampling = 420},
                                                {.subsampling = 444},
                                                {.subsampling = 400},
                                                {.subsampling = 411},
                                                {.coding.huffman = JFIF_HUFFMAN_OPTIMAL},
                                                {.coding.separate_scans = true},
                                                {.coding.restart_interval = 2}};
    static const Layout layouts[] = {Y42B, BGRX, NV12, YUY2};
    for (int kind = 0; kind < (int)COUNT_OF(kinds); kind++) {
        File before = shoot(panning, 0, kinds[kind]), intact = shoot(panning, 1, kinds[kind]),
             damaged = copy_file(bytes_of(intact));
        for (int packets = 1; packets <= 3; packets++) {
            JfifDecoderSettings settings = video;
            settings.scale = 1 << (kind + packets) % 4;
            lose(&damaged, 80 - 21 * packets, PACKET);
            double decibels =
                score(&before, damaged, intact, settings, layouts[(kind / 2 + packets) % 4]);
            note("kind %d, %d packets: %.1f dB", kind, packets, decibels);
            CHECK(decibels > (packets == 1 ? 38 : 30));
        }
        free_file(&before), free_file(&intact), free_file(&damaged);
    }
}

TEST(zeroed_packets_and_flipped_bits_are_mended)
{
    File before = shoot(panning, 0, (JfifEncoderSettings){0}),
         intact = shoot(panning, 1, (JfifEncoderSettings){0});
    JfifImage expected = decode_whole(intact, Y42B);
    double total = 0;
    int flagged = 0;
    for (int percent = 10; percent < 90; percent += 2) {
        File damaged = copy_file(bytes_of(intact));
        memset(damaged.data + place_at(damaged, percent, PACKET), 0, PACKET);
        note("at %d%%", percent);
        CHECK(percent % 10 || score(&before, damaged, intact, video, Y42B) > 37);
        memcpy(damaged.data, intact.data, intact.size);
        damaged.data[place_at(damaged, percent, 1)] ^= (uint8_t)(1 << percent / 2 % 8);
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        show(decoder, before);
        Decoded found = decode_with(decoder, video, damaged, Y42B);
        double decibels = psnr(&found.image, &expected);
        total += decibels < 50 ? decibels : 50;
        flagged += found.status == JFIF_DAMAGED;
        free_image(&found.image), free_file(&damaged);
        jfif_decoder_free(decoder);
    }
    note("%.1f dB, %d flagged", total / 40, flagged);
    CHECK(total / 40 > 46 && flagged > 4);
    free_image(&expected), free_file(&before), free_file(&intact);
}

/* Counts the pixels that are neither about right nor what conceals, and those that conceal. */
static void compare(const JfifImage *found, const JfifImage *right, const JfifImage *fill,
                    int *wrong, int *concealed)
{
    *wrong = *concealed = 0;
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            int value = get(found, 0, x, y), error = value - get(right, 0, x, y);
            if (error < -6 || error > 6)
                ++*(value == (fill ? get(fill, 0, x, y) : 128) ? concealed : wrong);
        }
    }
}

TEST(with_no_frame_like_it_the_seams_place_the_tail_and_the_rest_is_concealed)
{
    File other = shoot((Film){77}, 0, (JfifEncoderSettings){0});
    JfifImage other_image = decode_whole(other, Y42B);
    for (int trial = 0; trial < 8; trial++) {
        bool is_cut = trial % 2, loses_two = trial >= 6;
        File file = shoot((Film){(uint64_t)trial + 1}, 0, (JfifEncoderSettings){0});
        JfifImage intact = decode_whole(file, Y42B);
        if (loses_two)
            lose(&file, 70, PACKET - 70);
        lose(&file, 20 + 7 * (trial % 6), PACKET);
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        if (is_cut)
            show(decoder, other);
        Decoded found = decode_with(decoder, video, file, Y42B);
        int wrong, concealed;
        compare(&found.image, &intact, is_cut ? &other_image : NULL, &wrong, &concealed);
        note("trial %d: %d wrong, %d concealed", trial, wrong, concealed);
        CHECK(found.status == JFIF_DAMAGED && wrong < WIDTH * HEIGHT / 100 &&
              (loses_two || concealed < WIDTH * HEIGHT / 10));
        free_image(&found.image), free_image(&intact), free_file(&file);
        jfif_decoder_free(decoder);
    }
    free_image(&other_image), free_file(&other);
}

TEST(gaps_of_eight_restart_intervals_or_more_resume_in_the_right_place)
{
    const JfifEncoderSettings settings = {.coding.restart_interval = 3};
    File before = shoot(panning, 0, settings), intact = shoot(panning, 1, settings);
    for (int gap = 8; gap <= 24; gap += 4) {
        File damaged = copy_file(bytes_of(intact));
        for (int first = 200; first > 0; first -= 120) {
            size_t from = find_marker(damaged, MARKER_RST0, first / 8),
                   to = find_marker(damaged, MARKER_RST0 + gap % 8, (first + gap) / 8);
            splice(&damaged, from + 9, to - from, TEXT(""));
        }
        double decibels = score(&before, damaged, intact, video, Y42B);
        note("gap of %d: %.1f dB", gap, decibels);
        CHECK(decibels > 35);
        free_file(&damaged);
    }
    free_file(&before), free_file(&intact);
}

TEST(the_fill_follows_the_picture_and_an_old_tail_is_not_shown)
{
    const Film film = {5, 6};
    File frames[3];
    for (int i = 0; i < 3; i++)
        frames[i] = shoot(film, i, (JfifEncoderSettings){0});
    JfifImage expected = decode_whole(frames[2], Y42B), last = decode_whole(frames[1], Y42B);
    for (int is_stale = 0; is_stale < 2; is_stale++) {
        File damaged = copy_file(bytes_of(frames[2]));
        size_t at = place_at(damaged, 40, 1);
        cut(&damaged, at);
        if (is_stale)
            append(&damaged, (JfifBytes){frames[0].data + at + 300, frames[0].size - at - 300});
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        show(decoder, frames[0]), show(decoder, frames[1]);
        Decoded found = decode_with(decoder, video, damaged, Y42B);
        note("%.1f dB against %.1f", psnr(&found.image, &expected), psnr(&last, &expected));
        CHECK(found.status == JFIF_DAMAGED &&
              psnr(&found.image, &expected) > psnr(&last, &expected) + 10);
        free_image(&found.image), free_file(&damaged);
        jfif_decoder_free(decoder);
    }
    free_image(&expected), free_image(&last);
    for (int i = 0; i < 3; i++)
        free_file(&frames[i]);
}

/* Half the frames are hit, in one long run and then in turns. Each thread count has a decoder. */
TEST(a_run_of_damaged_frames_is_filled_from_the_newest_data_at_any_thread_count)
{
    JfifDecoder *decoders[2] = {jfif_decoder_new(jfif_cpu_detect()),
                                jfif_decoder_new(jfif_cpu_detect())};
    for (int index = 0; index < 24; index++) {
        bool is_hit = index < 16 ? index >= 4 && index < 12 : index % 2;
        File file = shoot((Film){3, 5, 7}, index, (JfifEncoderSettings){.quality = 80 + index % 3});
        JfifImage intact = decode_whole(file, Y42B);
        if (is_hit)
            lose(&file, 15 + index * 29 % 60, PACKET);
        JfifDecoderSettings threaded = video;
        threaded.threads = test_threads(3);
        threaded.threads.pixels_per_thread = 1;
        threaded.threads.bytes_per_lane = 300;
        Decoded found = decode_with(decoders[0], video, file, Y42B),
                shared = decode_with(decoders[1], threaded, file, Y42B);
        note("frame %d: %.1f dB", index, psnr(&found.image, &intact));
        CHECK(found.status == (is_hit ? JFIF_DAMAGED : JFIF_OK) &&
              psnr(&found.image, &intact) > 38);
        CHECK(shared.status == found.status &&
              largest_difference(&shared.image, &found.image) == 0);
        free_image(&found.image), free_image(&shared.image), free_image(&intact), free_file(&file);
    }
    jfif_decoder_free(decoders[0]), jfif_decoder_free(decoders[1]);
}

/* Every frame loses a packet at the same height, so only the first is a true reference. */
TEST(colours_do_not_drift_in_a_long_run_of_damaged_frames)
{
    enum { FRAMES = 150, SWEEP = 12 };
    for (int pan = 0; pan <= 10; pan += 5) {
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        for (int index = 0; index < FRAMES; index++) {
            File file = shoot((Film){2, pan, 5}, abs(index % (2 * SWEEP) - SWEEP),
                              (JfifEncoderSettings){.quality = 95});
            JfifImage intact = decode_whole(file, Y42B);
            if (index)
                lose(&file, 30, 2 * PACKET);
            Decoded found = decode_with(decoder, video, file, Y42B);
            for (int c = 0; c < 3; c++) {
                int sum = 0, samples = WIDTH / 2;
                for (int x = 0; x < samples; x++)
                    sum += get(&found.image, c, x, HEIGHT - 9) - get(&intact, c, x, HEIGHT - 9);
                note("pan %d, frame %d, component %d: a cast of %d", pan, index, c, sum / samples);
                CHECK(abs(sum / samples) <= 2);
            }
            free_image(&found.image), free_image(&intact), free_file(&file);
        }
        jfif_decoder_free(decoder);
    }
}

/* Camera rate control changes the tables from frame to frame. */
TEST(a_still_scene_is_filled_from_a_frame_with_other_tables)
{
    for (int quality = 40; quality <= 95; quality += 55) {
        File before = shoot(still_scene, 0, (JfifEncoderSettings){.quality = quality}),
             intact = shoot(still_scene, 0, (JfifEncoderSettings){0}),
             damaged = copy_file(bytes_of(intact));
        cut(&damaged, place_at(damaged, 30, 1));
        JfifImage old = decode_whole(before, Y42B), new = decode_whole(intact, Y42B);
        double decibels = score(&before, damaged, intact, video, Y42B);
        note("quality %d: %.1f dB against %.1f", quality, decibels, psnr(&old, &new));
        CHECK(decibels > psnr(&old, &new));
        free_image(&old), free_image(&new);
        free_file(&before), free_file(&intact), free_file(&damaged);
    }
}

/* Lanes take several tokens for a long symbol, where the serial path takes one. */
TEST(blocks_of_one_long_symbol_are_judged_alike_with_lanes_and_without)
{
    enum { MORE_THAN_THE_FILE = 1 << 24 };
    File before = shoot(panning, 0, (JfifEncoderSettings){0});
    Coefficients blocks = {0};
    read_coefficients(&blocks, before);
    for (int row = 5; row < HEIGHT / 8; row += 5)
        for (int k = 1; k <= 30; k++)
            unit_in(&blocks, 0, 20, row)[k] = 40;
    File file = code_as_file(
        &blocks, &(Coding){.has_chroma = true, .kernels = &jfif_kernels_c, .threads.count = 1});
    memset(file.data + place_at(file, 50, PACKET), 0, PACKET);
    Decoded found[2];
    for (int has_lanes = 0; has_lanes < 2; has_lanes++) {
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        JfifDecoderSettings settings = video;
        settings.threads.bytes_per_lane = has_lanes ? 0 : MORE_THAN_THE_FILE;
        show(decoder, before);
        found[has_lanes] = decode_with(decoder, settings, file, Y42B);
        CHECK(found[has_lanes].status == JFIF_DAMAGED);
        jfif_decoder_free(decoder);
    }
    CHECK(largest_difference(&found[0].image, &found[1].image) == 0);
    free_image(&found[0].image), free_image(&found[1].image);
    free_file(&before), free_file(&file);
    jfif_coefficients_free(&blocks);
}

TEST(each_field_is_mended_by_the_same_field_before)
{
    File frames[2], damaged = {0};
    for (int index = 0; index < 2; index++) {
        frames[index] = shoot(panning, index, (JfifEncoderSettings){0});
        File second = shoot((Film){9, 4}, index, (JfifEncoderSettings){0});
        free_file(&damaged);
        damaged = copy_file(bytes_of(frames[index]));
        append(&frames[index], bytes_of(second));
        lose(&damaged, 30, PACKET), lose(&second, 60, PACKET);
        append(&damaged, bytes_of(second));
        free_file(&second);
    }
    JfifDecoderSettings settings = {.conceal_from_previous = true, .container_height = 2 * HEIGHT};
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded intact = decode_with(decoder, settings, frames[1], Y42B),
            before = decode_with(decoder, settings, frames[0], Y42B);
    Decoded found = decode_with(decoder, settings, damaged, Y42B);
    CHECK(found.status == JFIF_DAMAGED && found.image.height == 2 * HEIGHT &&
          psnr(&found.image, &intact.image) > 38);
    free_image(&intact.image), free_image(&before.image), free_image(&found.image);
    free_file(&frames[0]), free_file(&frames[1]), free_file(&damaged);
    jfif_decoder_free(decoder);
}

/* A lamp comes on below a row of MCUs, or below the middle of one. */
static File shoot_lit(int from_row)
{
    JfifImage image = film_frame(still_scene, 1, Y42B, WIDTH, HEIGHT);
    for (int y = from_row; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            put(&image, 0, x, y, get(&image, 0, x, y) + 20);
    File file = encode((JfifEncoderSettings){.quality = 85}, &image);
    free_image(&image);
    return file;
}

/* The header is changed to leave out the last rows. */
static File shoot_too_tall(Film film)
{
    File file = shoot(film, 0, (JfifEncoderSettings){0});
    file.data[find_marker(file, MARKER_SOF0, 0) + 6] -= 16;
    return file;
}

TEST(padding_cuts_of_scene_and_changes_of_light_are_not_damage)
{
    File files[12];
    Random random = {1};
    for (int i = 0; i < 6; i++) {
        uint8_t padding[200];
        random_fill(&random, padding, sizeof padding);
        for (size_t at = 0; at < sizeof padding; at++)
            padding[at] = i == 0 ? 0 : padding[at] & 0xfe;
        files[i] = shoot((Film){(uint64_t)i / 2, 3}, i, (JfifEncoderSettings){0});
        splice(&files[i], files[i].size - 2, 0,
               (JfifBytes){padding, (size_t)(i ? 2 * i * i * i % 200 : 200)});
    }
    files[6] = shoot(still_scene, 0, (JfifEncoderSettings){0});
    files[7] = shoot_lit(160);
    files[8] = shoot_lit(100);
    files[9] = shoot_too_tall(still_scene);
    files[10] = shoot_too_tall(still_scene);
    files[11] = shoot_too_tall((Film){8});
    for (size_t first = 0; first < COUNT_OF(files); first++) {
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        for (size_t i = 0; i < 3; i++) {
            note("file %zu after %zu", first + i, first);
            show(decoder, files[(first + i) % COUNT_OF(files)]);
        }
        jfif_decoder_free(decoder);
    }
    for (size_t i = 0; i < COUNT_OF(files); i++)
        free_file(&files[i]);
}

/* A panel, a text selection or a shadow: a change of level from some MCU to the end. That is just
 * what a flipped bit in a DC difference would make. */
static void shade(const JfifImage *image, Random *random)
{
    int c = random_int(random, 0, 2), step = random_int(random, -40, 40);
    int top = 8 * random_int(random, 4, 16), left = 16 * random_int(random, 2, 12) / (c ? 2 : 1);
    bool is_panel = one_in(random, 2);
    for (int y = top; y < channel_height(image, c); y++)
        for (int x = y < top + 8 || is_panel ? left : 0; x < channel_width(image, c); x++)
            put(image, c, x, y, clamp_int(get(image, c, x, y) + step, 0, 255));
}

static bool is_sound(File file)
{
    Decoded decoded = decode(file, Y42B);
    free_image(&decoded.image);
    return decoded.status == JFIF_OK;
}

static void check_as_alone(JfifDecoder *decoder, JfifRecoder *recoder, File file)
{
    Decoded alone = decode(file, Y42B), found = decode_with(decoder, video, file, Y42B);
    Recoded recoded_alone = recode(jfif_cleaning(), file),
            recoded = recode_with(recoder, video, jfif_cleaning(), file);
    CHECK(found.status == alone.status);
    CHECK(recoded.status == alone.status);
    if (alone.status == JFIF_OK) {
        CHECK(largest_difference(&found.image, &alone.image) == 0);
        CHECK(same_bytes(bytes_of(recoded.file), bytes_of(recoded_alone.file)));
    }
    free_image(&alone.image), free_image(&found.image);
    free_file(&recoded_alone.file), free_file(&recoded.file);
}

TEST(only_a_frames_own_bytes_show_damage_and_without_any_it_leaves_as_it_would_alone)
{
    for (int seed = 0; seed < seed_count(24); seed++) {
        Random random = {(uint64_t)seed};
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        JfifRecoder *recoder = jfif_recoder_new(jfif_cpu_detect());
        JfifEncoderSettings settings = {85, seed % 2 ? 420 : 422, {seed % 4 == 3 ? 5 : 0}};
        for (int index = 0; index < 10; index++) {
            note("seed %d, frame %d", seed, index);
            JfifImage image = film_frame((Film){(uint64_t)seed, seed % 3}, index, Y42B, 256, 192);
            if (one_in(&random, 2))
                shade(&image, &random);
            File file = encode(settings, &image);
            int harm = random_int(&random, 0, 5);
            if (harm == 0)
                damage_at_random(&file, scan_data_start(file) + 100, &random);
            else if (harm == 1)
                file.data[place_at(file, random_int(&random, 20, 80), 1)] ^= 4;
            else
                CHECK(is_sound(file));
            check_as_alone(decoder, recoder, file);
            free_image(&image), free_file(&file);
        }
        jfif_decoder_free(decoder), jfif_recoder_free(recoder);
    }
}

TEST(the_fill_follows_an_object_that_moves_in_a_still_scene)
{
    File before = shoot((Film){3, 0, 12}, 0, (JfifEncoderSettings){0}),
         intact = shoot((Film){3, 0, 12}, 1, (JfifEncoderSettings){0}),
         damaged = copy_file(bytes_of(intact));
    lose(&damaged, 45, intact.size / 8);
    double decibels = score(&before, damaged, intact, video, Y42B);
    note("%.1f dB", decibels);
    CHECK(decibels > 40);
    free_file(&before), free_file(&intact), free_file(&damaged);
}
