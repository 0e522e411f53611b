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
