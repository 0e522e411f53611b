/* SPDX-License-Identifier: MIT */
/* Lost data: what is flagged, what is concealed, and where decoding picks up. */
#include "support/coding.h"
#include "support/random_files.h"
#include "support/splitting.h"

#include "syntax/markers.h"

enum { WIDTH = 256, HEIGHT = 192, ROW = 8 };

/* A good frame has been seen, and `file` is the next one, to be harmed. */
typedef struct {
    JfifDecoder *decoder;
    File file;
    JfifImage previous, intact, grey;
} Scene;

static Scene set_scene(JfifEncoderSettings settings)
{
    settings.quality = 90;
    Scene scene = {jfif_decoder_new(jfif_cpu_detect()),
                   encode_pattern(settings, Y42B, WIDTH, HEIGHT, SCENE, 2)};
    /* Unlike the next, so that the fill is not moved. */
    File before = encode_pattern(settings, Y42B, WIDTH, HEIGHT, SHADES, 40);
    scene.previous = decode_with(scene.decoder,
                                 (JfifDecoderSettings){.conceal_from_previous = true}, before, Y42B)
                         .image;
    scene.intact = decode_whole(scene.file, Y42B);
    scene.grey = new_image(Y42B, WIDTH, HEIGHT, 0);
    for (int c = 0; c < 3; c++)
        memset(scene.grey.channels[c].plane, 128, (size_t)scene.grey.channels[c].stride * HEIGHT);
    free_file(&before);
    return scene;
}

static void end_scene(Scene *scene)
{
    jfif_decoder_free(scene->decoder);
    free_file(&scene->file), free_image(&scene->previous), free_image(&scene->intact),
        free_image(&scene->grey);
}

static JfifImage decode_damaged(const Scene *scene, bool from_previous)
{
    Decoded decoded =
        decode_with(scene->decoder, (JfifDecoderSettings){.conceal_from_previous = from_previous},
                    scene->file, Y42B);
    CHECK(decoded.status == JFIF_DAMAGED);
    return decoded.image;
}

/* Exactly the MCU rows from `first` up to `end` are lost. */
static void check_loss(Scene *scene, int first, int end)
{
    for (int from_previous = 1; from_previous >= 0; from_previous--) {
        JfifImage found = decode_damaged(scene, from_previous);
        CHECK(largest_difference_in(&found, &scene->intact, 0, first * ROW) == 0);
        CHECK(largest_difference_in(&found, from_previous ? &scene->previous : &scene->grey,
                                    first * ROW, end * ROW) == 0);
        CHECK(largest_difference_in(&found, &scene->intact, end * ROW, HEIGHT) == 0);
        free_image(&found);
    }
    end_scene(scene);
}

/* The marker that ends an interval. */
static size_t restart_after(const Scene *scene, int interval)
{
    return find_marker(scene->file, MARKER_RST0 + interval % 8, interval / 8);
}

static void drop(Scene *scene, size_t from, size_t to)
{
    splice(&scene->file, from, to - from, TEXT(""));
}

static const JfifEncoderSettings row_restarts[] = {
    {.coding.restart_rows = 1},
    {.coding.restart_rows = 1, .coding.precision = 12},
    {.coding.restart_rows = ROW, .coding.mode = JFIF_MODE_LOSSLESS}};

TEST(only_the_intervals_that_were_hit_are_lost)
{
    for (size_t kind = 0; kind < COUNT_OF(row_restarts); kind++) {
        note("kind %zu", kind);
        Scene scene = set_scene(row_restarts[kind]);
        drop(&scene, restart_after(&scene, 4) + 30, restart_after(&scene, 5) - 30);
        check_loss(&scene, 5, 6);

        scene = set_scene(row_restarts[kind]);
        splice(&scene.file, restart_after(&scene, 2) + 20, 8,
               TEXT("\xff\x00\xff\x00\xff\x00\xff\x00"));
        check_loss(&scene, 3, 4);

        scene = set_scene(row_restarts[kind]);
        drop(&scene, restart_after(&scene, 2) + 10, restart_after(&scene, 6) - 10);
        check_loss(&scene, 3, 7);
    }
}

