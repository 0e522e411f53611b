/* SPDX-License-Identifier: MIT */
/* What the recoder makes of a frame when it is asked for nothing. */
#include "support/film.h"
#include "support/random_files.h"
#include "support/recoding.h"

#include "syntax/markers.h"

#include <string.h>

TEST(every_process_is_copied_with_the_same_pixels)
{
    for (int seed = 0; seed < seed_count(200); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        Layout layout = seed % 3 ? I420 : seed % 2 ? RGB : GRAY8;
        File file = encode_pattern(random_settings(&random, layout), layout, 1 + seed % 70,
                                   1 + seed % 53, SCENE, (uint64_t)seed);
        Recoded once = recode(jfif_cleaning(), file), twice = recode(jfif_cleaning(), once.file);
        CHECK(once.status == JFIF_OK && once.how.attempts == 0 &&
              same_bytes(bytes_of(once.file), bytes_of(twice.file)));
        JfifImage before = decode_whole(file, RGBA64), after = decode_whole(once.file, RGBA64);
        CHECK(largest_difference(&before, &after) == 0);
        free_image(&before), free_image(&after), free_file(&file), free_file(&once.file),
            free_file(&twice.file);
    }
}

static void add_oddity(File *file, int oddity)
{
    static const uint8_t zeros[100];
    size_t frame = find_marker(*file, MARKER_SOF0, 0);
    switch (oddity) {
    case 0: /* As USB cameras send them. */
        remove_segments(file, MARKER_DHT);
        remove_segments(file, MARKER_APP0);
        insert_segment(file, 2, MARKER_APP0, TEXT("AVI1\0"));
        break;
    case 1:
        splice(file, frame, 0, TEXT("junk\xff\xff"));
        append(file, TEXT("a trailer"));
        break;
    case 2:
        cut(file, file->size - 2);
        append(file, (JfifBytes){zeros, sizeof zeros});
        break;
    case 3:
        splice(file, file->size - 2, 0, (JfifBytes){zeros, 7});
        break;
    case 4:
        splice(file, file->size - 2, 0, TEXT("\xff\xd3"));
        break;
    default:
        splice(file, frame + 5, 2, TEXT("\0\0"));
        insert_segment(file, file->size - 2, MARKER_DNL, TEXT("\0\x30"));
    }
}

TEST(what_cameras_add_or_leave_out_is_put_right)
{
    for (int i = 0; i < 12; i++) {
        note("oddity %d, restart interval %d", i / 2, i % 2);
        File file = encode_pattern((JfifEncoderSettings){85, .coding.restart_interval = i % 2},
                                   Y42B, 64, 48, SCENE, 1);
        File odd = copy_file(bytes_of(file));
        add_oddity(&odd, i / 2);
        Recoded cleaned = recode(jfif_cleaning(), odd);
        CHECK(cleaned.status == JFIF_OK && cleaned.how.attempts == 0 &&
              same_bytes(bytes_of(cleaned.file), bytes_of(file)));
        free_file(&file), free_file(&odd), free_file(&cleaned.file);
    }
}

static size_t end_of_first_scan(File file)
{
    size_t at = scan_data_start(file);
    while (file.data[at] != 0xff || !has_length(file.data[at + 1]))
        at++;
    return at;
}

TEST(padding_before_any_restart_marker_is_removed)
{
    static const JfifEncoderSettings kinds[] = {
        {85, .coding.restart_interval = 3},
        {85, .coding.restart_rows = 1},
        {85, .coding.restart_rows = 1, .coding.separate_scans = true}};
    for (int seed = 0; seed < seed_count(90); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        File file = encode_pattern(kinds[seed % 3], Y42B, 320, 240, SCENE, 1),
             interleaved = encode_pattern(kinds[seed % 3 > 0], Y42B, 320, 240, SCENE, 1);
        File odd = copy_file(bytes_of(file));
        size_t at = seed % 9 == 2 ? end_of_first_scan(odd)
                                  : find_marker(odd, MARKER_RST0 + random_int(&random, 0, 7),
                                                random_int(&random, 0, 2));
        splice(&odd, at, 0, seed % 2 ? TEXT("\0") : TEXT("\xff\0"));
        JfifRecoder *recoder = jfif_recoder_new(jfif_cpu_detect());
        JfifDecoderSettings reading = {.threads.bytes_per_lane = random_int(&random, 100, 900)};
        Recoded cleaned = recode_with(recoder, reading, jfif_cleaning(), odd);
        CHECK(cleaned.status == JFIF_OK);
        CHECK(same_bytes(bytes_of(cleaned.file), bytes_of(interleaved)));
        jfif_recoder_free(recoder);
        free_file(&file), free_file(&interleaved), free_file(&odd), free_file(&cleaned.file);
    }
}

