/* SPDX-License-Identifier: MIT */
/* What real cameras and programs do to a picture that is still whole. Each must decode, undamaged,
 * to the same pixels, in every process, as a buffer and in a byte stream. */
#include "support/coding.h"
#include "support/splitting.h"

#include "syntax/frame.h"

static size_t frame_header(File file)
{
    for (int code = MARKER_SOF0; code < MARKER_RST0; code++)
        if (is_frame_start(code) && find_marker(file, code, 0))
            return find_marker(file, code, 0);
    return 0;
}

static void before_each_restart(File *file, JfifBytes bytes)
{
    for (size_t at = file->size - 2; at > scan_data_start(*file); at--)
        if (file->data[at] == 0xff &&
            (is_restart(file->data[at + 1]) || file->data[at + 1] == MARKER_EOI))
            splice(file, at, 0, bytes);
}

static void surplus_before_markers(File *file)
{
    before_each_restart(file, TEXT("\x12\x00\x00\x5a"));
}

static void stuffed_ff_before_markers(File *file)
{
    before_each_restart(file, TEXT("\xff\x00"));
}

static void fill_before_markers(File *file)
{
    before_each_restart(file, TEXT("\xff\xff\xff"));
}

static void no_eoi(File *file)
{
    cut(file, file->size - 2);
}

static void two_eois(File *file)
{
    append(file, TEXT("\xff\xd9"));
}

static void fill_for_eoi(File *file)
{
    file->data[file->size - 1] = 0xff;
}

static void restart_before_eoi(File *file)
{
    splice(file, file->size - 2, 0, TEXT("\xff\xd3"));
}

static void stale_tail(File *file)
{
    append(file, TEXT("\0\0\0\0old\xff\xd2 data\xff\x00\xff\xd9 more \xff\xd9\xff"));
}

static void stray_bytes(File *file)
{
    splice(file, frame_header(*file), 0, TEXT("stray\xff\x00\xff\xff"));
    splice(file, 2, 0, TEXT("\x01\x02"));
    splice(file, 0, 0, TEXT("--boundary\r\n\xff"));
}

static void odd_segments(File *file)
{
    insert_segment(file, 2, MARKER_DHT, TEXT(""));
    insert_segment(file, 2, MARKER_DRI, TEXT("\0\0"));
    insert_segment(file, 2, MARKER_APP0 + 4,
                   TEXT("\0\0\1\xff\xd8\xff\xe0\xff\xda\xff\xd9\xff\xc0"));
    insert_segment(file, 2, MARKER_APP0, TEXT("JF"));
    insert_segment(file, 2, MARKER_APP0, TEXT("JFXX\0\x77unknown"));
    insert_segment(file, 2, MARKER_APP0, TEXT("AVI1\0"));
    insert_segment(file, 2, MARKER_APP14, TEXT("Adobe\0d\0\0\0\0"));
    insert_segment(file, 2, MARKER_COM, TEXT("first"));
}

static void frame_header_first(File *file)
{
    size_t at = frame_header(*file), size = segment_end(*file, at) - at;
    splice(file, 2, 0, (JfifBytes){file->data + at, size});
    splice(file, at + size, size, TEXT(""));
}

static void jpeg_inside_a_segment(File *file)
{
    File inner =
        encode_pattern((JfifEncoderSettings){.quality = 3, .coding.huffman = JFIF_HUFFMAN_OPTIMAL},
                       RGB, 9, 9, NOISE, 1);
    splice(&inner, 0, 0, TEXT("Exif\0\0"));
    insert_segment(file, frame_header(*file), MARKER_APP1, bytes_of(inner));
    free_file(&inner);
}

static void secondary_picture(File *file)
{
    File second = encode_pattern((JfifEncoderSettings){.quality = 50}, GRAY8, 9, 9, NOISE, 1);
    insert_segment(file, 2, MARKER_APP2,
                   TEXT("MPF\0MM\0*\0\0\0\x08\0\1\xb0\x01\0\4\0\0\0\1\0\0\0\2"));
    append(file, TEXT("\0\0\0"));
    append(file, bytes_of(second));
    free_file(&second);
}

