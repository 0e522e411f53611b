/* SPDX-License-Identifier: MIT */
/* Two fields in one frame. */
#include "support/coding.h"
#include "support/splitting.h"

#include "syntax/markers.h"

enum { WIDTH = 48, FIELD_HEIGHT = 35 };

static File field(int seed, int polarity)
{
    File file = encode_pattern((JfifEncoderSettings){.quality = 90}, I420, WIDTH, FIELD_HEIGHT,
                               SCENE, (uint64_t)seed);
    if (polarity)
        insert_segment(&file, 2, MARKER_APP0, polarity == 1 ? TEXT("AVI1\1") : TEXT("AVI1\2"));
    return file;
}

static void add_field(File *stream, int seed, int polarity)
{
    File file = field(seed, polarity);
    append(stream, bytes_of(file));
    append(stream, TEXT("\0\0"));
    free_file(&file);
}

static void check_lines(const JfifImage *frame, int parity, int seed)
{
    File file = field(seed, 0);
    JfifImage expected = decode_whole(file, RGB), lines = *frame;
    lines.height = FIELD_HEIGHT;
    for (int c = 0; c < 3; c++) {
        lines.channels[c].plane += parity * lines.channels[c].stride;
        lines.channels[c].stride *= 2;
    }
    CHECK(frame->height == 2 * FIELD_HEIGHT && largest_difference(&expected, &lines) == 0);
    free_image(&expected), free_file(&file);
}

static Decoded decode_pair(JfifDecoder *decoder, int first, int second, int container_height,
                           Layout layout)
{
    File file = {0};
    add_field(&file, 1, first);
    if (second >= 0)
        add_field(&file, 2, second);
    Decoded decoded = decode_with(
        decoder,
        (JfifDecoderSettings){.container_height = container_height, .conceal_from_previous = true},
        file, layout);
    free_file(&file);
    return decoded;
}

TEST(fields_are_woven)
{
    static const int cases[][4] = {{1, 2, 0, JFIF_FIELDS_TOP_FIRST},
                                   {2, 1, 0, JFIF_FIELDS_BOTTOM_FIRST},
                                   {0, 0, 2 * FIELD_HEIGHT, JFIF_FIELDS_TOP_FIRST}};
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        /* I420 has an odd number of chroma rows here. */
        Decoded decoded = decode_pair(decoder, cases[i][0], cases[i][1], cases[i][2], I420);
        CHECK(decoded.status == JFIF_OK && (int)decoded.info.fields == cases[i][3]);
        free_image(&decoded.image);
        decoded = decode_pair(decoder, cases[i][0], cases[i][1], cases[i][2], RGB);
        check_lines(&decoded.image, cases[i][0] == 2, 1);
        check_lines(&decoded.image, cases[i][0] != 2, 2);
        free_image(&decoded.image);
    }
    jfif_decoder_free(decoder);
}

static JfifImage weave(File *file, JfifFields order)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded decoded = decode_with(
        decoder, (JfifDecoderSettings){.container_height = 2 * FIELD_HEIGHT}, *file, RGB);
    CHECK(decoded.status == JFIF_OK && decoded.info.fields == order);
    jfif_decoder_free(decoder);
    free_file(file);
    return decoded.image;
}

TEST(avids_comment_names_the_first_field)
{
    for (int is_ntsc = 0; is_ntsc < 2; is_ntsc++) {
        File file = {0};
        add_field(&file, 1, 0);
        cut(&file, file.size - 4); /* Avid leaves out most of its EOIs. */
        add_field(&file, 2, 0);
        insert_segment(&file, 2, MARKER_COM,
                       is_ntsc ? TEXT("AVID\0\0\0\0\0\0\0\0\1\0\0")
                               : TEXT("AVID\0\0\0\0\0\0\0\0\2\0\0"));
        JfifImage frame = weave(&file, is_ntsc ? JFIF_FIELDS_BOTTOM_FIRST : JFIF_FIELDS_TOP_FIRST);
        check_lines(&frame, is_ntsc, 1);
        check_lines(&frame, !is_ntsc, 2);
        free_image(&frame);
    }
}