TEST(a_loss_of_eight_intervals_or_more_is_counted_from_the_end)
{
    for (int last = 10; last <= 13; last++) {
        Scene scene = set_scene(row_restarts[0]);
        drop(&scene, restart_after(&scene, 1) + 10, restart_after(&scene, last));
        check_loss(&scene, 2, last + 1);
    }
}

TEST(wrong_markers_do_not_move_the_rest)
{
    Scene scene = set_scene(row_restarts[0]);
    scene.file.data[restart_after(&scene, 4) + 1] = MARKER_RST0 + 1;
    check_loss(&scene, 5, 5);

    scene = set_scene(row_restarts[0]);
    drop(&scene, restart_after(&scene, 4), restart_after(&scene, 4) + 2);
    check_loss(&scene, 5, 6);

    const JfifBytes forged[] = {TEXT("\xff\xd1"), TEXT("\xff\xe5"), TEXT("\xff\x17"),
                                TEXT("\xff\xc4")};
    for (size_t i = 0; i < COUNT_OF(forged); i++) {
        scene = set_scene(row_restarts[0]);
        splice(&scene.file, restart_after(&scene, 4) + 50, 0, forged[i]);
        check_loss(&scene, 5, 6);
    }
}

TEST(a_cut_frame_keeps_what_arrived)
{
    const JfifEncoderSettings kinds[] = {{0},
                                         {.coding.restart_interval = 10},
                                         {.coding.arithmetic = true},
                                         {.coding.mode = JFIF_MODE_LOSSLESS},
                                         {.coding.precision = 12}};
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        note("kind %zu", kind);
        Scene scene = set_scene(kinds[kind]);
        cut(&scene.file, scene.file.size / 2);
        for (int round = 0; round < 2; round++) { /* What is lost again is filled as it was. */
            JfifImage found = decode_damaged(&scene, true);
            CHECK(largest_difference_in(&found, &scene.intact, 0, HEIGHT / 3) == 0);
            CHECK(largest_difference_in(&found, &scene.previous, 2 * HEIGHT / 3, HEIGHT) == 0);
            free_image(&found);
        }
        jfif_decoder_flush(scene.decoder);
        JfifImage found = decode_damaged(&scene, true);
        CHECK(largest_difference_in(&found, &scene.grey, 2 * HEIGHT / 3, HEIGHT) == 0);
        free_image(&found);
        end_scene(&scene);
    }
}

TEST(a_loss_in_the_first_pass_is_filled_from_the_previous_picture)
{
    const JfifEncoderSettings kinds[] = {
        {.coding.mode = JFIF_MODE_PROGRESSIVE},
        {.coding.hierarchy_levels = 2},
        {.coding.hierarchy_levels = 2, .coding.mode = JFIF_MODE_LOSSLESS}};
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        note("kind %zu", kind);
        Scene scene = set_scene(kinds[kind]);
        cut(&scene.file, scan_data_start(scene.file) + 8);
        JfifImage found = decode_damaged(&scene, true);
        CHECK(largest_difference_in(&found, &scene.previous, HEIGHT / 3, HEIGHT) == 0);
        free_image(&found);
        found = decode_damaged(&scene, false);
        CHECK(largest_difference_in(&found, &scene.grey, HEIGHT / 3, HEIGHT) == 0);
        free_image(&found);
        end_scene(&scene);
    }
}

TEST(a_concealed_picture_of_any_process_is_the_next_reference)
{
    const JfifEncoderSettings kinds[] = {
        {.coding.arithmetic = true}, {.coding.mode = JFIF_MODE_LOSSLESS}, {.coding.precision = 12}};
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        note("kind %zu", kind);
        Scene scene = set_scene(kinds[kind]);
        cut(&scene.file, scene.file.size / 2);
        JfifImage first = decode_damaged(&scene, true);
        cut(&scene.file, scan_data_start(scene.file) + 8);
        JfifImage second = decode_damaged(&scene, true);
        CHECK(largest_difference_in(&second, &scene.intact, 2 * ROW, HEIGHT / 3) == 0);
        CHECK(largest_difference_in(&second, &scene.previous, 2 * HEIGHT / 3, HEIGHT) == 0);
        free_image(&first), free_image(&second);
        end_scene(&scene);
    }
}