static void renumber(File *file, const char *ids, bool frame_only)
{
    size_t frame = frame_header(*file);
    for (size_t c = 0; c < 3; c++)
        file->data[frame + 10 + 3 * c] = (uint8_t)ids[c];
    size_t scan;
    for (int n = 0; !frame_only && (scan = find_marker(*file, MARKER_SOS, n)); n++)
        for (size_t p = 0; p < file->data[scan + 4]; p++)
            file->data[scan + 5 + 2 * p] = (uint8_t)ids[file->data[scan + 5 + 2 * p] - 1];
}

static void ids_from_zero(File *file)
{
    renumber(file, "\0\1\2", false);
}

static void rgb_ids_under_jfif(File *file)
{
    renumber(file, "RGB", false);
    insert_segment(file, 2, MARKER_APP14, TEXT("Adobe\0d\0\0\0\0\0"));
}

static void ycck_flag_on_three_components(File *file)
{
    remove_segments(file, MARKER_APP0);
    insert_segment(file, 2, MARKER_APP14, TEXT("Adobe\0d\0\0\0\0\2"));
}

static void move_height_to_dnl(File *file, int declared)
{
    size_t frame = frame_header(*file), at = scan_data_start(*file);
    while (file->data[at] != 0xff || file->data[at + 1] == 0 || is_restart(file->data[at + 1]))
        at++;
    insert_segment(file, at, MARKER_DNL, (JfifBytes){file->data + frame + 5, 2});
    if (declared >= 0)
        file->data[frame + 5] = file->data[frame + 6] = (uint8_t)declared;
}

static void height_zero(File *file)
{
    move_height_to_dnl(file, 0);
}

static void height_largest(File *file)
{
    move_height_to_dnl(file, 0xff);
}

static void height_repeated(File *file)
{
    move_height_to_dnl(file, -1);
}

static void no_huffman_tables(File *file)
{
    remove_segments(file, MARKER_DHT);
}

static void repeated_ids(File *file)
{
    renumber(file, "\7\7\7", false);
}

static void ids_that_differ_in_the_scan(File *file)
{
    renumber(file, "\4\5\6", true);
}

static void junk_in_scan_header(File *file)
{
    splice(file, scan_data_start(*file) - 3, 3, TEXT("\x07\x00\x5d"));
}

static void wide_quantisation_values(File *file)
{
    size_t at = find_marker(*file, MARKER_DQT, 0);
    uint8_t wide[129] = {0x10};
    for (size_t k = 0; k < 64; k++)
        wide[2 + 2 * k] = file->data[at + 5 + k];
    insert_segment(file, segment_end(*file, at), MARKER_DQT, (JfifBytes){wide, sizeof wide});
    memset(file->data + at + 5, 1, 64);
}

/* Fills the luma DC table with a code of all ones, which T.81 reserves and some writers use. */
static void code_of_all_ones(File *file)
{
    size_t at = find_marker(*file, MARKER_DHT, 0);
    splice(file, segment_end(*file, at), 0, TEXT("\x0c"));
    file->data[at + 3]++;
    file->data[at + 5 + 8]++;
}

#define NAMED(function) .name = #function, function
static const struct {
    const char *name;
    void (*apply)(File *file);
    bool any_process;
} oddities[] = {
    {NAMED(fill_before_markers), true},
    {NAMED(two_eois), true},
    {NAMED(no_eoi), true},
    {NAMED(fill_for_eoi), true},
    {NAMED(restart_before_eoi), true},
    {NAMED(stale_tail), true},
    {NAMED(stray_bytes), true},
    {NAMED(odd_segments), true},
    {NAMED(frame_header_first), true},
    {NAMED(jpeg_inside_a_segment), true},
    {NAMED(secondary_picture), true},
    {NAMED(ids_from_zero), true},
    {NAMED(rgb_ids_under_jfif), true},
    {NAMED(ycck_flag_on_three_components), true},
    {NAMED(height_zero), true},
    {NAMED(height_largest), true},
    {NAMED(height_repeated), true},
    {NAMED(surplus_before_markers), false},
    {NAMED(stuffed_ff_before_markers), false},
    {NAMED(no_huffman_tables), false},
    {NAMED(repeated_ids), false},
    {NAMED(ids_that_differ_in_the_scan), false},
    {NAMED(junk_in_scan_header), false},
    {NAMED(wide_quantisation_values), false},
    {NAMED(code_of_all_ones), false},
};

