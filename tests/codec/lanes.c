/* Lanes must only ever save time. */
#include "support/coding.h"

#include "decode/picture_parser.h"
#include "decode/sequential.h"

#include <stdlib.h>

typedef struct {
    Fault fault;
    JfifImage image;
} Outcome;

static Outcome render_with(SequentialDriver *driver, const Picture *picture, bool use_lanes)
{
    DamageMap damage = {0};
    Outcome outcome = {.image =
                           new_image(Y444, picture->outline.width, picture->outline.height, 0)};
    Rendering rendering = {picture,
                           jfif_raster_of_image(&outcome.image),
                           1,
                           .kernels = jfif_kernels(jfif_cpu_detect()),
                           .threads.count = 1,
                           .damage = &damage};
    jfif_damage_reset(&damage, &rendering.output);
    driver->window.windows_to_rest = use_lanes ? 0 : INT16_MAX;
    CHECK(jfif_render_sequential(driver, &rendering));
    outcome.fault = damage.fault;
    jfif_scratch_free(&damage.cells);
    return outcome;
}

TEST(lanes_give_what_the_serial_path_gives)
{
    SequentialDriver *driver = jfif_new_object(sizeof *driver);
    Picture picture = {0};
    AppSegments segments;
    JfifMessage message;
    int windows_with_lanes = 0;
    for (int seed = 0; seed < 200; seed++) {
        Random random = {(uint64_t)seed};
        File file = random_baseline(&random, seed, 320, 160);
        size_t start = scan_data_start(file);
        for (int harm = 0; harm < 4; harm++, damage_at_random(&file, start, &random)) {
            note("seed %d, harm %d", seed, harm);
            Tables tables;
            jfif_tables_init(&tables);
            JfifBytes rest = bytes_of(file);
            CHECK(jfif_parse_picture(&picture, &rest,
                                     &(ParseContext){&(JfifDecoderSettings){0}, &jfif_kernels_c,
                                                     &tables, &segments, &message}) == JFIF_OK);
            Outcome serial = render_with(driver, &picture, false),
                    lanes = render_with(driver, &picture, true);
            windows_with_lanes += driver->window.span_count > 2 * LANE_COUNT;
            CHECK(serial.fault == lanes.fault &&
                  largest_difference(&serial.image, &lanes.image) == 0);
            free_image(&serial.image), free_image(&lanes.image);
        }
        free_file(&file);
    }
    CHECK(windows_with_lanes > 200);
    jfif_picture_free(&picture);
    jfif_sequential_driver_free(driver);
    free(driver);
}
