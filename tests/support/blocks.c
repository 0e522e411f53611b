/* SPDX-License-Identifier: MIT */
#include "support/blocks.h"

#include "encode/code/frame_coder.h"
#include "support/drivers.h"

#include <stdlib.h>

Frame random_frame(Random *random)
{
    Frame frame = {.process = (Process)random_int(random, PROCESS_SEQUENTIAL, PROCESS_PROGRESSIVE),
                   .arithmetic = one_in(random, 4),
                   .precision = one_in(random, 4) ? 12 : 8,
                   .width = random_int(random, 1, 120),
                   .height = random_int(random, 1, 80),
                   .component_count = one_in(random, 5) ? 1 : random_int(random, 3, 4),
                   .max_h = 1,
                   .max_v = 1};
    int most = frame.component_count == 1 ? 1 : 2 << one_in(random, 3);
    for (int c = 0; c < frame.component_count; c++) {
        frame.components[c] =
            (Component){c + 1, random_int(random, 1, most), random_int(random, 1, most), c};
        frame.max_h = max_int(frame.max_h, frame.components[c].h);
        frame.max_v = max_int(frame.max_v, frame.components[c].v);
    }
    return frame;
}

void fill_at_random(Coefficients *coefficients, Random *random)
{
    const Frame *frame = &coefficients->frame;
    int peak = (4 << frame->precision) - 1, odds = 1 << random_int(random, 0, 6);
    jfif_coefficients_clear(coefficients, 0, coefficients->rows);
    for (int c = 0; c < frame->component_count; c++) {
        for (int k = 0; k < BLOCK_SIZE; k++)
            coefficients->quant[c].steps[k] = (uint16_t)random_int(random, 1, 255);
        for (int row = 0; row < div_ceil(component_height(frame, c), 8); row++) {
            int16_t *values = unit_in(coefficients, c, 0, row);
            for (int i = 0; i < div_ceil(component_width(frame, c), 8) * BLOCK_SIZE; i++) {
                int most = one_in(random, 8) ? peak : 3;
                values[i] = (int16_t)(one_in(random, odds) ? random_int(random, -most, most) : 0);
            }
        }
    }
}

File code_as_file(const Coefficients *coefficients, const Coding *coding)
{
    Output output = {0};
    SliceCoder coder = {0};
    jfif_output_start(&output, coding);
    Piece *opening = jfif_output_add(&output, 1);
    jfif_write_marker(&opening->header, MARKER_SOI);
    for (int c = 0; c < coefficients->frame.component_count; c++)
        jfif_write_dqt(&opening->header, c, &coefficients->quant[c]);
    CHECK(jfif_code_frame(&coder, coefficients, NULL, &output));
    File file = {.size = jfif_output_finish(&output)};
    CHECK(file.size > 0);
    file.data = malloc(file.size);
    jfif_output_write(&output, file.data);
    jfif_output_free(&output);
    jfif_slice_coder_free(&coder);
    return file;
}

File random_blocks_file(Coefficients *coefficients, Random *random)
{
    Frame frame = random_frame(random);
    CHECK(reserve_whole_frame(coefficients, &frame));
    fill_at_random(coefficients, random);
    bool has_standard_codes = frame.process == PROCESS_SEQUENTIAL && frame.precision == 8;
    Coding coding = {!has_standard_codes || one_in(random, 2), .has_chroma = true,
                     .kernels = &jfif_kernels_c, .threads.count = 1};
    coding.separate_scans = one_in(random, 5);
    coding.restart_interval = one_in(random, 3) ? random_int(random, 1, 9) : 0;
    return code_as_file(coefficients, &coding);
}

static void lose_nothing(void *context, const Loss *loss)
{
    (void)context;
    CHECK(loss->fault == FAULT_NONE);
}

void read_coefficients(Coefficients *coefficients, File file)
{
    Picture picture = {0};
    FrameReader reader = {0};
    parse_picture(&picture, file);
    FrameData source = frame_data(&picture, picture_frame(&picture, 0));
    Reading reading = {&jfif_kernels_c, &(JfifThreads){0}, {lose_nothing}};
    CHECK(jfif_frame_reader_start(&reader, &source, &reading) &&
          jfif_make_room_to_read(coefficients, &source, mcus_down(source.frame)) &&
          jfif_frame_reader_read(&reader, coefficients, 0));
    jfif_frame_reader_free(&reader);
    jfif_picture_free(&picture);
}
