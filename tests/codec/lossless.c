/* SPDX-License-Identifier: MIT */
/* What the components of other writers' lossless pictures are. FFmpeg's are in the oracle tests. */
#include "support/coding.h"
#include "support/threads.h"

#include "syntax/markers.h"

static File unmarked(Layout layout, int precision)
{
    File file = encode_pattern(
        (JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS, .coding.precision = precision},
        layout, 16, 8, SCENE, 1);
    remove_segments(&file, MARKER_APP0);
    remove_segments(&file, MARKER_APP14);
    return file;
}

static void expect_model(File file, JfifInputModel told, JfifModel model)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded found = decode_with(decoder, (JfifDecoderSettings){.input_model = told}, file, RGB);
    CHECK(found.status == JFIF_OK && found.info.model == model);
    jfif_decoder_free(decoder);
    free_image(&found.image);
}

TEST(lossless_colour_is_rgb_unless_something_says_otherwise)
{
    const struct {
        Layout layout;
        int precision, code;
        JfifBytes segment;
        JfifModel model;
    } cases[] = {
        {Y444, 8, MARKER_COM, TEXT("nothing"), JFIF_MODEL_RGB},
        {Y444, 8, MARKER_APP0, TEXT("JFIF\0\1\0\0\0\1\0\1\0\0"), JFIF_MODEL_RGB},
        {Y444, 8, MARKER_APP0, TEXT("JFIF\0\1\1\0\0\1\0\1\0\0"), JFIF_MODEL_RGB},
        {RGB, 8, MARKER_APP0, TEXT("JFIF\0\1\2\0\0\1\0\1\0\0"), JFIF_MODEL_RGB},
        {Y444, 8, MARKER_COM, TEXT("CS=ITU601"), JFIF_MODEL_YCBCR},
        {I420, 8, MARKER_COM, TEXT("nothing"), JFIF_MODEL_YCBCR},
        {I420, 8, MARKER_APP0, TEXT("JFIF\0\1\1\0\0\1\0\1\0\0"), JFIF_MODEL_YCBCR},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        note("case %zu", i);
        File file = unmarked(cases[i].layout, cases[i].precision);
        insert_segment(&file, 2, cases[i].code, cases[i].segment);
        expect_model(file, JFIF_INPUT_MODEL_AUTO, cases[i].model);
        expect_model(file, JFIF_INPUT_MODEL_RGB, JFIF_MODEL_RGB);
        expect_model(file, JFIF_INPUT_MODEL_YCBCR, JFIF_MODEL_YCBCR);
        free_file(&file);
    }
}

/* Version 1.0.0 wrote the same bytes as now, but for the Adobe segment. */
TEST(our_ycbcr_is_marked_and_reads_the_same_without_the_mark)
{
    for (int precision = 8; precision <= 9; precision++) {
        File file = encode_pattern(
            (JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS, .coding.precision = precision},
            Y444, 16, 8, SCENE, 1);
        insert_segment(&file, 20, MARKER_COM, TEXT("Lavc, copied from the source"));
        File released = copy_file(bytes_of(file));
        remove_segments(&released, MARKER_APP14);
        remove_segments(&file, MARKER_APP0);
        expect_model(file, JFIF_INPUT_MODEL_AUTO, JFIF_MODEL_YCBCR);
        expect_model(released, JFIF_INPUT_MODEL_AUTO, JFIF_MODEL_YCBCR);
        free_file(&file), free_file(&released);
    }
}

TEST(two_components_take_turns_along_a_grey_row)
{
    JfifImage source = new_pattern(RGBA64, 21, 19, SCENE, 1);
    File file = encode(
        (JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS, .coding.separate_scans = true},
        &source);
    size_t frame = find_marker(file, MARKER_SOF0 + 3, 0);
    cut(&file, find_marker(file, MARKER_SOS, 2));
    append(&file, TEXT("\xff\xd9"));
    file.data[frame + 9] = 2;
    JfifImage grey = decode_whole(file, GRAY16);
    CHECK(grey.width == 42 && grey.height == 19);
    for (int y = 0; y < grey.height; y++)
        for (int x = 0; x < grey.width; x++)
            CHECK(get(&grey, 0, x, y) == get(&source, x % 2, x / 2, y));
    free_image(&source), free_image(&grey), free_file(&file);
}

TEST(a_frame_of_a_hierarchy_may_not_repeat_a_component)
{
    File file = encode_pattern(
        (JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS, .coding.hierarchy_levels = 2},
        I420, 16, 8, SCENE, 1);
    size_t frame = find_marker(file, MARKER_SOF0 + 3, 0);
    file.data[frame + 13] = file.data[frame + 10];
    CHECK(decode(file, RGB).status == JFIF_BAD_HEADER);
    free_file(&file);
}

/* Long differences take two tokens in the lanes, and limit the codes' lengths in the encoder. */
TEST(noise_of_every_size_comes_back_exactly)
{
    for (int seed = 0; seed < seed_count(64); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        Layout layout = seed / 16 % 2 ? GRAY16 : RGBA64;
        JfifImage image = new_image(layout, random_int(&random, 100, 700), 40, 0);
        for (int c = 0; c < channel_count(&image); c++)
            for (int i = 0; i < image.width * image.height; i++)
                put(&image, c, i % image.width, i / image.width,
                    one_in(&random, 500)
                        ? 0x8000
                        : random_int(&random, 0,
                                     (2 << (one_in(&random, 50) ? 15 : seed % 16)) - 1));
        JfifThreads threads = test_threads(random_int(&random, 1, 3));
        File file = encode((JfifEncoderSettings){.coding = {.restart_rows = seed % 3 * 7,
                                                            JFIF_MODE_LOSSLESS,
                                                            .separate_scans = one_in(&random, 4),
                                                            .predictor = random_int(&random, 1, 7)},
                                                 .threads = threads},
                           &image);
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        Decoded decoded =
            decode_with(decoder, (JfifDecoderSettings){.threads = threads}, file, layout);
        CHECK(decoded.status == JFIF_OK);
        CHECK(largest_difference(&decoded.image, &image) == 0);
        jfif_decoder_free(decoder);
        free_image(&decoded.image), free_image(&image), free_file(&file);
    }
}
