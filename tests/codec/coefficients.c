/* SPDX-License-Identifier: MIT */
/* The waist of the codec: coders take any coefficients, and readers give the same ones back, with
 * no pixels on either side. */
#include "support/blocks.h"
#include "support/drivers.h"
#include "support/threads.h"

static void lose_nothing(void *context, const Loss *loss)
{
    (void)context;
    CHECK(loss->fault == FAULT_NONE);
}

/* Reads so many rows of MCUs at a time. */
static void check_reading(File file, const Coefficients *expected, int rows, const Kernels *kernels)
{
    Picture picture = {0};
    FrameReader reader = {0};
    Coefficients found = {0};
    parse_picture(&picture, file);
    FrameData source = frame_data(&picture, picture_frame(&picture, 0));
    for (int i = 0; i < source.scan_count; i++)
        CHECK(source.scans[i].header.part_count == 1 || units_in_mcu(source.frame) <= 10);
    Reading reading = {kernels, &(JfifThreads){0}, {lose_nothing}};
    CHECK(jfif_frame_reader_start(&reader, &source, &reading) &&
          jfif_make_room_to_read(&found, &source, rows));
    for (int top = 0; top < expected->rows; top += rows) {
        CHECK(jfif_frame_reader_read(&reader, &found, top));
        for (int c = 0; c < found.frame.component_count; c++) {
            int v = found.frame.components[c].v, count = min_int(rows, expected->rows - top) * v;
            CHECK(memcmp(&found.quant[c], &expected->quant[c], sizeof found.quant[c]) == 0);
            CHECK(memcmp(unit_in(&found, c, 0, top * v), unit_in(expected, c, 0, top * v),
                         (size_t)(count * found.strides[c]) * sizeof(int16_t)) == 0);
        }
        jfif_coefficients_clear(&found, top, rows);
    }
    jfif_coefficients_free(&found);
    jfif_frame_reader_free(&reader);
    jfif_picture_free(&picture);
}

TEST(any_sampling_of_up_to_four_components_comes_back_the_same)
{
    Kernels kernels = jfif_kernels(jfif_cpu_detect());
    Coefficients coefficients = {0};
    for (int seed = 0; seed < seed_count(200); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        Frame frame = random_frame(&random);
        CHECK(reserve_whole_frame(&coefficients, &frame));
        fill_at_random(&coefficients, &random);
        bool has_standard_codes = frame.process == PROCESS_SEQUENTIAL && frame.precision == 8;
        Coding coding = {.optimal_huffman = !has_standard_codes || one_in(&random, 2),
                         .has_chroma = one_in(&random, 2),
                         .separate_scans = one_in(&random, 5),
                         .searches_scans = one_in(&random, 2),
                         .restart_interval = one_in(&random, 3) ? random_int(&random, 1, 9) : 0,
                         .kernels = &kernels,
                         .threads = test_threads(1 + seed % 3)};
        File file = code_as_file(&coefficients, &coding);
        check_reading(file, &coefficients, seed % 2 ? coefficients.rows : 1 + seed % 3, &kernels);
        free_file(&file);
    }
    jfif_coefficients_free(&coefficients);
}
