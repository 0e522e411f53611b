/* SPDX-License-Identifier: MIT */
/* Refusals, and memory. */
#include "support/coding.h"
#include "support/random_files.h"
#include "support/splitting.h"
#include "support/threads.h"

#include "support/allocations.h"
#include "syntax/markers.h"

static File small_file(JfifMode mode)
{
    return encode_pattern((JfifEncoderSettings){.quality = 80, .coding.mode = mode}, I420, 32, 32,
                          SCENE, 1);
}

static void check_refused(File file, JfifDecoderSettings settings, JfifStatus status,
                          const char *words)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    watch_allocations(0);
    Decoded decoded = decode_with(decoder, settings, file, I420);
    note("%s", decoded.message.text);
    CHECK(decoded.status == status && strstr(decoded.message.text, words) &&
          allocations.bytes < 200000);
    jfif_decoder_free(decoder);
    free_file(&file);
}

static File with_frame_header(size_t offset, JfifBytes bytes)
{
    File file = small_file(JFIF_MODE_SEQUENTIAL);
    splice(&file, find_marker(file, MARKER_SOF0, 0) + offset, bytes.size, bytes);
    return file;
}

TEST(limits_refuse_at_once_and_name_themselves)
{
    check_refused(with_frame_header(5, TEXT("\xea\x60\xea\x60")),
                  (JfifDecoderSettings){.max_pixels = 1 << 28}, JFIF_TOO_MANY_PIXELS,
                  "60000x60000 is over max-pixels");
    check_refused(with_frame_header(5, TEXT("\xff\xff\xff\xff")),
                  (JfifDecoderSettings){.max_pixels = 1 << 28}, JFIF_TOO_MANY_PIXELS, "max-pixels");
    check_refused(with_frame_header(5, TEXT("\x3e\x80\x3e\x80")), (JfifDecoderSettings){0},
                  JFIF_NO_DATA, "next to no data");
    check_refused(small_file(JFIF_MODE_SEQUENTIAL), (JfifDecoderSettings){.max_frame_size = 100},
                  JFIF_TOO_MANY_BYTES, "max-frame-size");
    check_refused(small_file(JFIF_MODE_PROGRESSIVE), (JfifDecoderSettings){.max_scans = 3},
                  JFIF_TOO_MANY_SCANS, "max-scans");
}

TEST(what_is_not_a_picture_is_refused_by_name)
{
    const JfifDecoderSettings any = {0};
    check_refused(copy_file(TEXT("")), any, JFIF_NO_DATA, "empty");
    check_refused(copy_file(TEXT("\x89PNG\r\n\x1a\n\xff\xd8")), any, JFIF_NOT_JPEG, "PNG");
    check_refused(copy_file(TEXT("\0\0\0\x0cjP  \r\n\x87\n")), any, JFIF_NOT_JPEG, "JPEG 2000");
    check_refused(copy_file(TEXT("\xff\x0a\x12\x34")), any, JFIF_NOT_JPEG, "JPEG XL");
    check_refused(copy_file(TEXT("\xff\xda\0\x08\1\1\0\0\x3f\0data")), any, JFIF_NOT_JPEG,
                  "start marker");
    check_refused(with_frame_header(1, TEXT("\xf7")), any, JFIF_UNSUPPORTED, "JPEG-LS");
    check_refused(with_frame_header(9, TEXT("\2")), any, JFIF_UNSUPPORTED, "2 components");
    check_refused(with_frame_header(2, TEXT("\0\x17\x08\0\1\0\1\5")), any, JFIF_UNSUPPORTED,
                  "5 components");
    check_refused(with_frame_header(4, TEXT("\x09")), any, JFIF_BAD_HEADER, "9 bits");
    File rowless = with_frame_header(5, TEXT("\0\0"));
    cut(&rowless, scan_data_start(rowless) + 4);
    check_refused(rowless, any, JFIF_BAD_HEADER, "DNL");
    check_refused(with_frame_header(7, TEXT("\0\0")), any, JFIF_BAD_HEADER, "width");
    check_refused(with_frame_header(11, TEXT("\x51")), any, JFIF_BAD_HEADER, "sampling");
}

