/* SPDX-License-Identifier: MIT */
/* Any bytes, or coefficients at their extremes, with any settings. The result must be what its
 * format says, sound unless it could only be copied, and the same on every tier and with threads.
 */
#include "fuzz/target.h"

#include "support/blocks.h"
#include "support/recoding.h"
#include "support/views.h"

/* An 8-bit header over a 12-bit scan makes values beyond any range. */
static File extreme_file(Random *random)
{
    Coefficients coefficients = {0};
    File file = random_blocks_file(&coefficients, random);
    if (one_in(random, 2))
        file.data[find_marker(file, MARKER_SOF0 + frame_sof(&coefficients.frame), 0) + 4] = 8;
    jfif_coefficients_free(&coefficients);
    return file;
}

static JfifRecoderSettings any_settings(Random *random, size_t size)
{
    if (one_in(random, 4))
        return jfif_cleaning();
    JfifRecoderSettings settings = random_coding(random);
    settings.turn = turn_number(random_int(random, 0, 7));
    settings.edges = one_in(random, 2) ? JFIF_EDGES_KEEP : (JfifEdges)random_int(random, 1, 2);
    settings.crops_exactly = one_in(random, 4);
    settings.grey = one_in(random, 6);
    int *const edges[] = {&settings.crop.left, &settings.crop.right, &settings.crop.top,
                          &settings.crop.bottom};
    for (int i = 0; i < 4; i++)
        *edges[i] = one_in(random, 4) ? random_int(random, 0, 40) : 0;
    settings.max_frame_size =
        one_in(random, 5) ? (uint64_t)random_int(random, 1, (int)size + 1) : 0;
    settings.bits_per_second =
        one_in(random, 8) ? (uint64_t)random_int(random, 1, 200 * (int)size + 1) : 0;
    if (one_in(random, 5)) {
        settings.for_rtp = true;
        settings.mode = JFIF_MODE_SEQUENTIAL;
        settings.arithmetic = settings.extended = false;
        settings.huffman = JFIF_HUFFMAN_STANDARD;
    }
    return settings;
}

static void check_result(const Recoded *recoded, const JfifRecoderSettings *settings)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifDecoderSettings reading = {.container_height = recoded->format.height};
    Decoded decoded = decode_with(decoder, reading, recoded->file, GRAY8);
    CHECK(!settings->max_frame_size || recoded->file.size <= settings->max_frame_size);
    if (recoded->how.attempts > 0 || recoded->status == JFIF_OK) {
        CHECK(decoded.status == JFIF_OK && decoded.info.model == recoded->format.format.model);
        CHECK(decoded.info.width == recoded->format.width &&
              decoded.info.height == recoded->format.height);
    }
    free_image(&decoded.image);
    jfif_decoder_free(decoder);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Random random = choices_from(data, size);
    File file = one_in(&random, 6) ? extreme_file(&random) : copy_file((JfifBytes){data, size});
    JfifRecoderSettings settings = any_settings(&random, file.size);
    JfifDecoderSettings alone = {.max_pixels = 1 << 16,
                                 .max_scans = 40,
                                 .conceal_from_previous = true},
                        shared = alone;
    shared.threads = (JfifThreads){3, run_backwards, .pixels_per_thread = 1, .bytes_per_lane = 100};
    JfifRecoder *recoders[2] = {jfif_recoder_new(JFIF_CPU_C), jfif_recoder_new(jfif_cpu_detect())};
    /* The second round, cut short, is mended from the first. */
    for (int round = 0; round < 2; round++, cut(&file, file.size - file.size / 4)) {
        Recoded plain = recode_with(recoders[0], alone, settings, file),
                fast = recode_with(recoders[1], shared, settings, file);
        CHECK(plain.status == fast.status && same_bytes(bytes_of(plain.file), bytes_of(fast.file)));
        if (plain.file.size)
            check_result(&plain, &settings);
        free_file(&plain.file), free_file(&fast.file);
    }
    jfif_recoder_free(recoders[0]), jfif_recoder_free(recoders[1]);
    free_file(&file);
    return 0;
}
