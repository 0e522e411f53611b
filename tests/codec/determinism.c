/* SPDX-License-Identifier: MIT */
/* The same bits on every CPU tier and at every thread count, for damaged input too. */
#include "support/coding.h"
#include "support/random_files.h"
#include "support/threads.h"

#include <stdio.h>
#include <string.h>

/* Each case has a thread count, and the tiers take turns. */
enum { CASE_COUNT = 5 };
_Static_assert((int)CASE_COUNT >= JFIF_CPU_COUNT, "every tier needs a case");
static const int thread_counts[CASE_COUNT] = {1, 2, 5, 3, 16};

static void name_missing_tiers(const char *work)
{
    for (JfifCpu cpu = JFIF_CPU_C; cpu < JFIF_CPU_COUNT; cpu++)
        if (!jfif_cpu_supported(cpu))
            printf("ok # SKIP %s on %s, which this CPU cannot run\n", work, jfif_cpu_name(cpu));
}

/* Where a tier is missing, its case still tries the thread count. */
static JfifCpu tier(int index)
{
    JfifCpu cpu = (JfifCpu)(index % JFIF_CPU_COUNT);
    return jfif_cpu_supported(cpu) ? cpu : jfif_cpu_detect();
}

TEST(encoding_is_the_same_everywhere)
{
    name_missing_tiers("encoding");
    for (int seed = 0; seed < seed_count(20); seed++) {
        Random random = {(uint64_t)seed};
        Layout layout =
            (Layout)random_int(&random, 0, seed % 2 ? LAYOUT_COUNT - 1 : FIRST_DEEP_LAYOUT - 1);
        JfifImage image =
            new_pattern(layout, random_int(&random, 600, 800), random_int(&random, 500, 600),
                        (Pattern)(seed % PATTERN_COUNT), 1);
        image.colour = seed % 3 ? (JfifColour){0} : (JfifColour){0.2126, 0.0722, true, true, false};
        JfifEncoderSettings settings =
            seed % 2 ? random_settings(&random, layout)
                     : (JfifEncoderSettings){.quality = 85,
                                             .coding.restart_interval = seed % 8 ? 0 : 7,
                                             .coding.effort = (JfifEffort)(seed % 10 / 4)};
        JfifTransform *transform =
            seed % 3 == 2 && settings.coding.mode != JFIF_MODE_LOSSLESS && !settings.keep_colour
                ? new_test_transform(seed % 2)
                : NULL;
        image.transform = transform;
        File expected = {0};
        for (int i = 0; i < CASE_COUNT; i++) {
            note("seed %d, %s, %d threads", seed, jfif_cpu_name(tier(i)), thread_counts[i]);
            JfifEncoder *encoder = jfif_encoder_new(tier(i));
            settings.threads = test_threads(thread_counts[i]);
            File file = encode_with(encoder, settings, (JfifEncoderInput){.image = image});
            CHECK(i == 0 || same_bytes(bytes_of(expected), bytes_of(file)));
            free_file(&expected);
            expected = file;
            jfif_encoder_free(encoder);
        }
        free_file(&expected), free_image(&image), jfif_transform_free(transform);
    }
}

TEST(decoding_is_the_same_everywhere)
{
    name_missing_tiers("decoding");
    JfifDecoder *decoders[CASE_COUNT];
    for (int i = 0; i < CASE_COUNT; i++)
        decoders[i] = jfif_decoder_new(tier(i));
    for (int seed = 0; seed < seed_count(20); seed++) {
        Random random = {(uint64_t)seed};
        File file = random_baseline(&random, seed, random_int(&random, 700, 1000),
                                    random_int(&random, 500, 700));
        size_t start = scan_data_start(file);
        for (int harm = 0; harm < 3; harm++, damage_at_random(&file, start, &random)) {
            Layout layout = (Layout)random_int(&random, 0, FIRST_DEEP_LAYOUT - 1);
            JfifDecoderSettings settings = {
                .scale = one_in(&random, 2) ? 1 : 1 << random_int(&random, 1, 3),
                .deblock = (seed + harm) % 3 == 0,
                .conceal_from_previous = true};
            Decoded expected = {0};
            for (int i = 0; i < CASE_COUNT; i++) {
                note("seed %d, harm %d, %s, %d threads", seed, harm, jfif_cpu_name(tier(i)),
                     thread_counts[i]);
                settings.threads = test_threads(thread_counts[i]);
                settings.threads.bytes_per_lane = i == 2 ? 500 : 0; /* Many windows. */
                Decoded found = decode_with(decoders[i], settings, file, layout);
                CHECK(harm > 0 || found.status == JFIF_OK);
                CHECK(i == 0 || (found.status == expected.status &&
                                 largest_difference(&found.image, &expected.image) == 0));
                free_image(&expected.image);
                expected = found;
            }
            free_image(&expected.image);
        }
        free_file(&file);
    }
    for (int i = 0; i < CASE_COUNT; i++)
        jfif_decoder_free(decoders[i]);
}

/* Progressive, or with a scan for each component. */
static File file_of_many_scans(Random *random, int seed)
{
    static const int subsamplings[] = {420, 444, 400, 422, 411};
    JfifEncoderSettings settings = {
        .quality = random_int(random, 30, 98),
        .subsampling = (JfifSubsampling)subsamplings[seed % 5],
        .coding.mode = seed % 4 ? JFIF_MODE_PROGRESSIVE : JFIF_MODE_SEQUENTIAL,
        .coding.separate_scans = seed % 4 == 0,
        .coding.restart_interval = seed % 3 ? 0 : random_int(random, 1, 30)};
    return encode_pattern(settings, Y444, random_int(random, 100, 300),
                          random_int(random, 100, 400), SCENE, (uint64_t)seed);
}

TEST(a_relay_of_scans_gives_what_one_thread_gives)
{
    JfifDecoder *alone = jfif_decoder_new(jfif_cpu_detect()),
                *relay = jfif_decoder_new(jfif_cpu_detect());
    int pipelined = 0, damaged = 0;
    for (int seed = 0; seed < seed_count(24); seed++) {
        Random random = {(uint64_t)seed};
        File file = file_of_many_scans(&random, seed);
        size_t start = scan_data_start(file);
        for (int harm = 0; harm < 5; harm++, damage_at_random(&file, start, &random)) {
            note("seed %d, harm %d", seed, harm);
            Layout layout = (Layout)random_int(&random, 0, FIRST_DEEP_LAYOUT - 1);
            JfifDecoderSettings settings = {.scale = 1 << (harm + seed) % 4,
                                            .conceal_from_previous = true};
            Decoded expected = decode_with(alone, settings, file, layout);
            settings.threads = test_threads(random_int(&random, 2, 5));
            settings.threads.pixels_per_thread = 1;
            Decoded found = decode_with(relay, settings, file, layout);
            CHECK(found.status == expected.status &&
                  largest_difference(&found.image, &expected.image) == 0);
            CHECK(found.status == JFIF_OK ||
                  strcmp(found.message.text, expected.message.text) == 0);
            pipelined += found.status == JFIF_OK && found.info.method.threads > 1 &&
                         strcmp(found.info.method.driver, "rows") == 0;
            damaged += found.status == JFIF_DAMAGED;
            free_image(&found.image), free_image(&expected.image);
        }
        free_file(&file);
    }
    CHECK(pipelined >= seed_count(20) && damaged >= seed_count(40));
    jfif_decoder_free(alone);
    jfif_decoder_free(relay);
}