TEST(an_oversized_frame_in_a_stream_costs_only_itself)
{
    File stream = encode_pattern((JfifEncoderSettings){.quality = 90}, I420, 200, 200, NOISE, 1),
         next = small_file(JFIF_MODE_SEQUENTIAL);
    cut(&stream, stream.size - 2);
    append(&stream, bytes_of(next));
    Split split = split_stream(stream, 500, (JfifSplitterSettings){.max_frame_size = 3000});
    CHECK(split.oversized == 1 && split.count == 1 &&
          same_bytes(bytes_of(split.frames[0]), bytes_of(next)));
    free_split(&split), free_file(&stream), free_file(&next);
}

static void check_starved_decoding(File file, long fail_at)
{
    JfifImage expected = decode_whole(file, RGB);
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    for (long starve = fail_at;; starve = 0) {
        watch_allocations(starve);
        Decoded decoded = decode_with(decoder, (JfifDecoderSettings){0}, file, RGB);
        CHECK(decoded.status == (starve && allocations.count >= starve ? JFIF_NO_MEMORY : JFIF_OK));
        CHECK(decoded.status != JFIF_OK || largest_difference(&decoded.image, &expected) == 0);
        free_image(&decoded.image);
        if (!starve)
            break;
    }
    jfif_decoder_free(decoder);
    free_image(&expected);
}

TEST(a_failed_allocation_costs_one_frame)
{
    JfifImage image = new_pattern(I420, 70, 40, SCENE, 1);
    for (int seed = 0; seed < seed_count(30); seed++) {
        JfifEncoderSettings settings = random_settings(&(Random){(uint64_t)seed}, I420);
        settings.thumbnail = (JfifThumbnailKind)(seed % 3);
        File expected = encode(settings, &image);
        for (long fail_at = 1; fail_at < 40; fail_at++) {
            note("seed %d, allocation %ld", seed, fail_at);
            JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
            JfifEncoded encoded;
            JfifMessage message;
            watch_allocations(fail_at);
            JfifStatus status = jfif_encoder_encode(
                encoder, &settings, &(JfifEncoderInput){.image = image}, &encoded, &message);
            CHECK(status == (allocations.count >= fail_at ? JFIF_NO_MEMORY : JFIF_OK));
            watch_allocations(0);
            File file = encode_with(encoder, settings, (JfifEncoderInput){.image = image});
            CHECK(same_bytes(bytes_of(file), bytes_of(expected)));
            check_starved_decoding(file, fail_at);
            jfif_encoder_free(encoder);
            free_file(&file);
        }
        free_file(&expected);
    }
    free_image(&image);
}

TEST(a_steady_stream_allocates_nothing)
{
    JfifImage image = new_image(NV12, 640, 480, 0);
    for (int kind = 0; kind < 4; kind++) {
        JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        JfifThreads threads = test_threads(1 + kind % 2);
        for (int frame = 0; frame < 12; frame++) {
            if (frame == 6)
                watch_allocations(0);
            paint(&image, SCENE, (uint64_t)(frame % 3));
            File file =
                encode_with(encoder,
                            (JfifEncoderSettings){.quality = 85,
                                                  .coding.mode = (JfifMode)max_int(kind - 1, 0),
                                                  .threads = threads},
                            (JfifEncoderInput){.image = image});
            Decoded decoded = decode_with(
                decoder, (JfifDecoderSettings){.conceal_from_previous = true, .threads = threads},
                file, BGRX);
            free_image(&decoded.image), free_file(&file);
        }
        note("kind %d", kind);
        CHECK(allocations.count == 0);
        jfif_encoder_free(encoder);
        jfif_decoder_free(decoder);
    }
    free_image(&image);
}

/* Memory follows the width and the compressed size, so a low picture as wide as 8K shows it. */
TEST(working_memory_is_three_compressed_frames_and_4_mb_or_with_threads_10_each)
{
    for (int kind = 0; kind < 3; kind++) {
        int threads = 1 + kind % 2;
        File file = encode_pattern((JfifEncoderSettings){.quality = 90, .coding.mode = kind == 2},
                                   I420, 7680, 512, SCENE, 1);
        JfifDecoderSettings settings = {.conceal_from_previous = true,
                                        .threads = test_threads(threads)};
        watch_allocations(0);
        JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
        for (int frame = 0; frame < 2; frame++) {
            Decoded decoded = decode_with(decoder, settings, file, BGRX);
            CHECK(decoded.status == JFIF_OK);
            free_image(&decoded.image);
        }
        note("%zu bytes for a frame of %zu", (size_t)allocations.bytes, file.size);
        CHECK(allocations.bytes <
              3 * file.size + (threads > 1 ? (size_t)threads * 10000000 : 4000000));
        jfif_decoder_free(decoder);
        free_file(&file);
    }
}
