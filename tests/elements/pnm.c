/* SPDX-License-Identifier: MIT */
#include "elements/pnm.h"

#include "elements/folder.h"

void write_ppm(const char *name, const JfifImage *image)
{
    g_autoptr(GString) ppm = g_string_new(NULL);
    g_string_printf(ppm, "P6 %d %d 255\n", image->width, image->height);
    for (int i = 0; i < 3 * image->width * image->height; i++)
        g_string_append_c(ppm, (char)get(image, i % 3, i / 3 % image->width, i / 3 / image->width));
    write_file(name, (File){(uint8_t *)ppm->str, ppm->len});
}

JfifImage *read_pnm(const char *name)
{
    File file = read_file(name);
    char *at = (char *)file.data + 2;
    int width = (int)strtol(at, &at, 10), height = (int)strtol(at, &at, 10),
        peak = (int)strtol(at, &at, 10);
    int channels = file.data[1] == '5' ? 1 : 3, size = peak > 255 ? 2 : 1;
    Layout grey = size == 1 ? GRAY8 : GRAY16, colour = size == 1 ? RGB : RGBA64;
    JfifImage *image = keep_image(new_image(channels == 1 ? grey : colour, width, height, 0));
    const uint8_t *sample = (uint8_t *)at + 1;
    CHECK(sample + (ptrdiff_t)channels * size * width * height <= file.data + file.size);
    for (int i = 0; i < channels * width * height; i++, sample += size) {
        gint64 value = size == 1 ? sample[0] : sample[0] << 8 | sample[1];
        put(image, i % channels, i / channels % width, i / channels / width,
            (int)((value * ((1 << image->depth) - 1) + peak / 2) / peak));
    }
    return image;
}