TEST(fields_under_one_header_are_split_by_rst1)
{
    for (int kind = 0; kind < 4; kind++) {
        JfifEncoderSettings settings = {.quality = 90, .coding.restart_interval = kind / 2 * 2};
        File file = encode_pattern(settings, I420, WIDTH, FIELD_HEIGHT, SCENE, 1);
        File second = encode_pattern(settings, I420, WIDTH, FIELD_HEIGHT, SCENE, 2);
        file.data[file.size - 1] = MARKER_RST0 + 1;
        append(&file, skip_bytes(bytes_of(second), kind % 2 ? find_marker(second, MARKER_SOS, 0)
                                                            : scan_data_start(second)));
        JfifImage frame = weave(&file, JFIF_FIELDS_TOP_FIRST);
        check_lines(&frame, 0, 1);
        check_lines(&frame, 1, 2);
        free_image(&frame), free_file(&second);
    }
}

TEST(a_missing_field_is_concealed)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (int polarity = 0; polarity < 2; polarity++) {
        Decoded whole = decode_pair(decoder, polarity, 2 * polarity, 2 * FIELD_HEIGHT, RGB);
        Decoded half = decode_pair(decoder, polarity, -1, 2 * FIELD_HEIGHT, RGB);
        CHECK(half.status == JFIF_DAMAGED && largest_difference(&whole.image, &half.image) == 0);
        free_image(&whole.image), free_image(&half.image);
    }
    jfif_decoder_free(decoder);
}

TEST(rows_that_the_container_lacks_are_left_out)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (Layout layout = I420; layout < LAYOUT_COUNT; layout++) {
        Decoded whole = decode_pair(decoder, 0, 0, 2 * FIELD_HEIGHT, layout);
        for (int height = 2 * FIELD_HEIGHT - 8; height < 2 * FIELD_HEIGHT; height++) {
            /* The second time, a field is missing and is concealed from the first. */
            for (int second = 0; second >= -1; second--) {
                Decoded cropped = decode_pair(decoder, 0, second, height, layout);
                note("layout %d, height %d", layout, height);
                JfifImage top = whole.image;
                top.height = height;
                CHECK(largest_difference(&cropped.image, &top) == 0);
                free_image(&cropped.image);
            }
        }
        free_image(&whole.image);
    }
    jfif_decoder_free(decoder);
}

TEST(a_wrong_container_height_is_not_interlace)
{
    static const int cases[][3] = {{0, 0, FIELD_HEIGHT + 3},
                                   {0, -1, 2 * FIELD_HEIGHT},
                                   {0, -1, 999},
                                   {1, -1, FIELD_HEIGHT},
                                   {1, -1, 0},
                                   {2, -1, 0},
                                   {1, -1, 999}};
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Decoded decoded = decode_pair(decoder, cases[i][0], cases[i][1], cases[i][2], RGB);
        CHECK(decoded.status == JFIF_OK && decoded.info.height == FIELD_HEIGHT &&
              decoded.info.fields == JFIF_FIELDS_NONE);
        free_image(&decoded.image);
    }
    jfif_decoder_free(decoder);
}

TEST(a_byte_stream_pairs_fields_and_stays_in_step)
{
    static const int polarities[] = {1, 2, 2, 1, 2, 1, 1, 2};
    static const JfifStatus expected[] = {JFIF_OK, JFIF_DAMAGED, JFIF_OK, JFIF_DAMAGED, JFIF_OK};
    File stream = {0};
    for (size_t i = 0; i < COUNT_OF(polarities); i++)
        add_field(&stream, polarities[i], polarities[i]);
    Split split = split_stream(stream, 5, (JfifSplitterSettings){0});
    CHECK(split.count == COUNT_OF(expected));
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (int i = 0; i < split.count; i++) {
        Decoded decoded = decode_with(decoder, (JfifDecoderSettings){0}, split.frames[i], RGB);
        CHECK(decoded.status == expected[i]);
        check_lines(&decoded.image, i == 1, i == 1 ? 2 : 1);
        free_image(&decoded.image);
    }
    jfif_decoder_free(decoder);
    free_split(&split), free_file(&stream);
}