TEST(a_cut_progression_or_hierarchy_shows_what_arrived)
{
    const JfifEncoderSettings kinds[] = {
        {.coding.mode = JFIF_MODE_PROGRESSIVE},
        {.coding.mode = JFIF_MODE_PROGRESSIVE, .coding.arithmetic = true},
        {.coding.hierarchy_levels = 3}};
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        Scene scene = set_scene(kinds[kind]);
        double last = 100;
        for (int round = 0; round < 2; round++) {
            cut(&scene.file,
                round ? find_marker(scene.file, MARKER_SOS, 1) : scene.file.size * 2 / 3);
            JfifImage found = decode_damaged(&scene, true);
            double score = psnr(&found, &scene.intact);
            note("kind %zu: %.1f dB", kind, score);
            CHECK(score > 28 && score < last);
            last = score;
            free_image(&found);
        }
        end_scene(&scene);
    }
}

TEST(a_change_of_sampling_forgets_the_previous_picture)
{
    Scene scene = set_scene((JfifEncoderSettings){0});
    File other =
        encode_pattern((JfifEncoderSettings){.quality = 90}, I420, WIDTH, HEIGHT, SCENE, 3);
    cut(&other, scan_data_start(other));
    Decoded decoded = decode_with(
        scene.decoder, (JfifDecoderSettings){.conceal_from_previous = true}, other, Y42B);
    CHECK(decoded.status == JFIF_DAMAGED && largest_difference(&decoded.image, &scene.grey) == 0);
    free_image(&decoded.image), free_file(&other);
    end_scene(&scene);
}

TEST(a_run_past_the_last_coefficient_is_damage)
{
    File file = encode_pattern((JfifEncoderSettings){.quality = 90}, GRAY8, 8, 8, FLAT, 1);
    /* A DC difference of 0, and then ZRL four times. */
    splice(&file, scan_data_start(file), 0, TEXT("\x3f\xcf\xf9\xff\x00\x3f\xe4\0\0\0"));
    Decoded decoded = decode(file, GRAY8);
    CHECK(decoded.status == JFIF_DAMAGED && strstr(decoded.message.text, "run"));
    free_image(&decoded.image), free_file(&file);
}

TEST(a_frame_cut_anywhere_never_costs_the_next_one)
{
    for (int mode = 0; mode < 2; mode++) {
        File frame =
            encode_pattern((JfifEncoderSettings){.quality = 50, .coding.mode = (JfifMode)mode},
                           I420, 32, 32, SCENE, 1);
        for (size_t size = 1; size < frame.size; size++) {
            note("mode %d, cut at %zu", mode, size);
            File stream = copy_file((JfifBytes){frame.data, size});
            append(&stream, bytes_of(frame));
            Split split = split_stream(stream, 64, (JfifSplitterSettings){0});
            CHECK(split.count > 0 &&
                  same_bytes(bytes_of(split.frames[split.count - 1]), bytes_of(frame)));
            free_split(&split), free_file(&stream);
        }
        free_file(&frame);
    }
}

/* Two outputs that start out different must end up the same. */
TEST(every_pixel_of_a_damaged_picture_is_written)
{
    for (int seed = 0; seed < seed_count(600); seed++) {
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        Layout layout = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1);
        int width = random_int(&random, 1, 90);
        File file = encode_pattern(random_settings(&random, layout), layout, width, 45, SCENE, 1);
        damage_at_random(&file, seed % 4 ? scan_data_start(file) : 0, &random);
        layout = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1);
        JfifDecoderSettings settings = {.scale = 1 << seed % 4, .max_pixels = 1 << 20};
        Decoded first = decode_with(decoder, settings, file, layout);
        if (first.image.width) {
            jfif_decoder_free(decoder); /* It has kept the file's last tables. */
            decoder = jfif_decoder_new(jfif_cpu_detect());
            JfifImage second = new_pattern(layout, first.info.width, first.info.height, NOISE, 1);
            CHECK(jfif_decoder_read(decoder, &settings, bytes_of(file), &first.info,
                                    &first.message) == JFIF_OK);
            CHECK(jfif_decoder_decode(decoder, &second, &first.message) == first.status);
            CHECK(largest_difference(&first.image, &second) == 0);
            free_image(&second);
        }
        free_image(&first.image), free_file(&file);
        jfif_decoder_free(decoder);
    }
}
