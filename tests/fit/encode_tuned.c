/* For fit.py: encodes RGB pixels from standard input to standard output with a given tuning.
 * Arguments: effort, width, height, quality, then the Tuning's numbers in order. */
#include "encode/quantise/tuning.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIXED_ARGUMENTS = 5, NUMBER_COUNT = sizeof(Tuning) / sizeof(double) };

static int integer(const char *text)
{
    return (int)strtol(text, NULL, 10);
}

static bool encode(const JfifEncoderSettings *settings, const JfifImage *image,
                   const Tuning tunings[2])
{
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    JfifEncoded encoded;
    JfifMessage message;
    jfif_encoder_use_tunings(encoder, tunings);
    bool ok = jfif_encoder_encode(encoder, settings, &(JfifEncoderInput){.image = *image}, &encoded,
                                  &message) == JFIF_OK;
    if (ok) {
        uint8_t *jpeg = malloc(encoded.size);
        jfif_encoder_write(encoder, jpeg);
        ok = fwrite(jpeg, encoded.size, 1, stdout) == 1;
        free(jpeg);
    }
    jfif_encoder_free(encoder);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != FIXED_ARGUMENTS + NUMBER_COUNT)
        return EXIT_FAILURE;
    double numbers[2][NUMBER_COUNT];
    for (int i = 0; i < NUMBER_COUNT; i++)
        numbers[0][i] = numbers[1][i] = strtod(argv[FIXED_ARGUMENTS + i], NULL);
    Tuning tunings[2];
    memcpy(tunings, numbers, sizeof tunings);

    JfifEncoderSettings settings = {.effort = (JfifEffort)integer(argv[1]),
                                    .quality = integer(argv[4])};
    settings.mode =
        settings.effort == JFIF_EFFORT_BEST ? JFIF_MODE_PROGRESSIVE : JFIF_MODE_SEQUENTIAL;
    int width = integer(argv[2]), height = integer(argv[3]);
    size_t size = 3 * (size_t)width * (size_t)height;
    uint8_t *rgb = malloc(size);
    JfifImage image = jfif_rgb_image(rgb, width, height);
    bool ok = fread(rgb, size, 1, stdin) == 1 && encode(&settings, &image, tunings);
    free(rgb);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