static void check_whole(File file, const JfifImage *expected)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded found = decode_with(decoder, (JfifDecoderSettings){.max_pixels = 100000}, file, RGB);
    CHECK(found.status == JFIF_OK && largest_difference(expected, &found.image) == 0);
    free_image(&found.image);
    jfif_decoder_free(decoder);
}

TEST(oddities_cost_nothing)
{
    const JfifEncoderSettings kinds[] = {
        {.coding.restart_interval = 0},
        {.coding.restart_interval = 2},
        {.coding.restart_interval = 10},
        {.coding.restart_interval = 80},
        {.coding.separate_scans = true, .coding.restart_rows = 1},
        {.coding.mode = JFIF_MODE_PROGRESSIVE, .coding.restart_rows = 1},
        {.coding.mode = JFIF_MODE_LOSSLESS, .coding.restart_rows = 8},
        {.coding.arithmetic = true, .coding.restart_interval = 10},
        {.coding.precision = 12},
    };
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        JfifEncoderSettings settings = kinds[kind];
        settings.quality = 90;
        File plain = encode_pattern(settings, Y42B, 200, 90, SCENE, 1);
        JfifImage expected = decode_whole(plain, RGB);
        for (size_t i = 0; i < COUNT_OF(oddities); i++) {
            if (kind > 3 && !oddities[i].any_process)
                continue;
            note("%s, kind %zu", oddities[i].name, kind);
            File file = copy_file(bytes_of(plain));
            oddities[i].apply(&file);
            check_whole(file, &expected);
            append(&file, bytes_of(file));
            Split split = split_stream(file, 1 + i * i, (JfifSplitterSettings){0});
            CHECK(split.count == 2);
            check_whole(split.frames[0], &expected);
            check_whole(split.frames[1], &expected);
            free_split(&split), free_file(&file);
        }
        free_image(&expected), free_file(&plain);
    }
}

TEST(tables_only_data_serves_later_frames)
{
    File frame =
        encode_pattern((JfifEncoderSettings){.quality = 60, .coding.huffman = JFIF_HUFFMAN_OPTIMAL},
                       I420, 40, 40, SCENE, 1);
    JfifImage expected = decode_whole(frame, I420);
    File tables = copy_file((JfifBytes){frame.data, find_marker(frame, MARKER_SOS, 0)}),
         broken = copy_file(bytes_of(frame));
    remove_segments(&tables, MARKER_SOF0);
    append(&tables, TEXT("\xff\xd9"));
    remove_segments(&frame, MARKER_DQT);
    remove_segments(&frame, MARKER_DHT);
    memset(broken.data + find_marker(broken, MARKER_DQT, 0) + 5, 99, 64);
    broken.data[find_marker(broken, MARKER_SOS, 0) + 4] = 9;

    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    const JfifDecoderSettings settings = {0};
    CHECK(strstr(decode_with(decoder, settings, frame, I420).message.text,
                 "quantisation table 0 is missing"));
    CHECK(decode_with(decoder, settings, tables, I420).status == JFIF_TABLES_ONLY);
    /* Its tables must not stay. */
    CHECK(decode_with(decoder, settings, broken, I420).status == JFIF_BAD_HEADER);
    Decoded found = decode_with(decoder, settings, frame, I420);
    CHECK(found.status == JFIF_OK && largest_difference(&expected, &found.image) == 0);
    jfif_decoder_free(decoder);
    free_image(&expected), free_image(&found.image), free_file(&frame), free_file(&tables),
        free_file(&broken);
}
