/* SPDX-License-Identifier: MIT */
/* The input chooses what befalls each frame of a short film, so that mending has a frame before
 * that fits. Threads, the CPU tier and the traces of blocks must change nothing. */
#include "fuzz/target.h"

#include "base/integers.h"
#include "support/film.h"

#include <string.h>

enum { KINDS = 5, FRAMES = 4, WIDTH = 208, HEIGHT = 120, HARM_SIZE = 5 };

static File frame_of(int kind, int index)
{
    static const JfifEncoderSettings kinds[KINDS] = {
        {70},
        {90, .subsampling = 420},
        {50, .coding.restart_interval = 2},
        {80, .coding.separate_scans = true, .coding.huffman = JFIF_HUFFMAN_OPTIMAL},
        {30, .subsampling = 410}};
    static File files[KINDS][FRAMES];
    if (!files[kind][index].data) {
        JfifImage image = film_frame((Film){1, kind, 9}, index, Y42B, WIDTH, HEIGHT);
        files[kind][index] = encode(kinds[kind], &image);
        free_image(&image);
    }
    return copy_file(bytes_of(files[kind][index]));
}

/* A frame and a kind of harm, a place, a size, and a value. */
static void harm(File *file, const uint8_t choice[HARM_SIZE])
{
    size_t start = scan_data_start(*file),
           at = start + (file->size - start) * (size_t)(choice[1] << 8 | choice[2]) / 65536;
    size_t size = min_size(choice[3], file->size - at);
    File copy = copy_file((JfifBytes){file->data + at, size});
    switch (choice[0] / FRAMES % 5) {
    case 0:
        splice(file, at, size, TEXT(""));
        break;
    case 1:
        splice(file, at, 0, bytes_of(copy));
        break;
    case 2:
        memset(file->data + at, choice[4], size);
        break;
    case 3:
        file->data[at] ^= choice[4];
        break;
    default:
        cut(file, at + 1);
    }
    free_file(&copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { MOST_HARMS = 24 };
    Random random = choices_from(data, size);
    int kind = random_int(&random, 0, KINDS - 1);
    Layout layout = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1);
    JfifDecoderSettings alone = {.conceal_from_previous = true,
                                 .scale = 1 << random_int(&random, 0, 3)},
                        shared = alone;
    shared.threads = (JfifThreads){3, run_backwards, .pixels_per_thread = 1, .bytes_per_lane = 100};
    JfifDecoder *decoders[2] = {jfif_decoder_new(JFIF_CPU_C), jfif_decoder_new(jfif_cpu_detect())};
    size_t harms = min_size(size / HARM_SIZE, (size_t)random_int(&random, 1, MOST_HARMS));
    for (int index = 0; index < FRAMES; index++) {
        File file = frame_of(kind, index);
        for (const uint8_t *choice = data + size - harms * HARM_SIZE; choice < data + size;
             choice += HARM_SIZE)
            if (choice[0] % FRAMES == index && file.size > scan_data_start(file) + 1)
                harm(&file, choice);
        Decoded expected = decode_with(decoders[0], alone, file, layout),
                found = decode_with(decoders[1], shared, file, layout);
        CHECK(expected.status == found.status &&
              largest_difference(&expected.image, &found.image) == 0);
        free_image(&expected.image), free_image(&found.image), free_file(&file);
    }
    jfif_decoder_free(decoders[0]);
    jfif_decoder_free(decoders[1]);
    return 0;
}
