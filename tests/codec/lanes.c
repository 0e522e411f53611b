/* SPDX-License-Identifier: MIT */
/* Lanes must only ever save time. */
#include "support/coding.h"
#include "support/random_files.h"

#include "support/drivers.h"

typedef struct {
    Fault fault;
    JfifImage image;
} Outcome;

static Outcome render_with(Lanes *lanes, const Picture *picture, bool use_lanes)
{
    JfifImage image = new_image(Y444, picture->outline.width, picture->outline.height, 0);
    rest_lanes(lanes, !use_lanes);
    return (Outcome){decode_with_lanes(lanes, picture, &image), image};
}

TEST(lanes_give_what_the_serial_path_gives)
{
    Lanes *lanes = jfif_new_object(sizeof *lanes);
    Picture picture = {0};
    int windows_with_lanes = 0;
    for (int seed = 0; seed < seed_count(200); seed++) {
        Random random = {(uint64_t)seed};
        File file = random_baseline(&random, seed, 320, 160);
        size_t start = scan_data_start(file);
        for (int harm = 0; harm < 4; harm++, damage_at_random(&file, start, &random)) {
            note("seed %d, harm %d", seed, harm);
            parse_picture(&picture, file);
            Outcome serial = render_with(lanes, &picture, false),
                    quick = render_with(lanes, &picture, true);
            windows_with_lanes += lanes->reader.window.span_count > 2 * LANE_COUNT;
            CHECK(serial.fault == quick.fault &&
                  largest_difference(&serial.image, &quick.image) == 0);
            free_image(&serial.image), free_image(&quick.image);
        }
        free_file(&file);
    }
    CHECK(windows_with_lanes > seed_count(200));
    jfif_picture_free(&picture);
    free_lanes(lanes);
    jfif_free_object(lanes);
}

/* Otherwise the frames after it would be read by the serial path. */
TEST(lanes_do_not_rest_because_of_a_fault)
{
    Lanes *lanes = jfif_new_object(sizeof *lanes);
    Picture picture = {0};
    File file = encode_pattern((JfifEncoderSettings){90}, Y42B, 320, 160, SCENE, 1);
    splice(&file, scan_data_start(file) + 100, 0, TEXT("\xff\0\xff\0\xff\0\xff\0"));
    parse_picture(&picture, file);
    Outcome outcome = render_with(lanes, &picture, true);
    CHECK(outcome.fault == FAULT_INVALID_CODE && lanes->reader.window.windows_to_rest == 0);
    free_image(&outcome.image), free_file(&file);
    jfif_picture_free(&picture);
    free_lanes(lanes);
    jfif_free_object(lanes);
}

/* A grey picture three times as wide has the same data as three components with one table. */
TEST(lanes_take_a_picture_whose_components_share_their_tables)
{
    Lanes *lanes = jfif_new_object(sizeof *lanes);
    Picture picture = {0};
    for (int seed = 0; seed < 12; seed++) {
        note("seed %d", seed);
        JfifEncoderSettings settings = {80 + seed, .coding.restart_interval = seed % 3 * 1500};
        File file = encode_pattern(settings, GRAY8, 3 * 320, 320, SCENE, (uint64_t)seed);
        size_t frame = find_marker(file, MARKER_SOF0, 0), scan = find_marker(file, MARKER_SOS, 0),
               restart = find_marker(file, MARKER_DRI, 0);
        if (restart)
            splice(&file, restart + 4, 2, seed % 3 == 1 ? TEXT("\1\xf4") : TEXT("\3\xe8"));
        splice(&file, scan + 2, 5, TEXT("\0\x0c\3\1\0\2\0\3\0"));
        splice(&file, frame + 2, 11, TEXT("\0\x11\x08\1\x40\1\x40\3\1\x11\0\2\x11\0\3\x11\0"));
        parse_picture(&picture, file);
        Outcome serial = render_with(lanes, &picture, false),
                quick = render_with(lanes, &picture, true);
        CHECK(!serial.fault && !quick.fault);
        CHECK(largest_difference(&serial.image, &quick.image) == 0);
        CHECK(restart || lanes->reader.window.span_count >= 2 * LANE_COUNT);
        free_image(&serial.image), free_image(&quick.image), free_file(&file);
    }
    jfif_picture_free(&picture);
    free_lanes(lanes);
    jfif_free_object(lanes);
}
