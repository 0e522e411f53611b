/* SPDX-License-Identifier: MIT */
/* Turning, cropping and coding again, checked coefficient by coefficient. */
#include "support/recoding.h"
#include "support/allocations.h"
#include "support/blocks.h"
#include "support/random_files.h"
#include "support/threads.h"
#include "support/views.h"

/* One axis of the turned frame, in blocks of one component. */
typedef struct {
    int size, first, last;
    bool mirrors;
} Side;

static Side side_of(int pixels, int most, int factor, bool mirrors, int near, int far)
{
    int whole = pixels / (8 * most);
    mirrors &= whole > 0;
    pixels = mirrors ? whole * 8 * most : pixels;
    return (Side){pixels - far - near / (8 * most) * 8 * most, near / (8 * most) * factor,
                  whole * factor - 1, mirrors};
}

static int old_index(Side side, int index)
{
    return side.mirrors ? side.last - side.first - index : side.first + index;
}

static void check_component(const Coefficients *old, const Coefficients *result, int c,
                            JfifTurn turn, JfifCrop crop)
{
    const Frame *frame = &result->frame;
    Side across = side_of(turn.swaps ? old->frame.height : old->frame.width, frame->max_h,
                          frame->components[c].h, turn.mirrors_x, crop.left, crop.right);
    Side down = side_of(turn.swaps ? old->frame.width : old->frame.height, frame->max_v,
                        frame->components[c].v, turn.mirrors_y, crop.top, crop.bottom);
    CHECK(frame->width == across.size && frame->height == down.size);
    int columns = div_ceil(component_width(frame, c), 8),
        rows = div_ceil(component_height(frame, c), 8);
    for (int i = 0; i < columns * rows; i++) {
        int x = old_index(across, i % columns), y = old_index(down, i / columns);
        const int16_t *found = unit_in(result, c, i % columns, i / columns),
                      *from = turn.swaps ? unit_in(old, c, y, x) : unit_in(old, c, x, y);
        for (int k = 0; k < BLOCK_SIZE; k++) {
            int u = k % 8, v = k / 8, at = turn.swaps ? zigzag_of(v, u) : zigzag_of(u, v);
            int sign = (across.mirrors && u % 2) != (down.mirrors && v % 2) ? -1 : 1;
            CHECK(found[zigzag_of(u, v)] == sign * from[at] &&
                  result->quant[c].steps[zigzag_of(u, v)] == old->quant[c].steps[at]);
        }
    }
}

TEST(any_turn_and_crop_of_any_frame_moves_every_coefficient)
{
    JfifRecoder *recoders[2] = {jfif_recoder_new(JFIF_CPU_C), jfif_recoder_new(jfif_cpu_detect())};
    Coefficients old = {0}, result = {0};
    int done = 0;
    for (int seed = 0; seed < seed_count(300); seed++) {
        note("seed %d", seed);
        Random random = {(uint64_t)seed};
        File file = seed % 3 ? random_blocks_file(&old, &random)
                             : random_baseline(&random, seed / 3, 100 + seed, 400 - seed);
        read_coefficients(&old, file);
        JfifRecoderSettings settings = random_coding(&random);
        settings.turn = turn_number(seed % 8);
        settings.edges = JFIF_EDGES_TRIM;
        settings.grey = seed % 3 == 0 && one_in(&random, 4);
        if (one_in(&random, 2))
            settings.crop = (JfifCrop){seed % 37, seed % 5, seed % 41, seed % 11};
        JfifDecoderSettings shared = {.threads = test_threads(3)};
        shared.threads.pixels_per_thread = 64;
        shared.threads.bytes_per_lane = 200;
        Recoded plain = recode_with(recoders[0], (JfifDecoderSettings){0}, settings, file),
                fast = recode_with(recoders[1], shared, settings, file);
        CHECK(plain.status == fast.status && same_bytes(bytes_of(plain.file), bytes_of(fast.file)));
        CHECK(plain.status == JFIF_OK || strstr(plain.message.text, "leave nothing"));
        if (plain.status == JFIF_OK) {
            read_coefficients(&result, plain.file);
            CHECK(result.frame.component_count == (settings.grey ? 1 : old.frame.component_count));
            CHECK(plain.format.width == result.frame.width &&
                  plain.format.height == result.frame.height &&
                  plain.format.format.sof == frame_sof(&result.frame));
            for (int c = 0; c < result.frame.component_count; c++)
                check_component(&old, &result, c, settings.turn, settings.crop);
            done++;
        }
        free_file(&file), free_file(&plain.file), free_file(&fast.file);
    }
    CHECK(done > seed_count(220));
    jfif_coefficients_free(&old), jfif_coefficients_free(&result);
    jfif_recoder_free(recoders[0]), jfif_recoder_free(recoders[1]);
}

