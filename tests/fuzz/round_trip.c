/* SPDX-License-Identifier: MIT */
/* Any pixels with any settings must give a file that decodes undamaged, and exactly if lossless. */
#include "fuzz/target.h"
#include "support/random_files.h"

static void fill_from(const JfifImage *image, const uint8_t *data, size_t size)
{
    size_t at = 0;
    for (int c = 0; c < channel_count(image); c++)
        for (int y = 0; y < channel_height(image, c); y++)
            for (int x = 0; x < channel_width(image, c); x++, at++)
                put(image, c, x, y,
                    (data[at % size] << 8 | data[(at + 1) % size]) >> (16 - image->depth));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    Random random = choices_from(data, size);
    Layout layout = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1);
    int width = random_int(&random, 1, 150), height = random_int(&random, 1, 40);
    JfifImage image = new_image(layout, width, height, random_int(&random, 0, 9));
    fill_from(&image, data, size);
    if (one_in(&random, 3))
        image.colour = (JfifColour){0.2126, 0.0722, true, true, one_in(&random, 2)};
    JfifEncoderSettings settings = random_settings(&random, layout);
    if (settings.coding.mode != JFIF_MODE_LOSSLESS && one_in(&random, 16))
        settings.thumbnail = (JfifThumbnailKind)random_int(&random, 1, JFIF_THUMBNAIL_JFXX_RGB);
    File file = encode(settings, &image);
    JfifImage back = decode_whole(file, layout);
    CHECK(back.width == width && back.height == height);
    if (settings.coding.mode == JFIF_MODE_LOSSLESS && !settings.coding.precision &&
        !settings.coding.point_transform)
        CHECK(largest_difference(&image, &back) == 0);
    free_image(&image);
    free_image(&back);
    free_file(&file);
    return 0;
}
