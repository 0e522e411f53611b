/* Lanes must only ever save time. */
#include "support/coding.h"
#include "support/random_files.h"

#include "support/drivers.h"

typedef struct {
    Fault fault;
    JfifImage image;
} Outcome;

static Outcome render_with(Lanes *driver, const Picture *picture, bool use_lanes)
{
    JfifImage image = new_image(Y444, picture->outline.width, picture->outline.height, 0);
    rest_lanes(driver, !use_lanes);
    return (Outcome){render_with_lanes(driver, picture, &image), image};
}

TEST(lanes_give_what_the_serial_path_gives)
{
    Lanes *driver = jfif_new_object(sizeof *driver);
    Picture picture = {0};
    int windows_with_lanes = 0;
    for (int seed = 0; seed < seed_count(200); seed++) {
        Random random = {(uint64_t)seed};
        File file = random_baseline(&random, seed, 320, 160);
        size_t start = scan_data_start(file);
        for (int harm = 0; harm < 4; harm++, damage_at_random(&file, start, &random)) {
            note("seed %d, harm %d", seed, harm);
            parse_picture(&picture, file);
            Outcome serial = render_with(driver, &picture, false),
                    lanes = render_with(driver, &picture, true);
            windows_with_lanes += driver->reader.window.span_count > 2 * LANE_COUNT;
            CHECK(serial.fault == lanes.fault &&
                  largest_difference(&serial.image, &lanes.image) == 0);
            free_image(&serial.image), free_image(&lanes.image);
        }
        free_file(&file);
    }
    CHECK(windows_with_lanes > seed_count(200));
    jfif_picture_free(&picture);
    free_lanes(driver);
    jfif_free_object(driver);
}
