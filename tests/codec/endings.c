/* SPDX-License-Identifier: MIT */
/* Pictures that do not end where their headers say: false starts, padding, and scanners' heights.
 */
#include "support/coding.h"

#include "syntax/frame.h"

enum { WIDTH = 64, HEIGHT = 48 };

static const JfifEncoderSettings kinds[] = {
    {.quality = 90},
    {.quality = 90, .coding.restart_interval = 3},
    {.quality = 90, .coding.restart_rows = 1, .coding.separate_scans = true},
    {.quality = 90, .coding.huffman = JFIF_HUFFMAN_OPTIMAL},
    {.quality = 90, .coding.mode = JFIF_MODE_PROGRESSIVE},
    {.coding.mode = JFIF_MODE_LOSSLESS},
    {.quality = 90, .coding.arithmetic = true},
};

static File picture(size_t kind, int seed)
{
    return encode_pattern(kinds[kind], I420, WIDTH, HEIGHT, SCENE, (uint64_t)seed);
}

static void expect_picture(File file, const JfifImage *expected)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded found = decode_with(decoder, (JfifDecoderSettings){.max_pixels = 100000}, file, I420);
    CHECK(found.status == JFIF_OK && largest_difference(&found.image, expected) == 0);
    jfif_decoder_free(decoder);
    free_image(&found.image), free_file(&file);
}

TEST(a_whole_picture_after_a_false_start_wins)
{
    size_t stride = (size_t)(100 / seed_count(100) | 1); /* Odd, so that sizes go on alternating. */
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        File first = picture(kind, 1), whole = picture(kind, 2);
        JfifImage expected = decode_whole(whole, I420);
        for (size_t size = 2; size < first.size - 2; size += stride * (size < 700 ? 1 : 37)) {
            note("kind %zu, cut at %zu", kind, size);
            File file = {0};
            for (size_t starts = 1 + size % 2; starts > 0; starts--)
                append(&file, (JfifBytes){first.data, size});
            append(&file, bytes_of(whole));
            expect_picture(file, &expected);
        }
        free_image(&expected), free_file(&first), free_file(&whole);
    }
}

TEST(neither_a_stale_picture_nor_a_thumbnail_takes_a_pictures_place)
{
    File first = picture(0, 1), other = picture(0, 2),
         file = copy_file((JfifBytes){first.data, first.size - 2});
    JfifImage expected = decode_whole(first, I420);
    append(&file, bytes_of(other));
    expect_picture(file, &expected);

    splice(&other, 0, 0, TEXT("Exif\0\0"));
    insert_segment(&first, 20, MARKER_APP1, bytes_of(other));
    cut(&first, first.size - 100);
    Decoded found = decode(first, I420);
    CHECK(found.status == JFIF_DAMAGED &&
          largest_difference_in(&found.image, &expected, 0, 16) == 0);
    free_image(&found.image), free_image(&expected), free_file(&first), free_file(&other);
}

static const uint8_t zeros[20000];

TEST(a_cut_frame_padded_with_zeros_is_damaged)
{
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        File file = picture(kind, 1);
        JfifImage intact = decode_whole(file, I420);
        cut(&file, file.size * 3 / 4);
        append(&file, (JfifBytes){zeros, sizeof zeros});
        /* A depayloader or a parser may add an EOI. Then only the usual tables can tell. */
        for (int has_eoi = 0; has_eoi <= (kind < 2); has_eoi++, append(&file, TEXT("\xff\xd9"))) {
            note("kind %zu", kind);
            Decoded found = decode(file, I420);
            CHECK(found.status == JFIF_DAMAGED);
            CHECK(kind > 1 || (get(&found.image, 0, WIDTH - 1, HEIGHT - 1) == 128 &&
                               largest_difference_in(&found.image, &intact, 0, 16) == 0));
            free_image(&found.image);
        }
        free_image(&intact), free_file(&file);
    }
}

TEST(a_whole_frame_is_whole_whatever_zeros_it_ends_in)
{
    for (int seed = 0; seed < seed_count(140); seed++) {
        size_t kind = (size_t)seed % COUNT_OF(kinds);
        bool is_flat = seed % 2;
        note("seed %d", seed);
        File file = encode_pattern(kinds[kind], I420, 160 + 16 * (seed / 14), 64,
                                   is_flat ? FLAT : SHADES, (uint64_t)seed);
        JfifImage expected = decode_whole(file, I420);
        cut(&file, file.size - 2);
        /* Where a flat picture's own codes are zeros, padding is like more of it. */
        if (!is_flat || kind < 2)
            append(&file, (JfifBytes){zeros, sizeof zeros});
        expect_picture(file, &expected);
        free_image(&expected);
    }
}

static File with_height(size_t kind, int height)
{
    File file = picture(kind, 1);
    size_t at = 0;
    for (int code = MARKER_SOF0; !at; code++)
        at = find_marker(file, code, 0);
    file.data[at + 5] = (uint8_t)(height >> 8);
    file.data[at + 6] = (uint8_t)height;
    return file;
}

TEST(a_scanners_rows_are_counted)
{
    static const int heights[] = {0, 65535, 65000, 32767, 9999};
    for (size_t kind = 0; !kinds[kind].coding.arithmetic; kind++) {
        File plain = picture(kind, 1);
        JfifImage expected = decode_whole(plain, I420);
        for (size_t i = 0; i < COUNT_OF(heights); i++) {
            note("kind %zu, height %d", kind, heights[i]);
            expect_picture(with_height(kind, heights[i]), &expected);
        }
        free_image(&expected), free_file(&plain);
    }
}

TEST(a_page_that_is_cut_short_is_damaged_and_a_video_frame_keeps_its_size)
{
    File page = with_height(0, 65535), frame = with_height(0, 2 * HEIGHT);
    cut(&page, page.size - 20);
    Decoded found = decode(page, I420);
    CHECK(found.status == JFIF_DAMAGED && found.info.height == HEIGHT);
    free_image(&found.image);
    found = decode(frame, I420);
    CHECK(found.status == JFIF_DAMAGED && found.info.height == 2 * HEIGHT);
    free_image(&found.image), free_file(&page), free_file(&frame);
}
