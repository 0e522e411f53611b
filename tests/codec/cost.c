/* SPDX-License-Identifier: MIT */
/* No small file may cost much, and any work can be stopped. Nothing here is timed. */
#include "support/coding.h"
#include "support/random_files.h"

#include "support/allocations.h"
#include "syntax/frame.h"

#include <stdlib.h>

enum { USUAL_MAX_COST = 1200 };

/* A flat arithmetic-coded picture stays flat at any size. `padding` stands for real data. */
static File enlarged(JfifEncoderSettings settings, Layout layout, int width, int height,
                     size_t padding)
{
    settings.coding.arithmetic = true;
    int levels = max_int(settings.coding.hierarchy_levels, 1), side = 8 << levels;
    File file = encode_pattern(settings, layout, side, side, FLAT, 1);
    for (int code = MARKER_SOF0; code <= MARKER_DHP; code++) {
        size_t at;
        for (int n = 0;
             (is_frame_start(code) || code == MARKER_DHP) && (at = find_marker(file, code, n));
             n++) {
            int shrink = side / load_be16(file.data + at + 5);
            const int size[] = {div_ceil(height, shrink), div_ceil(width, shrink)};
            for (size_t i = 0; i < 4; i++)
                file.data[at + 5 + i] = (uint8_t)(size[i / 2] >> (i % 2 ? 0 : 8));
        }
    }
    uint8_t *zeros = calloc(padding + 1, 1);
    append(&file, (JfifBytes){zeros, padding});
    free(zeros);
    return file;
}

static JfifStatus admit(File file, unsigned max_cost)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifInfo info;
    JfifMessage message;
    JfifStatus status = jfif_decoder_read(decoder, &(JfifDecoderSettings){.max_cost = max_cost},
                                          bytes_of(file), &info, &message);
    CHECK(status == JFIF_OK || strstr(message.text, "max-cost"));
    jfif_decoder_free(decoder);
    return status;
}

TEST(a_blank_page_and_a_huge_photo_are_admitted_and_a_huge_blank_is_not)
{
    for (int kind = 0; kind < 12; kind++) {
        JfifEncoderSettings settings = {.coding.mode = (JfifMode)(kind % 3),
                                        .coding.precision = kind / 3 % 2 ? 12 : 8,
                                        .coding.hierarchy_levels = kind < 6 ? 1 : 5};
        note("kind %d", kind);
        File page = enlarged(settings, GRAY8, 7016, 9921, 0);
        File photo = enlarged(settings, Y444, 16320, 12240, 2000000);
        File blank = enlarged(settings, Y444, 16320, 12240, 0);
        CHECK(admit(page, USUAL_MAX_COST) == JFIF_OK && admit(photo, USUAL_MAX_COST) == JFIF_OK);
        watch_allocations(0);
        CHECK(admit(blank, USUAL_MAX_COST) == JFIF_TOO_COSTLY && allocations.bytes < 1000000);
        CHECK(admit(blank, 0) == JFIF_OK);
        free_file(&page), free_file(&photo), free_file(&blank);
    }
}

TEST(deblocking_counts_where_it_is_done)
{
    for (int kind = 0; kind < 4; kind++) {
        /* At this sampling, the time is a tighter limit than the memory. */
        File file = enlarged((JfifEncoderSettings){.subsampling = JFIF_SUBSAMPLING_411}, Y444, 2000,
                             1000 << kind / 2, 0);
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        unsigned least[2];
        for (int deblocks = 0; deblocks < 2; deblocks++) {
            JfifDecoderSettings settings = {
                .scale = 1 + kind % 2, .deblock = deblocks, .max_cost = 1};
            JfifInfo info;
            while (jfif_decoder_read(decoder, &settings, bytes_of(file), &info, &(JfifMessage){0}))
                settings.max_cost++;
            least[deblocks] = settings.max_cost;
        }
        note("kind %d: %u and %u", kind, least[0], least[1]);
        CHECK(kind % 2 ? least[1] == least[0] : least[1] > least[0]);
        jfif_decoder_free(decoder);
        free_file(&file);
    }
}

TEST(scans_and_frames_multiply_the_cost)
{
    const JfifEncoderSettings kinds[] = {
        {.coding.mode = JFIF_MODE_PROGRESSIVE},
        {.coding.mode = JFIF_MODE_LOSSLESS, .coding.hierarchy_levels = 2}};
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        File file = enlarged(kinds[kind], GRAY8, 4000, 4000, 0);
        CHECK(admit(file, USUAL_MAX_COST) == JFIF_OK);
        size_t from =
            kind ? find_marker(file, MARKER_SOF0 + 15, 0) : find_marker(file, MARKER_SOS, 1);
        File part = copy_file((JfifBytes){file.data + from, file.size - 2 - from});
        for (int i = 0; i < 90; i++)
            splice(&file, from, 0, bytes_of(part));
        CHECK(admit(file, USUAL_MAX_COST) == JFIF_TOO_COSTLY);
        free_file(&file), free_file(&part);
    }
}

