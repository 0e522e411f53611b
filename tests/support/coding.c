#include "support/coding.h"

#include "base/integers.h"
#include "jfif/splitter.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    pthread_t thread;
    JfifJob job;
    void *context;
    int index;
} Worker;

static void *work(void *argument)
{
    const Worker *worker = argument;
    worker->job(worker->context, worker->index);
    return NULL;
}

static void run_jobs(void *pool, JfifJob job, void *context, int jobs)
{
    (void)pool;
    Worker workers[JFIF_MAX_THREADS];
    for (int i = 0; i < jobs; i++) {
        workers[i] = (Worker){.job = job, .context = context, .index = i};
        CHECK(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
    }
    for (int i = 0; i < jobs; i++)
        pthread_join(workers[i].thread, NULL);
}

JfifThreads test_threads(int count)
{
    return (JfifThreads){count, run_jobs, NULL};
}

File encode_with(JfifEncoder *encoder, JfifEncoderSettings settings, JfifEncoderInput input)
{
    JfifEncoded encoded;
    JfifMessage message;
    if (jfif_encoder_encode(encoder, &settings, &input, &encoded, &message) != JFIF_OK)
        fail_check(__FILE__, __LINE__, message.text);
    File file = {malloc(encoded.size), encoded.size};
    jfif_encoder_write(encoder, file.data);
    return file;
}

File encode(JfifEncoderSettings settings, const JfifImage *image)
{
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    File file = encode_with(encoder, settings, (JfifEncoderInput){.image = *image});
    jfif_encoder_free(encoder);
    return file;
}

File encode_pattern(JfifEncoderSettings settings, Layout layout, int width, int height,
                    Pattern pattern, uint64_t seed)
{
    JfifImage image = new_pattern(layout, width, height, pattern, seed);
    File file = encode(settings, &image);
    free_image(&image);
    return file;
}

Decoded decode_with(JfifDecoder *decoder, JfifDecoderSettings settings, File file, Layout layout)
{
    Decoded decoded = {0};
    decoded.status =
        jfif_decoder_read(decoder, &settings, bytes_of(file), &decoded.info, &decoded.message);
    if (decoded.status == JFIF_OK) {
        decoded.image =
            new_image(layout, decoded.info.width, decoded.info.height, (int)(file.size % 7));
        decoded.status = jfif_decoder_decode(decoder, &decoded.image, &decoded.message);
        CHECK(padding_is_untouched(&decoded.image));
    }
    CHECK(decoded.status == JFIF_OK || decoded.message.text[0]);
    return decoded;
}

Decoded decode(File file, Layout layout)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded decoded = decode_with(decoder, (JfifDecoderSettings){0}, file, layout);
    jfif_decoder_free(decoder);
    return decoded;
}

JfifImage decode_whole(File file, Layout layout)
{
    Decoded decoded = decode(file, layout);
    if (decoded.status != JFIF_OK)
        fail_check(__FILE__, __LINE__, decoded.message.text);
    return decoded.image;
}

static void choose_lossy_settings(JfifEncoderSettings *settings, Random *random)
{
    static const int subsamplings[] = {0, 0, 400, 410, 411, 420, 422, 440, 444};
    settings->subsampling =
        (JfifSubsampling)subsamplings[random_int(random, 0, COUNT_OF(subsamplings) - 1)];
    settings->precision = one_in(random, 5) ? 12 : 0;
    settings->effort = one_in(random, 4) ? (JfifEffort)random_int(random, 1, 2) : JFIF_EFFORT_FAST;
}

JfifEncoderSettings random_settings(Random *random, Layout layout)
{
    JfifEncoderSettings settings = {.quality = random_int(random, 0, 100)};
    settings.mode = one_in(random, 3) ? JFIF_MODE_SEQUENTIAL : (JfifMode)random_int(random, 0, 2);
    settings.restart_interval = one_in(random, 3) ? random_int(random, 1, 12) : 0;
    settings.restart_rows = one_in(random, 5) ? random_int(random, 1, 3) : 0;
    settings.arithmetic = one_in(random, 4);
    settings.hierarchy_levels = one_in(random, 6) ? random_int(random, 2, 4) : 1;
    settings.separate_scans = one_in(random, 5);
    settings.huffman =
        !settings.arithmetic && one_in(random, 4) ? JFIF_HUFFMAN_OPTIMAL : JFIF_HUFFMAN_AUTO;
    if (settings.mode != JFIF_MODE_LOSSLESS) {
        choose_lossy_settings(&settings, random);
        return settings;
    }
    settings.predictor = random_int(random, 1, 7);
    settings.precision = one_in(random, 2) ? random_int(random, 2, 16) : 0;
    if (settings.hierarchy_levels == 1 && one_in(random, 4))
        settings.point_transform = random_int(random, 0,
                                              (settings.precision           ? settings.precision
                                               : layout < FIRST_DEEP_LAYOUT ? 8
                                                                            : 12) -
                                                  1);
    return settings;
}

File random_baseline(Random *random, int seed, int width, int height)
{
    static const int intervals[] = {0, 0, 1, 2, 10, 80, 1000},
                     subsamplings[] = {420, 422, 444, 400, 410, 440};
    JfifEncoderSettings settings = {.quality = random_int(random, 30, 98),
                                    .subsampling = (JfifSubsampling)subsamplings[seed % 6]};
    settings.restart_interval = intervals[random_int(random, 0, 6)];
    settings.huffman = one_in(random, 3) ? JFIF_HUFFMAN_OPTIMAL : JFIF_HUFFMAN_AUTO;
    return encode_pattern(settings, Y444, width, height,
                          seed % 4 ? SCENE : (Pattern)(seed / 4 % PATTERN_COUNT), (uint64_t)seed);
}

Split split_stream(File stream, size_t chunk_size, uint64_t max_frame_size)
{
    JfifSplitter *splitter = jfif_splitter_new();
    Split result = {0};
    size_t start = 0, done = 0;
    for (size_t arrived = 0, at_end = 0;;) {
        JfifSplit split = jfif_splitter_next(splitter, stream.data + done, arrived - done, at_end,
                                             max_frame_size);
        done += split.size;
        CHECK(done <= arrived);
        if (split.action == JFIF_SPLIT_END && result.count < (int)COUNT_OF(result.frames))
            result.frames[result.count++] =
                copy_file((JfifBytes){stream.data + start, done - start});
        result.oversized += split.action == JFIF_SPLIT_OVERSIZED;
        if (split.action != JFIF_SPLIT_PART && split.action != JFIF_SPLIT_MORE)
            start = done;
        if (split.action == JFIF_SPLIT_MORE) {
            if (at_end)
                break;
            at_end = arrived == stream.size;
            arrived = min_size(arrived + chunk_size, stream.size);
        }
    }
    CHECK(done == stream.size);
    jfif_splitter_free(splitter);
    return result;
}

void free_split(Split *split)
{
    while (split->count > 0)
        free_file(&split->frames[--split->count]);
}