static void harm(File *file, int kind)
{
    if (kind == 0)
        splice(file, file->size / 3, 500, TEXT(""));
    else if (kind == 1)
        cut(file, file->size / 2);
    else
        memset(file->data + file->size / 2, 0, 400);
}

/* A mended level is rounded to its step, so the two can differ a little. */
TEST(a_damaged_frame_becomes_a_sound_one_that_looks_as_the_decoder_would_show_it)
{
    static const JfifEncoderSettings kinds[] = {{85},
                                                {85, .coding.restart_interval = 4},
                                                {85, .coding.separate_scans = true},
                                                {85, .coding.arithmetic = true},
                                                {85, .coding.precision = 12}};
    for (int seed = 0; seed < seed_count(60); seed++) {
        note("seed %d", seed);
        JfifDecoderSettings reading = {.conceal_from_previous = seed % 4 != 0};
        JfifRecoderSettings settings = jfif_cleaning();
        settings.restart_rows =
            seed % 2 ? 5 : JFIF_AS_INPUT; /* Which reads more than a check does. */
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        JfifRecoder *recoder = jfif_recoder_new(jfif_cpu_detect());
        for (int index = 0; index < 2; index++) {
            JfifImage image = film_frame((Film){1, 4, 12}, index, Y42B, 256, 192);
            File file = encode(kinds[seed % 5], &image);
            if (index)
                harm(&file, seed % 5 > 2 ? 1 : seed % 3);
            Decoded expected = decode_with(decoder, reading, file, Y42B);
            Recoded recoded = recode_with(recoder, reading, settings, file);
            CHECK(recoded.status == expected.status &&
                  recoded.status == (index ? JFIF_DAMAGED : JFIF_OK));
            JfifImage found = decode_whole(recoded.file, Y42B);
            CHECK(psnr(&found, &expected.image) > 48);
            free_image(&image), free_image(&found), free_image(&expected.image), free_file(&file),
                free_file(&recoded.file);
        }
        jfif_decoder_free(decoder), jfif_recoder_free(recoder);
    }
}

TEST(a_check_finds_all_the_damage_that_a_decode_does)
{
    JfifDecoderSettings reading = {.conceal_from_previous = true};
    JfifImage image = film_frame((Film){1, 0, 0}, 0, Y42B, 256, 192);
    File sound = encode((JfifEncoderSettings){50}, &image);
    int flagged = 0;
    for (size_t i = 0; i < 150; i++) {
        note("flip %zu", i);
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        JfifRecoder *recoder = jfif_recoder_new(jfif_cpu_detect());
        File file = copy_file(bytes_of(sound));
        for (int index = 0; index < 2; index++) {
            file.data[file.size / 3 + 7 * i] ^= (uint8_t)(index << i % 8);
            Decoded expected = decode_with(decoder, reading, file, GRAY8);
            Recoded recoded = recode_with(recoder, reading, jfif_cleaning(), file);
            CHECK(recoded.status == expected.status);
            flagged += recoded.status == JFIF_DAMAGED;
            free_image(&expected.image), free_file(&recoded.file);
        }
        jfif_decoder_free(decoder), jfif_recoder_free(recoder), free_file(&file);
    }
    CHECK(flagged > 3);
    free_image(&image), free_file(&sound);
}

TEST(a_lossless_or_hierarchical_picture_can_only_be_copied)
{
    for (int is_lossless = 0; is_lossless < 2; is_lossless++) {
        File file = encode_pattern(
            (JfifEncoderSettings){
                85, .coding.mode = is_lossless ? JFIF_MODE_LOSSLESS : JFIF_MODE_SEQUENTIAL,
                .coding.hierarchy_levels = 2 - is_lossless},
            RGB, 64, 48, SCENE, 1);
        for (int i = 0; i < 6; i++) {
            JfifRecoderSettings settings = jfif_cleaning();
            settings.turn.mirrors_x = i == 0;
            settings.crop.right = i == 1;
            settings.grey = i == 2;
            settings.mode = i == 3 ? JFIF_MODE_PROGRESSIVE : JFIF_AS_INPUT;
            settings.bits_per_second = i == 4 ? 100000 : 0;
            settings.max_frame_size = i == 5 ? file.size / 2 : 2 * file.size;
            Recoded recoded = recode(settings, file);
            CHECK(recoded.status == JFIF_BAD_SETTINGS &&
                  strstr(recoded.message.text,
                         is_lossless ? "lossless picture" : "hierarchical picture"));
        }
        cut(&file, file.size - 10);
        Recoded damaged = recode(jfif_cleaning(), file);
        CHECK(damaged.status == JFIF_DAMAGED && damaged.file.size > file.size - 20);
        free_file(&file), free_file(&damaged.file);
    }
}
