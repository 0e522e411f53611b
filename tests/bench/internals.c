/* SPDX-License-Identifier: MIT */
/* Times what only shows from inside the codec, on a 1080p frame of each of the tests' patterns:
 * lanes against the serial path, and the share of the work that threads cannot split. */
#include "support/coding.h"

#include "support/clock.h"
#include "support/drivers.h"

#include <math.h>
#include <stdio.h>

enum { WIDTH = 1920, HEIGHT = 1080, ROUNDS = 40 };

/* Runs the jobs one after another, and adds up their time. */
static void time_jobs(void *total, JfifJob job, void *context, int jobs)
{
    double start = milliseconds();
    for (int i = 0; i < jobs; i++)
        job(context, i);
    *(double *)total += milliseconds() - start;
}

static double serial_share(File file, const JfifImage *image, bool encoding)
{
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    double least_serial = INFINITY, least_total = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        double in_jobs = 0, start = milliseconds();
        JfifThreads threads = {16, time_jobs, &in_jobs};
        JfifInfo info;
        JfifMessage message;
        if (encoding) {
            File encoded =
                encode_with(encoder, (JfifEncoderSettings){.quality = 85, .threads = threads},
                            (JfifEncoderInput){.image = *image});
            free_file(&encoded);
        } else {
            CHECK(jfif_decoder_read(decoder, &(JfifDecoderSettings){.threads = threads},
                                    bytes_of(file), &info, &message) == JFIF_OK);
            CHECK(jfif_decoder_decode(decoder, image, &message) == JFIF_OK);
        }
        double total = milliseconds() - start;
        least_serial = fmin(least_serial, total - in_jobs);
        least_total = fmin(least_total, total);
    }
    jfif_encoder_free(encoder);
    jfif_decoder_free(decoder);
    return least_serial / least_total;
}

/* Lanes rest for some frames after failing, so this is the mean over a run of frames. */
static double lanes_over_serial(File file, const JfifImage *image)
{
    enum { FRAMES = 10 };
    Lanes *lanes = jfif_new_object(2 * sizeof *lanes);
    Picture picture = {0};
    parse_picture(&picture, file);
    double best[2] = {INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++) {
        double start = milliseconds();
        rest_lanes(&lanes[0], true);
        for (int frame = 0; frame < FRAMES; frame++)
            CHECK(decode_with_lanes(&lanes[round % 2], &picture, image) == FAULT_NONE);
        best[round % 2] = fmin(best[round % 2], milliseconds() - start);
    }
    jfif_picture_free(&picture);
    free_lanes(&lanes[0]);
    free_lanes(&lanes[1]);
    jfif_free_object(lanes);
    return best[1] / best[0];
}

int main(void)
{
    static const char *const names[PATTERN_COUNT] = {"scene", "shades", "noise", "flat", "stripes"};
    printf("| Pattern | Time with lanes over time without | Serial share at 16 threads, decoding | "
           "Encoding |\n");
    printf("| --- | --- | --- | --- |\n");
    for (Pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
        JfifImage image = new_pattern(I420, WIDTH, HEIGHT, pattern, 1);
        File file = encode((JfifEncoderSettings){.quality = 85}, &image);
        double encoding = serial_share(file, &image, true),
               decoding = serial_share(file, &image, false);
        printf("| %s | %.2f | %.0f%% | %.0f%% |\n", names[pattern], lanes_over_serial(file, &image),
               100 * decoding, 100 * encoding);
        free_image(&image), free_file(&file);
    }
    return 0;
}
