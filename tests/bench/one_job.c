/* SPDX-License-Identifier: MIT */
/* Runs one job on our codec or on TurboJPEG (fast DCT), on one thread, and prints the best frame's
 * milliseconds of CPU time.
 *
 *   one_job ours|turbo JOB FILE WIDTH HEIGHT FRAMES
 *
 * JOB is yuv422 or bgrx, where FILE is a JPEG picture, or i420, where it is raw. With "+" after it,
 * ours also changes the colours: to limited range, from Display P3, or from 10-bit PQ. mark() is
 * called before and after the last frame, so that a trace can be cut to that. */
#define _POSIX_C_SOURCE 200809L /* NOLINT: the C library's name, for clock_gettime(). */
#include "jfif/decoder.h"
#include "jfif/encoder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <turbojpeg.h>

enum { QUALITY = 85, ROOM = 32 << 20 };

static uint8_t *in, *out;
static size_t in_size;
static int width, height;
static JfifMessage message;

static __attribute__((noinline)) void mark(void)
{
    __asm__ volatile("" ::: "memory");
}

static void check(bool ok, const char *what)
{
    if (!ok) {
        (void)fprintf(stderr, "one_job: %s %s\n", what, message.text);
        exit(1);
    }
}

static JfifImage planar(uint8_t *y, int subsample_y)
{
    ptrdiff_t area = (ptrdiff_t)width * height;
    uint8_t *cb = y + area, *cr = cb + area / 2 / subsample_y;
    return (JfifImage){
        JFIF_MODEL_YCBCR,
        width,
        height,
        8,
        2,
        subsample_y,
        .channels = {{y, width, 0, 1}, {cb, width / 2, 0, 1}, {cr, width / 2, 0, 1}}};
}

static void decode(JfifImage image)
{
    static JfifDecoder *decoder;
    if (!decoder)
        decoder = jfif_decoder_new(jfif_cpu_detect());
    JfifDecoderSettings settings = {.scale = 1, .conceal_from_previous = true};
    JfifInfo info;
    JfifBytes frame = {in, in_size};
    check(jfif_decoder_read(decoder, &settings, frame, &info, &message) == JFIF_OK, "read");
    check(info.width == width && info.height == height, "wrong size");
    check(jfif_decoder_decode(decoder, &image, &message) == JFIF_OK, "decode");
}

static void encode(JfifImage image)
{
    static JfifEncoder *encoder;
    if (!encoder)
        encoder = jfif_encoder_new(jfif_cpu_detect());
    JfifEncoderSettings settings = {.quality = QUALITY};
    JfifEncoderInput input = {.image = image};
    JfifEncoded encoded;
    check(jfif_encoder_encode(encoder, &settings, &input, &encoded, &message) == JFIF_OK, "encode");
    jfif_encoder_write(encoder, out);
}

static bool is_job(const char *job, const char *name)
{
    return strncmp(job, name, strlen(name)) == 0;
}

/* The matrix is that from Display P3 to sRGB. Another would cost the same. */
static const JfifTransform *transform_from(JfifTransfer transfer)
{
    static JfifTransform *transform;
    static JfifColourSpace from = {.to_xyz = {{1.225, -0.225, 0},
                                              {-0.042, 1.042, 0},
                                              {-0.02, -0.079, 1.099}}},
                           to = {.to_xyz = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    from.transfer = transfer;
    if (!transform)
        transform = jfif_transform_new(&from, &to);
    return transform;
}

/* The input's samples, with 10 bits. */
static JfifImage as_pq(void)
{
    static uint16_t *deep;
    JfifImage image = planar(in, 2);
    if (!deep) {
        deep = malloc(2 * in_size + 1);
        check(deep, "out of memory");
        for (size_t i = 0; i < in_size; i++)
            deep[i] = (uint16_t)(in[i] << 2);
    }
    for (int c = 0; c < 3; c++) {
        image.channels[c].plane = (uint8_t *)(deep + (image.channels[c].plane - in));
        image.channels[c].stride *= 2;
    }
    image.depth = 10;
    image.transform = transform_from(JFIF_TRANSFER_PQ);
    return image;
}

static void ours(const char *job)
{
    bool converts = strchr(job, '+');
    if (is_job(job, "yuv422")) {
        JfifImage image = planar(out, 1);
        image.colour.limited_range = converts;
        decode(image);
    } else if (is_job(job, "bgrx")) {
        JfifImage image = {JFIF_MODEL_RGB,
                           width,
                           height,
                           8,
                           1,
                           1,
                           .transform = converts ? transform_from(JFIF_TRANSFER_SRGB) : NULL};
        for (int c = 0; c < 3; c++)
            image.channels[c] = (JfifChannel){out, (ptrdiff_t)4 * width, 2 - c, 4};
        decode(image);
    } else {
        encode(converts ? as_pq() : planar(in, 2));
    }
}

static void turbo(const char *job)
{
    static tjhandle handle;
    if (!handle)
        handle = is_job(job, "i420") ? tjInitCompress() : tjInitDecompress();
    int failed, flags = TJFLAG_FASTDCT | TJFLAG_NOREALLOC;
    unsigned long size = ROOM;
    if (is_job(job, "yuv422"))
        failed = tjDecompressToYUV2(handle, in, in_size, out, width, 1, height, flags);
    else if (is_job(job, "bgrx"))
        failed = tjDecompress2(handle, in, in_size, out, width, 0, height, TJPF_BGRX, flags);
    else
        failed = tjCompressFromYUV(handle, in, width, 1, height, TJSAMP_420, &out, &size, QUALITY,
                                   flags);
    check(!failed, "TurboJPEG failed");
}

static double cpu_milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

int main(int argc, char **argv)
{
    check(argc == 7, "usage: ours|turbo yuv422|bgrx|i420 FILE WIDTH HEIGHT FRAMES");
    FILE *file = fopen(argv[3], "rb");
    in = aligned_alloc(64, ROOM), out = aligned_alloc(64, ROOM);
    check(file && in && out, "cannot read the file");
    in_size = fread(in, 1, ROOM, file);
    (void)fclose(file);
    width = (int)strtol(argv[4], NULL, 10), height = (int)strtol(argv[5], NULL, 10);
    check(width > 0 && height > 0 && (int64_t)width * height <= ROOM / 4, "bad size");

    double best = 1e9;
    for (long left = strtol(argv[6], NULL, 10); left > 0; left--) {
        double start = cpu_milliseconds();
        if (left == 1)
            mark();
        (strcmp(argv[1], "ours") == 0 ? ours : turbo)(argv[2]);
        if (left == 1)
            mark();
        double spent = cpu_milliseconds() - start;
        best = spent < best ? spent : best;
    }
    printf("%.3f\n", best);
    return 0;
}
