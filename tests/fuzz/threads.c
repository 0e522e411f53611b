/* SPDX-License-Identifier: MIT */
/* Lanes, slices, seeking and the relay, with thresholds so low that any picture reaches them, must
 * give just what one thread gives with no lanes. */
#include "fuzz/target.h"

/* One thread runs the jobs, from a random one on, so that a finding can be repeated. */
static void run_in_turn(void *random, JfifJob job, void *context, int jobs)
{
    for (int i = 0, first = random_int(random, 0, jobs - 1); i < jobs; i++)
        job(context, (first + i) % jobs);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { LARGER_THAN_ANY_INPUT = 1 << 24 };
    Random random = choices_from(data, size);
    File file = copy_file((JfifBytes){data, size});
    Layout layout = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1);
    JfifDecoderSettings serial = {.max_pixels = 1 << 16,
                                  .max_scans = 12,
                                  .conceal_from_previous = true,
                                  .threads.bytes_per_lane = LARGER_THAN_ANY_INPUT};
    serial.scale = one_in(&random, 2) ? 1 : 1 << random_int(&random, 1, 3);
    serial.container_height = one_in(&random, 8) ? random_int(&random, 1, 160) : 0;
    serial.deblock = one_in(&random, 4);
    JfifDecoderSettings shared = serial;
    shared.threads = (JfifThreads){.run = run_in_turn, .pool = &random, .pixels_per_thread = 1};
    shared.threads.count = random_int(&random, 1, 5);
    shared.threads.bytes_per_lane = 1 << random_int(&random, 4, 10);
    JfifDecoder *decoders[2] = {jfif_decoder_new(jfif_cpu_detect()),
                                jfif_decoder_new(jfif_cpu_detect())};
    /* The second round, cut short, is concealed from the first. */
    for (int round = 0; round < 2; round++, cut(&file, file.size - file.size / 4)) {
        Decoded expected = decode_with(decoders[0], serial, file, layout);
        Decoded found = decode_with(decoders[1], shared, file, layout);
        CHECK(expected.status == found.status &&
              largest_difference(&expected.image, &found.image) == 0);
        free_image(&expected.image);
        free_image(&found.image);
    }
    jfif_decoder_free(decoders[0]);
    jfif_decoder_free(decoders[1]);
    free_file(&file);
    return 0;
}