static JfifStatus decode_within(JfifDecoder *decoder, File file, unsigned max_cost)
{
    Decoded decoded =
        decode_with(decoder, (JfifDecoderSettings){.max_cost = max_cost}, file, GRAY8);
    CHECK(decoded.status == JFIF_OK || strstr(decoded.message.text, "max-cost"));
    free_image(&decoded.image);
    return decoded.status;
}

TEST(a_streams_pictures_share_what_its_bytes_earn)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    File blank = enlarged((JfifEncoderSettings){0}, GRAY8, 1000, 1000, 0);
    File real = enlarged((JfifEncoderSettings){0}, GRAY8, 1000, 1000, 200000);
    int decoded = 0;
    for (int i = 0; i < 20; i++)
        decoded += decode_within(decoder, blank, 10) == JFIF_OK;
    CHECK(decoded > 1 && decoded < 10);
    CHECK(decode_within(decoder, real, 10) == JFIF_OK &&
          decode_within(decoder, blank, 10) == JFIF_OK);
    jfif_decoder_free(decoder);
    free_file(&blank), free_file(&real);
}

/* Its headers are those of a blank page, and once the coder has learnt the pattern it takes no
 * bits. */
static File busy_but_small(void)
{
    JfifImage image = new_image(GRAY16, 600, 600, 0);
    for (int i = 0; i < 600 * 600; i++)
        put(&image, 0, i % 600, i / 600, i % 600 * 16385 % 65536);
    File busy =
        encode((JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS, .coding.arithmetic = true},
               &image);
    free_image(&image);
    return busy;
}

TEST(arithmetic_data_that_hides_its_work_pays_as_it_goes)
{
    File busy = busy_but_small();
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    CHECK(busy.size < 10000 && admit(busy, 10) == JFIF_OK);
    CHECK(decode_within(decoder, busy, 10) == JFIF_TOO_COSTLY);
    CHECK(decode_within(decoder, busy, USUAL_MAX_COST) == JFIF_OK);
    jfif_decoder_free(decoder);
    free_file(&busy);
}

/* Runs jobs in turn, and gives the signal before one of them. */
typedef struct {
    atomic_bool stop;
    int jobs_left;
} Stopper;

static void run_until_stopped(void *pool, JfifJob job, void *context, int jobs)
{
    Stopper *stopper = pool;
    for (int i = 0; i < jobs; i++) {
        if (stopper->jobs_left-- == 0)
            stopper->stop = true;
        job(context, i);
    }
}

TEST(work_that_is_stopped_spoils_no_later_frame)
{
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifImage image = new_pattern(I420, 120, 90, SCENE, 1);
    int stopped[2] = {0};
    for (int seed = 0; seed < 200; seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        JfifEncoderSettings settings =
            seed % 2 ? random_settings(&random, I420) : (JfifEncoderSettings){.quality = 90};
        File file = encode(settings, &image);
        JfifImage pixels = decode_whole(file, RGB);
        Stopper stopper = {.jobs_left = random_int(&random, 0, 8)};
        settings.threads = (JfifThreads){2, run_until_stopped, &stopper, &stopper.stop, 100, 16};
        JfifEncoded encoded;
        JfifMessage message;
        JfifStatus status = jfif_encoder_encode(
            encoder, &settings, &(JfifEncoderInput){.image = image}, &encoded, &message);
        CHECK(status == (stopper.stop ? JFIF_STOPPED : JFIF_OK));
        stopped[0] += stopper.stop;

        stopper = (Stopper){.jobs_left = random_int(&random, 0, 30)};
        JfifDecoderSettings decoding = {.threads = settings.threads};
        Decoded decoded = decode_with(decoder, decoding, file, RGB);
        CHECK(decoded.status == (stopper.stop ? JFIF_STOPPED : JFIF_OK));
        stopped[1] += stopper.stop;
        free_image(&decoded.image);

        stopper = (Stopper){.jobs_left = -1};
        File again = encode_with(encoder, settings, (JfifEncoderInput){.image = image});
        decoded = decode_with(decoder, decoding, again, RGB);
        CHECK(same_bytes(bytes_of(again), bytes_of(file)) &&
              largest_difference(&decoded.image, &pixels) == 0);
        free_image(&decoded.image), free_image(&pixels), free_file(&file), free_file(&again);
    }
    CHECK(stopped[0] > 50 && stopped[1] > 50);
    jfif_encoder_free(encoder);
    jfif_decoder_free(decoder);
    free_image(&image);
}

TEST(each_frame_of_a_video_earns_its_own_allowance)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifDecoderSettings video = {.max_cost = 10, .is_video = true};
    File files[] = {enlarged((JfifEncoderSettings){0}, GRAY8, 1000, 1000, 0), busy_but_small(),
                    enlarged((JfifEncoderSettings){0}, GRAY8, 9000, 9000, 0)};
    for (int i = 0; i < 30; i++) {
        note("frame %d", i);
        Decoded decoded = decode_with(decoder, video, files[i % 10 < 8 ? 0 : i % 10 - 7], GRAY8);
        CHECK(decoded.status == (i % 10 == 9 ? JFIF_TOO_COSTLY : JFIF_OK));
        free_image(&decoded.image);
    }
    jfif_decoder_free(decoder);
    for (size_t i = 0; i < COUNT_OF(files); i++)
        free_file(&files[i]);
}
