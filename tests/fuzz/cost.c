/* SPDX-License-Identifier: MIT */
/* With max-cost as the only limit, no stream may take much longer than it allows. */
#include "fuzz/target.h"

#include "support/splitting.h"

#include <stdlib.h>
#include <time.h>

/* Milliseconds. The sanitizers and the fuzzer's own counters slow the work by up to the second. */
enum { MAX_COST = 4, SLOWDOWN = 250 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Random random = choices_from(data, size);
    File stream = copy_file((JfifBytes){data, size});
    JfifDecoderSettings settings = {.max_cost = MAX_COST, .conceal_from_previous = true};
    settings.container_height = one_in(&random, 8) ? random_int(&random, 1, 2000) : 0;
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    clock_t start = clock();
    Split split =
        split_stream(stream, size + 1, (JfifSplitterSettings){.pictures = JFIF_PICTURES_ALL});
    for (int i = 0; i < split.count; i++) {
        JfifInfo info;
        JfifMessage message;
        if (jfif_decoder_read(decoder, &settings, bytes_of(split.frames[i]), &info, &message) !=
            JFIF_OK)
            continue;
        size_t output_size = 3 * (size_t)info.width * (size_t)info.height;
        CHECK(output_size < MAX_COST * (size_t)1000000);
        uint8_t *pixels = malloc(output_size);
        JfifImage image = jfif_rgb_image(pixels, info.width, info.height);
        jfif_decoder_decode(decoder, &image, &message);
        free(pixels);
    }
    long milliseconds = (clock() - start) / (CLOCKS_PER_SEC / 1000);
    note("%ld ms", milliseconds);
    CHECK(milliseconds < (long)MAX_COST * SLOWDOWN);
    jfif_decoder_free(decoder);
    free_split(&split), free_file(&stream);
    return 0;
}
