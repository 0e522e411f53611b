/* SPDX-License-Identifier: MIT */
/* Any bytes, to any layout, scale and view, sometimes with an allocation that fails. The decoder
 * must then work as before, and agree with the plain C tier. */
#include "fuzz/target.h"

#include "support/allocations.h"
#include "support/views.h"

static void check_thumbnail(const JfifThumbnail *thumbnail)
{
    static uint8_t rgb[3 * 255 * 255];
    if (thumbnail->width)
        jfif_thumbnail_to_rgb(thumbnail, rgb);
}

/* Only that it stays within its image: a second decode of a damaged frame may repair it otherwise.
 */
static void check_view(JfifDecoder *decoder, JfifDecoderSettings settings, JfifBytes data,
                       Layout layout, Random *random)
{
    JfifInfo info;
    JfifMessage message;
    if (jfif_decoder_read(decoder, &settings, data, &info, &message) != JFIF_OK)
        return;
    JfifView view;
    JfifImage image = new_random_view(&view, &info, layout, random);
    jfif_decoder_set_view(decoder, settings.scale, view);
    jfif_decoder_decode(decoder, &image, &message);
    CHECK(padding_is_untouched(&image));
    free_image(&image);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Random random = choices_from(data, size);
    File file = copy_file((JfifBytes){data, size});
    Layout layout = (Layout)random_int(&random, 0, LAYOUT_COUNT - 1);
    JfifDecoderSettings settings = {
        .max_pixels = 1 << 16, .max_scans = 40, .conceal_from_previous = true};
    settings.scale = one_in(&random, 2) ? 1 : 1 << random_int(&random, 1, 3);
    settings.preview_scans = one_in(&random, 8) ? 2 : 0;
    settings.container_height = one_in(&random, 4) ? random_int(&random, 1, 80) : 0;
    settings.input_model = one_in(&random, 8) ? (JfifInputModel)random_int(&random, 1, 2) : 0;
    settings.deblock = one_in(&random, 4);
    JfifDecoder *decoders[2] = {jfif_decoder_new(JFIF_CPU_C), jfif_decoder_new(jfif_cpu_detect())};

    if (one_in(&random, 4)) {
        watch_allocations(random_int(&random, 1, 24));
        Decoded starved = decode_with(decoders[1], settings, file, layout);
        watch_allocations(0);
        free_image(&starved.image);
        /* The other decoder has not seen this frame's tables, so the two cannot be compared. */
        starved = decode_with(decoders[1], settings, file, layout);
        CHECK(starved.status != JFIF_NO_MEMORY);
        free_image(&starved.image);
    } else {
        /* The second round, cut short, is concealed from the first. */
        for (int round = 0; round < 2; round++, cut(&file, file.size - file.size / 4)) {
            Decoded plain = decode_with(decoders[0], settings, file, layout);
            Decoded fast = decode_with(decoders[1], settings, file, layout);
            CHECK(plain.status == fast.status &&
                  largest_difference(&plain.image, &fast.image) == 0);
            check_thumbnail(&fast.info.thumbnail);
            free_image(&plain.image);
            free_image(&fast.image);
        }
        check_view(decoders[1], settings, (JfifBytes){data, size}, layout, &random);
    }
    jfif_decoder_free(decoders[0]);
    jfif_decoder_free(decoders[1]);
    free_file(&file);
    return 0;
}
