/* SPDX-License-Identifier: MIT */
/* Which pictures of a byte stream are frames. */
#include "support/coding.h"
#include "support/splitting.h"

#include "syntax/markers.h"

static File picture(int side, int seed, bool has_exif)
{
    File file = encode_pattern((JfifEncoderSettings){.quality = 80}, I420, side, side, SCENE,
                               (uint64_t)seed);
    if (has_exif)
        insert_segment(&file, 2, MARKER_APP1, TEXT("Exif\0\0II*\0\x08\0\0\0\0\0\0\0\0\0"));
    return file;
}

static void add(File *stream, File file)
{
    append(stream, bytes_of(file));
    free_file(&file);
}

/* Takes the stream. */
static void expect_frames(File stream, JfifSplitterSettings settings, int count)
{
    for (size_t chunk = 1; chunk < 100000; chunk *= 16) {
        Split split = split_stream(stream, chunk, settings);
        note("%d frames, not %d, in chunks of %zu", split.count, count, chunk);
        CHECK(split.count == count && split.oversized == 0);
        free_split(&split);
    }
    free_file(&stream);
}

static const JfifSplitterSettings still = {0}, video = {.is_video = true};

static File photo_and(File next)
{
    File stream = picture(64, 1, true);
    add(&stream, next);
    return stream;
}

TEST(a_smaller_picture_without_exif_is_a_photos_preview)
{
    expect_frames(photo_and(picture(32, 2, false)), still, 1);
    expect_frames(photo_and(picture(32, 2, false)), video, 2);
    expect_frames(photo_and(picture(32, 2, false)),
                  (JfifSplitterSettings){.pictures = JFIF_PICTURES_ALL}, 2);
    expect_frames(photo_and(picture(32, 2, true)), still, 2);
    expect_frames(photo_and(picture(64, 2, false)), still, 2);
    expect_frames(photo_and(picture(64, 2, true)),
                  (JfifSplitterSettings){.pictures = JFIF_PICTURES_FIRST}, 1);

    File stream = {0};
    for (int i = 0; i < 3; i++) {
        add(&stream, photo_and(picture(48, 2, false)));
        add(&stream, picture(16, 3, false));
        cut(&stream, stream.size - 9);
    }
    expect_frames(stream, still, 3);
    stream = picture(64, 1, false);
    add(&stream, picture(32, 2, false));
    expect_frames(stream, still, 2);
}

TEST(noise_after_a_photo_is_nothing_and_costs_no_later_photo)
{
    for (int seed = 0; seed < 200; seed++) {
        Random random = {(uint64_t)seed};
        uint8_t noise[6000];
        random_fill(&random, noise, sizeof noise);
        for (int i = 0; i < 12; i++) {
            uint8_t *at = noise + random_int(&random, 0, sizeof noise - 2);
            at[0] = 0xff;
            at[1] = i < 3 ? MARKER_SOI : (uint8_t)random_int(&random, 0xc0, 0xfe);
        }
        File stream = {0};
        for (int i = 0; i <= seed % 2; i++) {
            add(&stream, picture(32, i, seed % 4 < 2));
            append(&stream, (JfifBytes){noise, sizeof noise});
        }
        expect_frames(stream, (JfifSplitterSettings){.max_frame_size = 2000}, 1 + seed % 2);
    }
}

TEST(noise_that_looks_like_headers_is_nothing_too)
{
    const JfifBytes noises[] = {
        TEXT("\xff\xd8\xff\xc0\0\x0b\x7b\x65\x71\x8f\x51\1\x2c\x51\x76\xff\xd9"),
        TEXT("\xff\xd8\xff\xc0\0\4\x7b\x65\xff\xdb\0\4\7\x2c\xff\xda\0\2\xb6\xff\xd9")};
    for (size_t i = 0; i < COUNT_OF(noises); i++)
        expect_frames(photo_and(copy_file(noises[i])), still, 1);
}

static void put_32(uint8_t *at, size_t value)
{
    for (int i = 0; i < 4; i++)
        at[i] = (uint8_t)(value >> 8 * i);
}

/* A photo whose index lists one more picture, of this size, so many bytes after its own end. */
static File indexed_photo(size_t gap, size_t size)
{
    enum { TIFF_AT = 10, ENTRIES_AT = 38, SECOND_ENTRY = 4 + ENTRIES_AT + 16 };
    uint8_t index[4 + ENTRIES_AT + 32] = "MPF\0II*\0\x08\0\0\0\2\0"
                                         "\x01\xb0\4\0\1\0\0\0\2\0\0\0"
                                         "\x02\xb0\7\0\x20\0\0\0\x26";
    File photo = picture(64, 1, false);
    put_32(index + SECOND_ENTRY + 4, size);
    put_32(index + SECOND_ENTRY + 8, photo.size + 4 + sizeof index + gap - TIFF_AT);
    insert_segment(&photo, 2, MARKER_APP2, (JfifBytes){index, sizeof index});
    return photo;
}

TEST(an_mpf_index_takes_only_the_pictures_that_it_lists)
{
    File same = picture(64, 2, true), small = picture(32, 2, true);
    const struct {
        size_t gap, size;
        File next;
        int frames;
    } cases[] = {
        {0, same.size, same, 2},         /* As listed. */
        {0, small.size + 500, small, 2}, /* Padded. */
        {700, small.size, small, 2},     /* Moved by an editor. */
        {0, same.size + 100, same, 3},   /* Stripped, and the next file lies in its place. */
        {0, same.size - 100, same, 3},   {700, same.size, same, 3}, {700, 40000, small, 3},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        File stream = indexed_photo(cases[i / 2].gap, cases[i / 2].size);
        append(&stream, bytes_of(cases[i / 2].next));
        add(&stream, picture(64, 3, false));
        expect_frames(stream, i % 2 ? video : still, cases[i / 2].frames);
    }
    /* A further picture that says what it is, and one after an index that cannot be read. */
    File stream = indexed_photo(700, 40000);
    insert_segment(&same, 2, MARKER_APP2,
                   TEXT("MPF\0II*\0\x08\0\0\0\1\0\x01\xb1\4\0\1\0\0\0\2\0\0\0"));
    add(&stream, same);
    expect_frames(stream, video, 1);
    stream = picture(64, 1, false);
    insert_segment(&stream, 2, MARKER_APP2, TEXT("MPF\0\0\0\0\0"));
    add(&stream, picture(64, 2, false));
    add(&stream, picture(64, 3, false));
    expect_frames(stream, still, 2);
    free_file(&small);
}

TEST(a_coarse_table_that_spells_soi_is_only_a_table)
{
    File file = picture(32, 1, false);
    splice(&file, find_marker(file, MARKER_DQT, 0) + 40, 4, TEXT("\xff\xd8\xff\xe0"));
    Split split = split_stream(file, 100, still);
    CHECK(split.count == 1 && split.frames[0].size == file.size);
    free_split(&split), free_file(&file);
}