static double psnr_of_view(File file, File turned, JfifView view, Layout layout)
{
    JfifImage whole = decode_whole(file, layout), shown = decode_whole(turned, layout);
    JfifImage wanted = new_image(layout, shown.width, shown.height, 0);
    int width = view.turn.swaps ? whole.height : whole.width,
        height = view.turn.swaps ? whole.width : whole.height;
    for (int i = 0; i < 3 * shown.width * shown.height; i++) {
        int x = i / 3 % shown.width, y = i / 3 / shown.width;
        int u = view.turn.mirrors_x ? width - 1 - view.left - x : view.left + x,
            v = view.turn.mirrors_y ? height - 1 - view.top - y : view.top + y;
        put(&wanted, i % 3, x, y,
            get(&whole, i % 3, view.turn.swaps ? v : u, view.turn.swaps ? u : v));
    }
    double score = psnr(&shown, &wanted);
    note("%.1f dB", score);
    free_image(&whole), free_image(&shown), free_image(&wanted);
    return score;
}

TEST(a_turn_keeps_every_pixel_and_a_crop_can_be_exact)
{
    static const Layout layouts[] = {I420, Y42B, Y444, Y41B};
    JfifRecoder *plain_recoder = jfif_recoder_new(JFIF_CPU_C),
                *fast_recoder = jfif_recoder_new(jfif_cpu_detect());
    for (int seed = 0; seed < seed_count(160); seed++) {
        Random random = {(uint64_t)seed};
        int width = random_int(&random, 40, 300), height = random_int(&random, 40, 90);
        JfifEncoderSettings coding = {92, .coding.precision = seed % 5 ? 8 : 12,
                                      .coding.mode =
                                          seed % 3 ? JFIF_MODE_SEQUENTIAL : JFIF_MODE_PROGRESSIVE};
        File file =
            encode_pattern(coding, layouts[seed / 8 % 4], width, height, SCENE, (uint64_t)seed);
        JfifRecoderSettings settings = jfif_cleaning();
        settings.turn = turn_number(seed % 8);
        settings.crops_exactly = one_in(&random, 3);
        if (settings.crops_exactly)
            settings.crop = (JfifCrop){seed % 19, seed % 5, seed % 17, seed % 3};
        JfifDecoderSettings shared = {.threads = test_threads(3)};
        shared.threads.pixels_per_thread = 64;
        Recoded plain = recode_with(plain_recoder, (JfifDecoderSettings){0}, settings, file),
                fast = recode_with(fast_recoder, shared, settings, file);
        note("seed %d", seed);
        CHECK(plain.status == JFIF_OK && same_bytes(bytes_of(plain.file), bytes_of(fast.file)));
        JfifCrop crop = settings.crop;
        CHECK(plain.format.width ==
              (settings.turn.swaps ? height : width) - crop.left - crop.right);
        CHECK(plain.format.height ==
              (settings.turn.swaps ? width : height) - crop.top - crop.bottom);
        CHECK(psnr_of_view(file, plain.file, (JfifView){settings.turn, crop.left, crop.top}, Y444) >
              38);
        free_file(&file), free_file(&plain.file), free_file(&fast.file);
    }
    jfif_recoder_free(plain_recoder), jfif_recoder_free(fast_recoder);
}

/* As 1080 rows do, 40 make whole blocks of luma and half a block of chroma. */
TEST(only_a_component_that_leaves_the_grid_is_coded_again)
{
    File file = encode_pattern((JfifEncoderSettings){75}, I420, 64, 40, SCENE, 1);
    JfifRecoderSettings settings = jfif_cleaning();
    settings.turn.mirrors_y = true;
    Recoded once = recode(settings, file), twice = recode(settings, once.file);
    CHECK(once.format.height == 40 && once.format.shifted_components == 2);
    Coefficients old = {0}, result = {0};
    read_coefficients(&old, file);
    read_coefficients(&result, once.file);
    CHECK(result.quant[1].steps[5] == old.quant[1].steps[5] / 2);
    read_coefficients(&result, twice.file);
    CHECK(memcmp(old.quant, result.quant, sizeof *old.quant) == 0);
    CHECK(memcmp(old.planes[0], result.planes[0], sizeof(int16_t) * 64 * 40) == 0);

    settings.edges = JFIF_EDGES_STRICT;
    Recoded refused = recode(settings, file);
    CHECK(refused.status == JFIF_BAD_SETTINGS && strstr(refused.message.text, "64x40"));
    settings.grey = true;
    Recoded grey = recode(settings, file);
    CHECK(grey.status == JFIF_OK && grey.format.height == 40);
    free_file(&file), free_file(&once.file), free_file(&twice.file), free_file(&grey.file);
    jfif_coefficients_free(&old), jfif_coefficients_free(&result);
}

