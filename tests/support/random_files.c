/* SPDX-License-Identifier: MIT */
#include "support/random_files.h"

#include "base/integers.h"

static void choose_lossy_settings(JfifEncoderSettings *settings, Random *random)
{
    static const int subsamplings[] = {0, 0, 400, 410, 411, 420, 422, 440, 444};
    settings->subsampling =
        (JfifSubsampling)subsamplings[random_int(random, 0, COUNT_OF(subsamplings) - 1)];
    settings->coding.precision = one_in(random, 5) ? 12 : 0;
    settings->coding.effort =
        one_in(random, 4) ? (JfifEffort)random_int(random, 1, 2) : JFIF_EFFORT_FAST;
}

JfifEncoderSettings random_settings(Random *random, Layout layout)
{
    JfifEncoderSettings settings = {.quality = random_int(random, 0, 100)};
    settings.coding.mode =
        one_in(random, 3) ? JFIF_MODE_SEQUENTIAL : (JfifMode)random_int(random, 0, 2);
    settings.coding.restart_interval = one_in(random, 3) ? random_int(random, 1, 12) : 0;
    settings.coding.restart_rows = one_in(random, 5) ? random_int(random, 1, 3) : 0;
    settings.coding.arithmetic = one_in(random, 4);
    settings.coding.hierarchy_levels = one_in(random, 6) ? random_int(random, 2, 4) : 1;
    settings.coding.separate_scans = one_in(random, 5);
    settings.coding.huffman =
        !settings.coding.arithmetic && one_in(random, 4) ? JFIF_HUFFMAN_OPTIMAL : JFIF_HUFFMAN_AUTO;
    if (settings.coding.mode != JFIF_MODE_LOSSLESS) {
        choose_lossy_settings(&settings, random);
        return settings;
    }
    settings.coding.predictor = random_int(random, 1, 7);
    settings.coding.precision = one_in(random, 2) ? random_int(random, 2, 16) : 0;
    int least_depth = layout < FIRST_DEEP_LAYOUT ? 8 : layout >= I422_10 ? 10 : 12;
    int precision = settings.coding.precision ? settings.coding.precision : least_depth;
    if (settings.coding.hierarchy_levels == 1 && one_in(random, 4))
        settings.coding.point_transform = random_int(random, 0, precision - 1);
    return settings;
}

File random_baseline(Random *random, int seed, int width, int height)
{
    static const int intervals[] = {0, 0, 1, 2, 10, 80, 1000},
                     subsamplings[] = {420, 422, 444, 400, 410, 440};
    JfifEncoderSettings settings = {.quality = random_int(random, 30, 98),
                                    .subsampling = (JfifSubsampling)subsamplings[seed % 6]};
    settings.coding.restart_interval = intervals[random_int(random, 0, 6)];
    settings.coding.huffman = one_in(random, 3) ? JFIF_HUFFMAN_OPTIMAL : JFIF_HUFFMAN_AUTO;
    return encode_pattern(settings, Y444, width, height,
                          seed % 4 ? SCENE : (Pattern)(seed / 4 % PATTERN_COUNT), (uint64_t)seed);
}