/* A 12-bit scan under an 8-bit header has values that no standard table has a code for. */
TEST(coefficients_beyond_their_range_are_brought_within_it)
{
    Frame frame = {PROCESS_SEQUENTIAL,   .precision = 12,           .width = 16, .height = 8,
                   .component_count = 1, .components = {{1, 1, 1}}, .max_h = 1,  .max_v = 1};
    Coefficients old = {0}, result = {0};
    CHECK(reserve_whole_frame(&old, &frame));
    for (int i = 0; i < 2 * BLOCK_SIZE; i++) {
        old.planes[0][i] = i < BLOCK_SIZE ? 16383 : -16383;
        old.quant[0].steps[i % BLOCK_SIZE] = 1;
    }
    File file = code_as_file(&old, &(Coding){true, .kernels = &jfif_kernels_c, .threads.count = 1});
    file.data[find_marker(file, MARKER_SOF0 + 1, 0) + 4] = 8;
    JfifRecoderSettings settings = jfif_cleaning();
    settings.huffman = JFIF_HUFFMAN_STANDARD;
    Recoded recoded = recode(settings, file);
    CHECK(recoded.status == JFIF_OK);
    read_coefficients(&result, recoded.file);
    CHECK(result.planes[0][0] == 1023 && result.planes[0][63] == 1023 &&
          result.planes[0][64] == -1024 && result.planes[0][65] == -1023);
    free_file(&file), free_file(&recoded.file);
    jfif_coefficients_free(&old), jfif_coefficients_free(&result);
}

static File two_fields(void)
{
    File frame = {0};
    for (int parity = 0; parity < 2; parity++) {
        File field =
            encode_pattern((JfifEncoderSettings){90}, Y444, 64, 32, SCENE, (uint64_t)parity);
        insert_segment(&field, 2, MARKER_APP0, parity ? TEXT("AVI1\2") : TEXT("AVI1\1"));
        append(&frame, bytes_of(field));
        free_file(&field);
    }
    return frame;
}

TEST(two_fields_are_mirrored_and_cropped_as_one_frame)
{
    File frame = two_fields();
    JfifImage whole = decode_whole(frame, GRAY8);
    for (int number = 0; number < 8; number++) {
        note("turn %d", number);
        JfifRecoderSettings settings = jfif_cleaning();
        settings.turn = turn_number(number);
        settings.crop = (JfifCrop){.left = 8, .top = 20, .bottom = 6};
        Recoded recoded = recode(settings, frame);
        CHECK(recoded.status == (settings.turn.swaps ? JFIF_BAD_SETTINGS : JFIF_OK));
        if (settings.turn.swaps)
            continue;
        Decoded shown = decode(recoded.file, GRAY8);
        CHECK(shown.status == JFIF_OK && shown.info.height == 42 && recoded.format.height == 42);
        CHECK(shown.info.fields == recoded.format.fields &&
              shown.info.fields ==
                  (settings.turn.mirrors_y ? JFIF_FIELDS_BOTTOM_FIRST : JFIF_FIELDS_TOP_FIRST));
        for (int i = 0; i < 56 * 42; i++) {
            int x = 8 + i % 56, y = 16 + i / 56;
            int difference = get(&shown.image, 0, i % 56, i / 56) -
                             get(&whole, 0, settings.turn.mirrors_x ? 63 - x : x,
                                 settings.turn.mirrors_y ? 63 - y : y);
            CHECK(difference >= -1 && difference <= 1);
        }
        free_image(&shown.image), free_file(&recoded.file);
    }
    free_image(&whole), free_file(&frame);
}

TEST(a_failed_allocation_costs_one_frame_and_a_steady_stream_makes_none)
{
    File file = encode_pattern((JfifEncoderSettings){85}, I420, 200, 120, SCENE, 1);
    for (int kind = 0; kind < 3; kind++) {
        JfifRecoderSettings settings = jfif_cleaning();
        settings.turn.swaps = settings.turn.mirrors_x = kind > 0;
        settings.mode = kind == 2 ? JFIF_MODE_PROGRESSIVE : JFIF_AS_INPUT;
        Recoded expected = recode(settings, file);
        for (long fail_at = 1, made = 1; fail_at <= made; fail_at++) {
            note("kind %d, allocation %ld", kind, fail_at);
            JfifRecoder *recoder = jfif_recoder_new(jfif_cpu_detect());
            for (int round = 0; round < 3; round++) {
                watch_allocations(round ? 0 : fail_at);
                Recoded found = recode_with(recoder, (JfifDecoderSettings){0}, settings, file);
                made = round ? made : allocations.count + (allocations.count >= fail_at);
                CHECK((round == 0 && found.status == JFIF_NO_MEMORY) ||
                      same_bytes(bytes_of(found.file), bytes_of(expected.file)));
                free_file(&found.file);
            }
            CHECK(allocations.count == 0);
            jfif_recoder_free(recoder);
        }
        free_file(&expected.file);
    }
    free_file(&file);
}
