/* SPDX-License-Identifier: MIT */
#include "kernels/cases.h"

#include "entropy/write/huffman_tables.h"

#include <math.h>
#include <stdlib.h>

#define CASE(name)                                                                                 \
    static void run_##name(const Kernels *kernels, Workspace *space,                               \
                           __attribute__((unused)) Scribbles *scribbles)

static int block_count(const Workspace *space)
{
    return 1 + (space->count - 1) * MAX_BLOCKS / MAX_COUNT;
}

static McuRun mcu_run(Workspace *space, int16_t predictors[3])
{
    McuRun run = {.mcus = block_count(space) / 3, .slot_count = 3, .predictors = predictors};
    for (int slot = 0; slot < 3; slot++) {
        run.slots[slot].unit = space->blocks + (ptrdiff_t)slot * BLOCK_SIZE;
        run.slots[slot].step = (ptrdiff_t)3 * BLOCK_SIZE;
        run.slots[slot].part = slot;
        run.slots[slot].table_class = slot > 0;
    }
    return run;
}

/* Overflows hide at the ends of a range, so half of all draws are there. */
static int draw(Random *random, int low, int high)
{
    return one_in(random, 2) ? random_int(random, low, high) : one_in(random, 2) ? low : high;
}

/* Runs of black, white and pure colours, which give the largest sums. */
static void saturate_samples(Workspace *space, Random *random)
{
    uint8_t pattern[12] = {0};
    int period = random_int(random, 1, 4);
    for (size_t i = 0; i < sizeof space->in; i++) {
        if (i % 240 == 0)
            for (int k = 0; k < period; k++)
                pattern[k] = one_in(random, 3) ? 0 : 255;
        space->in[i] = pattern[i % (size_t)period];
    }
    for (size_t i = 0; i < COUNT_OF(space->sums); i++)
        space->sums[i] = (int16_t)(space->in[i] * FILTER_UNIT);
}

/* As pixel/colour_map.c allows: the magnitudes add up to less than 3.9. */
static void prepare_mix(Mix *mix, Random *random)
{
    int left = (39 << MIX_WEIGHT_BITS) / 10, first = random_int(random, 0, 2);
    for (int i = 0; i < 3; i++) {
        int weight = draw(random, -left, left);
        mix->weights[(first + i) % 3] = (int16_t)weight;
        left -= abs(weight);
    }
    mix->offset = (int16_t)draw(random, -4000, 20000);
}

static void prepare_bytes(Workspace *space, Random *random, bool typical)
{
    random_fill(random, space->in, sizeof space->in);
    int ff_odds = typical ? 150 : 1 << random_int(random, 0, 8);
    for (int i = 0; i < MAX_COUNT; i++) {
        if (space->in[i] == 0xff || one_in(random, ff_odds)) {
            space->in[i++] = 0xff;
            space->in[i] = !typical && one_in(random, 30) ? space->in[i] : 0;
        }
    }
    for (size_t i = 0; i < COUNT_OF(space->sums); i++)
        space->sums[i] = (int16_t)random_int(random, 0, 255 * FILTER_UNIT);
    for (int phase = 0; phase < 2; phase++) {
        int first = draw(random, 0, FILTER_UNIT), second = draw(random, 0, FILTER_UNIT - first);
        memcpy(
            space->filter.taps[phase],
            (int16_t[]){(int16_t)first, (int16_t)second, (int16_t)(FILTER_UNIT - first - second)},
            sizeof space->filter.taps[0]);
    }
    for (int i = 0; i < 3; i++)
        prepare_mix(&space->mixes[i], random);
    if (!typical && one_in(random, 3))
        saturate_samples(space, random);
}

static void fill_words(Random *random, int16_t *words, size_t size, int low, int high)
{
    for (size_t i = 0; i < size / sizeof *words; i++)
        words[i] = (int16_t)draw(random, low, high);
}

#define FILL(field, low, high) fill_words(random, (int16_t *)&(field), sizeof(field), low, high)

/* Any matrix from BT.601's to BT.2020's and beyond, between any two ranges. */
static void prepare_from_rgb(FromRgb *how, Random *random)
{
    double red = draw(random, 200, 310) / 1000.0, blue = draw(random, 50, 120) / 1000.0,
           green = 1 - red - blue, gain = draw(random, 858, 1165) / 1000.0 * (1 << 15);
    const double weights[3][3] = {{red, green, blue},
                                  {-red / (2 - 2 * blue), -green / (2 - 2 * blue), 0.5},
                                  {0.5, -green / (2 - 2 * red), -blue / (2 - 2 * red)}};
    bool is_blue_first = one_in(random, 2);
    for (int out = 0; out < 3; out++) {
        for (int i = 0; i < 3; i++)
            how->weights[out][i] = (int16_t)(weights[out][is_blue_first ? 2 - i : i] * gain);
        how->offsets[out] = (int16_t)(out ? draw(random, 16000, 17000) : draw(random, -600, 600));
    }
}

/* Anything that pixel/fusion.c would allow. */
static void prepare_colours(Workspace *space, Random *random)
{
    static const PixelLayout layouts[3] = {{4, 0}, {4, 1}, {3, 0}};
    space->to_rgb.layout = space->from_rgb.layout = layouts[space->choice % 3];
    FILL(space->to_rgb.outer, -INT16_MAX, INT16_MAX);
    FILL(space->to_rgb.green, -INT16_MAX, INT16_MAX);
    prepare_from_rgb(&space->from_rgb, random);
    FILL(space->luma_change.luma, 0, INT16_MAX);
    FILL(space->luma_change.chroma, -INT16_MAX, INT16_MAX);
    FILL(space->luma_change.neighbour, 0, 1 << 14);
    FILL(space->luma_change.offset, -8191, 8191);
    FILL(space->chroma_change.weights, -24575, 24575);
    FILL(space->chroma_change.offsets, -8191, 8191);
    memcpy(space->chroma_change.taps, space->filter.taps[0], sizeof space->chroma_change.taps);
}

static float random_float(Random *random, int most_stops_down)
{
    return ldexpf((float)random_int(random, -200, 1200) / 1000,
                  -random_int(random, 0, most_stops_down));
}

static void prepare_light(Workspace *space, Random *random)
{
    LightCurve *curve = &space->gain.curve;
    random_fill(random, &curve->root.terms[0][0][0], sizeof curve->root);
    curve->scale = random_float(random, 30);
    curve->offset = random_float(random, 8);
    space->gain.by_largest = space->choice % 2 == 0;
    for (int c = 0; c < 3; c++) {
        space->gain.weights[c] = random_float(random, 0);
        for (int i = 0; i < 3; i++)
            space->light_mix.weights[c][i] = random_float(random, 1);
        for (int x = 0; x < round_up(space->count, LIGHT_BATCH); x++)
            space->light[c][x] = random_float(random, 18);
    }
}

static void prepare_blocks(Workspace *space, Random *random, bool typical)
{
    int odds = typical ? 6 : 1 << random_int(random, 0, 6),
        peak = typical ? 7 : (1 << random_int(random, 1, 10)) - 1;
    for (size_t i = 0; i < COUNT_OF(space->blocks); i++)
        space->blocks[i] =
            (int16_t)(one_in(random, typical ? 1 + (int)(i % BLOCK_SIZE) / 3 : odds) &&
                              (!typical || i % BLOCK_SIZE < 28)
                          ? (typical ? random_int : draw)(random, -peak, peak)
                          : 0);
    bool has_flat_runs = !typical && one_in(random, 4);
    for (size_t i = 0; has_flat_runs && i < COUNT_OF(space->blocks) / 2; i++)
        space->blocks[i] = (int16_t)(i % BLOCK_SIZE ? 0 : random_int(random, -peak, peak));
    /* The inverse DCT has shortcuts for the upper half, and for the upper left quarter. */
    int shape = typical ? 0 : random_int(random, 0, 3);
    for (size_t i = 0; shape > 1 && i < COUNT_OF(space->blocks); i++) {
        int u = (int)(i % 8), v = (int)(i / 8 % 8);
        if ((v >= 4 || (shape == 3 && u >= 4)) && !one_in(random, 300))
            space->blocks[i - i % BLOCK_SIZE + (size_t)idct_index(u, v)] = 0;
    }
    bool is_wild = !typical && one_in(random, 3);
    for (int k = 0; k < BLOCK_SIZE; k++) {
        space->quant[k] = (uint16_t)draw(random, 1, is_wild ? UINT16_MAX : 16);
        space->reciprocals.of[k / 8][k % 8] = space->reciprocals.in_zigzag[k] =
            (int16_t)(fdct_gain(k / 8, k % 8) / draw(random, 1, peak / 4 + 1));
        space->quantiser.half_step[k] = (uint16_t)draw(random, 8, 2040);
        space->quantiser.delays[k] =
            (uint16_t)draw(random, 0, one_in(random, 2) ? 999 : UINT16_MAX);
        space->quantiser.reciprocal[k] = (uint16_t)draw(random, 257, UINT16_MAX);
    }
    for (int i = 0; i < MAX_COUNT; i++)
        space->tokens[i] = (Token){(uint16_t)(POSITIONS_PER_SLOT * random_int(random, 0, 9) +
                                              random_int(random, 1, one_in(random, 4) ? 870 : 9) +
                                              BLOCK_ENDED * one_in(random, 4)),
                                   (int16_t)random_next(random)};
}

void prepare_case(Workspace *space, Scribbles *scribbles, Random *random, bool typical)
{
    memset(space, 0, sizeof *space);
    space->count = typical ? MAX_COUNT : random_int(random, 1, one_in(random, 2) ? 200 : MAX_COUNT);
    space->choice = typical ? 0 : random_int(random, 0, 999);
    prepare_bytes(space, random, typical);
    prepare_colours(space, random);
    prepare_light(space, random);
    prepare_blocks(space, random, typical);
    ScanTables tables;
    jfif_standard_tables(&tables);
    jfif_code_book(&scribbles->book, &tables);
    McuRun run = mcu_run(space, (int16_t[3]){0});
    scribbles->listed = jfif_kernels_c.entropy.list_symbols(&scribbles->list, &run);
}

CASE(unstuff)
{
    Copied copied = kernels->entropy.unstuff(scribbles->bytes, space->in, (size_t)space->count);
    space->result = (uint64_t)copied.read << 32 | copied.written;
}

static void keep_bytes(Workspace *space, const Scribbles *scribbles)
{
    memcpy(space->out, scribbles->bytes, (uint32_t)space->result);
}

CASE(stuff)
{
    space->result = (uint64_t)(kernels->entropy.stuff(space->out, space->in, (size_t)space->count) -
                               space->out);
}

CASE(count_ff)
{
    space->result = kernels->entropy.count_ff(space->in, (size_t)space->count);
}

CASE(differing_bits)
{
    size_t size = 4 * (size_t)space->count;
    memset(space->out, 0x5a, size);
    space->out[(size_t)space->choice * 37 % size] = space->in[0];
    space->result = kernels->packing.differing_bits(space->out, size, 0x5a5a5a5a5a5a5a5a);
}

CASE(flatten)
{
    kernels->packing.flatten(space->out, space->in + 4, space->in, space->choice % 2 * 3,
                             space->count);
}

static void run_idct_sized(const Kernels *kernels, Workspace *space, int width, int height)
{
    int gaps = space->choice / 16 % 2;
    /* Damaged data can hold any coefficient at all. */
    if (space->choice % 7 == 6)
        memcpy(space->blocks, space->in, sizeof space->blocks);
    const LevelScale *const ranges[] = {NULL, &limited_luma, &limited_chroma};
    (width * height == BLOCK_SIZE ? kernels->dct.idct : kernels->dct.idct_scaled)(&(IdctRun){
        space->blocks, (ptrdiff_t)BLOCK_SIZE << gaps, (block_count(space) + gaps) >> gaps,
        space->quant, width, height, space->out + 1, 8 * MAX_BLOCKS + 3,
        .limited = width * height == BLOCK_SIZE ? ranges[space->choice % 3] : NULL});
}

CASE(idct)
{
    run_idct_sized(kernels, space, 8, 8);
}

CASE(idct_scaled)
{
    run_idct_sized(kernels, space, 8 >> (space->choice + 1) % 4, 8 >> (space->choice / 4 + 1) % 4);
}

CASE(fdct)
{
    /* Black and white give the largest coefficients. */
    for (size_t i = 0; space->choice % 3 == 1 && i < sizeof space->in; i++)
        space->in[i] = (space->choice % 2 ? space->in[i] : i / (size_t)space->choice) & 1 ? 255 : 0;
    kernels->dct.fdct(&(FdctRun){space->blocks_out, block_count(space),
                                 (FdctOutput)((space->choice / 6 + FDCT_QUANTISED) % 3),
                                 &space->reciprocals, space->in + 1, 8 * MAX_BLOCKS + 3});
}

CASE(add_noise)
{
    NoiseThresholds thresholds;
    NoiseRun run = {.count = block_count(space) / NOISE_BATCH * NOISE_BATCH, &thresholds};
    memcpy(space->blocks_out, space->in, sizeof space->blocks_out);
    for (ptrdiff_t y = 0; y < 8; y++) {
        run.samples[y] = space->in + 1 + (space->choice % 5 == 1 ? y / 3 : y) * 8 * MAX_BLOCKS;
        run.sums[y] = space->blocks_out + y * 8 * MAX_BLOCKS;
        for (int v = 0; v < 8; v++)
            thresholds.of[y][v] =
                (int16_t)(space->choice % 4 == 1 ? 4080
                                                 : space->in[8 * y + v] << space->choice % 5);
    }
    kernels->deblocking.add_noise(&run);
}

CASE(remove_noise)
{
    kernels->deblocking.remove_noise(space->out + 1, space->in + 3, (const int16_t *)space->tokens,
                                     space->count);
}

CASE(finish_blocks)
{
    kernels->dct.finish_blocks(space->blocks_out, (const int16_t *)space->in, &space->reciprocals,
                               block_count(space) / 2);
}

CASE(quantise)
{
    uint16_t lambdas[MAX_BLOCKS];
    for (int i = 0; i < MAX_BLOCKS; i++)
        lambdas[i] = (uint16_t)((space->in[i] + 1) << space->choice % 8);
    kernels->perceptual.quantise(space->blocks_out, space->blocks, &space->quantiser, lambdas,
                                 block_count(space));
    kernels->perceptual.quantise(space->blocks, space->blocks, &space->quantiser, lambdas,
                                 block_count(space) / 2);
}

CASE(sum_squares)
{
    int32_t sums[MAX_BLOCKS] = {0};
    uint16_t factors[BLOCK_SIZE];
    for (int k = 0; k < BLOCK_SIZE; k++)
        factors[k] = space->quant[k] % 5;
    kernels->perceptual.sum_squares(sums, space->blocks, factors, block_count(space));
    memcpy(space->out, sums, sizeof sums);
}

CASE(find_lost_squares)
{
    LostSquares lost[MAX_BLOCKS / 2] = {0};
    float steps[2][BLOCK_SIZE];
    for (int k = 0; k < 2 * BLOCK_SIZE; k++)
        steps[k % 2][k / 2] = (float)space->in[k] / 7;
    const int16_t *first = space->blocks, *second = first + MAX_BLOCKS / 2 * BLOCK_SIZE;
    kernels->perceptual.find_lost_squares(lost, &(ChromaRun){first + 3,
                                                             {first, second},
                                                             {second, first + 1},
                                                             {steps[0], steps[1]},
                                                             block_count(space) / 2});
    memcpy(space->out, lost, sizeof lost);
}

CASE(mask_above)
{
    for (ptrdiff_t i = 0; i < block_count(space); i++)
        space->result =
            space->result * 3 +
            kernels->blocks.mask_above((const int16_t *)space->tokens + i * 32,
                                       space->choice * 32) +
            kernels->blocks.mask_above(space->blocks + i * BLOCK_SIZE, space->choice % 4);
}

CASE(find_masks)
{
    uint64_t masks[MAX_BLOCKS] = {0};
    kernels->blocks.find_masks(
        masks, space->choice % 2 ? (const int16_t *)space->in : space->blocks, BLOCK_SIZE,
        (uint16_t)((space->choice % 3 ? 1 : 0xffff) << space->choice % 14), block_count(space) / 2);
    memcpy(space->out, masks, sizeof masks);
}

CASE(correct_blocks)
{
    uint64_t masks[MAX_BLOCKS];
    memcpy(masks, space->in, sizeof masks);
    kernels->blocks.correct_blocks(space->blocks, BLOCK_SIZE, masks, 1 << space->choice % 14,
                                   block_count(space));
}

CASE(unzigzag)
{
    kernels->dct.unzigzag(space->blocks_out, space->blocks, block_count(space));
}

CASE(turn_blocks)
{
    BlockTurn turn = {.swaps = space->choice % 4 != 1};
    int count = block_count(space) / 2, step = space->choice % 3 == 1 ? -1 : 2;
    set_block_range(&turn.range, space->choice % 5 == 1 ? 12 : 8);
    for (int k = 1; k < BLOCK_SIZE; k++)
        turn.negations[k] = (int16_t) - (space->in[k] & 1);
    kernels->blocks.turn_blocks(space->blocks_out,
                                space->blocks + (step < 0 ? (ptrdiff_t)count * BLOCK_SIZE : 0),
                                (ptrdiff_t)step * BLOCK_SIZE, &turn, count);
}

CASE(change_steps)
{
    StepChange change;
    uint16_t steps[BLOCK_SIZE];
    for (int k = 0; k < BLOCK_SIZE; k++)
        steps[k] = space->in[k];
    set_step_change(&change, steps, space->quant, 0.625F, space->choice % 2 ? 12 : 8);
    kernels->blocks.change_steps(space->blocks, &change, block_count(space));
}

CASE(sum_dc)
{
    kernels->entropy.sum_dc(space->tokens, (size_t)space->count,
                            (int[]){1 + space->choice % 4, 5, 6, 10}, space->quant);
}

CASE(find_dc)
{
    space->result = kernels->entropy.find_dc(scribbles->indices, space->tokens,
                                             (size_t)space->count, (uint32_t)space->choice);
}

static void keep_indices(Workspace *space, const Scribbles *scribbles)
{
    memcpy(space->out, scribbles->indices, (size_t)space->result * sizeof(uint32_t));
}

CASE(list_symbols)
{
    McuRun run = mcu_run(space, space->blocks_out);
    memset(space->blocks_out, 0, 3 * sizeof *space->blocks_out);
    space->result = kernels->entropy.list_symbols(&scribbles->list, &run);
}

/* Values of every size up to `most`. */
static void widen_blocks(Workspace *space, int most)
{
    for (size_t i = 0; i < COUNT_OF(space->blocks); i++)
        if (space->blocks[i])
            space->blocks[i] = (int16_t)clamp_int(space->blocks[i] * (1 << space->in[i] % 16),
                                                  -most - (most == INT16_MAX), most);
}

CASE(list_wide_symbols)
{
    McuRun run = mcu_run(space, space->blocks_out);
    widen_blocks(space, (1 << 14) - 1);
    memset(space->blocks_out, 0, 3 * sizeof *space->blocks_out);
    space->result = kernels->entropy.list_wide_symbols(&scribbles->list, &run);
}

CASE(list_differences)
{
    McuRun run = {space->count / 2, 1 + space->choice % 4};
    widen_blocks(space, INT16_MAX);
    for (int slot = 0; slot < run.slot_count; slot++) {
        run.slots[slot].unit = space->blocks + (ptrdiff_t)slot * MAX_COUNT / 2;
        run.slots[slot].step = slot == 0 && space->choice / 4 % 2 ? 2 : 1;
        run.slots[slot].table_class = slot > 0;
    }
    space->result = kernels->entropy.list_differences(&scribbles->list, &run);
}

CASE(idct_wide)
{
    int width = 8 >> space->choice / 2 % 4, height = 8 >> space->choice / 8 % 4;
    widen_blocks(space, space->choice % 3 ? 300 : INT16_MAX);
    kernels->dct.idct_wide(&(IdctRun){space->blocks, BLOCK_SIZE, block_count(space), space->quant,
                                      width, height, space->out + 1, 16 * MAX_BLOCKS + 2},
                           space->choice % 2 ? 0 : 2048);
}

CASE(fdct_wide)
{
    widen_blocks(space, 4095);
    kernels->dct.fdct_wide(space->blocks_out, space->blocks, (ptrdiff_t)8 * MAX_BLOCKS,
                           space->quant, block_count(space));
}

static Prediction prediction_for(Workspace *space)
{
    memcpy(space->sums, space->in, sizeof space->sums);
    return (Prediction){(space->choice + 1) % 8, 1 << space->choice % 16,
                        space->choice % 5 == 4 ? NULL : (const uint16_t *)space->sums + MAX_COUNT};
}

CASE(subtract_prediction)
{
    kernels->prediction.subtract(space->blocks_out, (const uint16_t *)space->sums, space->count,
                                 prediction_for(space));
}

CASE(add_prediction)
{
    kernels->prediction.add((uint16_t *)space->blocks_out, space->sums, space->count,
                            prediction_for(space));
}

static void keep_symbols(Workspace *space, const Scribbles *scribbles)
{
    memcpy(space->blocks, scribbles->list.symbols, (size_t)space->result * sizeof(uint16_t));
    memcpy(space->out, scribbles->list.extras, (size_t)space->result * sizeof(uint16_t));
}

CASE(write_symbols)
{
    BitWriter writer = {scribbles->bytes, 0, (unsigned)space->choice % 8};
    kernels->entropy.write_symbols(&writer, &scribbles->list, scribbles->listed, &scribbles->book);
    space->result =
        writer.pending | (uint64_t)writer.count << 32 | (uint64_t)(writer.next - scribbles->bytes);
}

#define ROWS(bytes)                                                                                \
    {                                                                                              \
        (bytes), (bytes) + MAX_COUNT + 1, (bytes) + 2 * MAX_COUNT + 2, (bytes) + 3 * MAX_COUNT + 3 \
    }

CASE(split)
{
    kernels->packing.split[4 - space->choice % 3]((uint8_t *[])ROWS(space->out), space->in,
                                                  space->count);
}

CASE(merge)
{
    kernels->packing.merge[4 - space->choice % 3](space->out, (const uint8_t *[])ROWS(space->in),
                                                  space->count);
}

CASE(split_pairs)
{
    kernels->packing.split_pairs((uint8_t *[])ROWS(space->out), space->in, space->choice % 2,
                                 space->count / 2);
}

CASE(merge_pairs)
{
    kernels->packing.merge_pairs(space->out, (const uint8_t *[])ROWS(space->in), space->choice % 2,
                                 space->count / 2);
}

CASE(mean)
{
    kernels->resampling.mean(space->out, space->in, space->in + MAX_COUNT, space->count);
}

CASE(merge_means)
{
    const uint8_t *rows[] = ROWS(space->in);
    kernels->resampling.merge_means(space->out, rows, rows + 2, space->count);
}

CASE(mix)
{
    for (int i = 0; i < 9; i++)
        if (space->choice % 2 && space->in[i] < 150)
            space->mixes[i / 3].weights[i % 3] = 0;
    kernels->colour.mix((uint8_t *[])ROWS(space->out), space->mixes, 3 - space->choice % 3,
                        (const uint8_t *[])ROWS(space->in), space->count);
}

CASE(multiply)
{
    kernels->colour.multiply(space->out, space->in, space->in + MAX_COUNT, space->count);
}

CASE(weigh_rows)
{
    kernels->resampling.weigh_rows(space->sums, space->in, space->in + MAX_COUNT,
                                   space->choice % (FILTER_UNIT + 1), space->count);
}

CASE(filter_keep)
{
    kernels->resampling.filter_keep(space->out, space->sums + 2, &space->filter, space->count);
}

CASE(filter_halve)
{
    kernels->resampling.filter_halve(space->out, space->sums + 2, &space->filter, space->count);
}

CASE(filter_double)
{
    kernels->resampling.filter_double(space->out, space->sums + 2, &space->filter, space->count);
}

#define SUMS(space) ((const int16_t *[]){(space)->sums + 2, (space)->sums + MAX_COUNT + 5})

CASE(to_rgb)
{
    kernels->colour.to_rgb(space->out, (const uint8_t *[])ROWS(space->in), &space->to_rgb,
                           space->count);
}

CASE(double_to_rgb)
{
    kernels->colour.double_to_rgb(space->out, space->in, SUMS(space), &space->to_rgb, space->count);
}

CASE(halve_in_light)
{
    uint8_t *rows[] = ROWS(space->out);
    kernels->colour.halve_in_light(rows, rows + 2,
                                   (const uint8_t *[]){space->in, space->in + MAX_COUNT + 1},
                                   &space->from_rgb, space->count);
}

CASE(halve_from_rgb)
{
    uint8_t *rows[] = ROWS(space->out);
    kernels->colour.halve_from_rgb(rows, rows + 2,
                                   (const uint8_t *[]){space->in, space->in + MAX_COUNT + 1},
                                   &space->from_rgb, space->count);
}

CASE(change_luma)
{
    kernels->colour.change_luma(space->out, space->in, SUMS(space), &space->luma_change,
                                space->count);
}

CASE(change_chroma)
{
    kernels->colour.change_chroma((uint8_t *[])ROWS(space->out), SUMS(space), &space->chroma_change,
                                  space->count);
}

/* Any size of element, in any of the eight ways, and now and then as one field of two. */
CASE(turn)
{
    static const int sizes[] = {1, 2, 3, 4, 1, 8};
    int size = sizes[space->count % COUNT_OF(sizes)], way = space->count / 6 % 8;
    RowTurn how = {space->in,
                   331,
                   space->out,
                   .width = 1 + space->count * 7 % (300 / size),
                   .height = 1 + space->count % 37,
                   .size = size};
    int gap = space->count % 11 ? 1 : 2;
    how.x_step = way & 4 ? (ptrdiff_t)how.height * gap * size + 1 : size;
    how.y_step = gap * (way & 4 ? size : (ptrdiff_t)how.width * size + 1);
    if (way & 1) {
        how.out += (how.width - 1) * how.x_step;
        how.x_step = -how.x_step;
    }
    if (way & 2) {
        how.out += (how.height - 1) * how.y_step;
        how.y_step = -how.y_step;
    }
    kernels->packing.turn(&how);
}

CASE(split_wide)
{
    kernels->packing.split_wide((uint8_t *[])ROWS(space->out), space->in, 4 >> space->choice % 3,
                                space->choice % 7, space->count / 2);
}

CASE(merge_wide)
{
    kernels->packing.merge_wide(space->out, (const uint8_t *[])ROWS(space->in),
                                4 >> space->choice % 3, space->choice % 7, space->count / 2);
}

CASE(mix_deep)
{
    DeepMix how = {3 - space->choice / 2 % 3,
                   {{0}},
                   7 - (unsigned)space->choice % 7,
                   space->choice % 2 == 0,
                   (1 << (2 + (space->choice + 6) % 15)) - 1};
    for (int o = 0; o < 3; o++) {
        memcpy(how.terms[o], space->light_mix.weights[o], sizeof space->light_mix.weights[o]);
        how.terms[o][3] = (float)space->mixes[o].offset / 64 - 200;
    }
    uint8_t *rows[3] = {space->out, space->out + 2 * MAX_COUNT + 1, space->out + 4 * MAX_COUNT + 2};
    kernels->colour.mix_deep(rows, &how, (const uint8_t *[])ROWS(space->in), space->count);
}

CASE(weigh_any_rows)
{
    kernels->resampling.weigh_any_rows(space->wide_sums, space->in, space->in + MAX_COUNT + 1,
                                       space->choice % (FILTER_UNIT + 1), space->choice % 2 == 0,
                                       space->count);
}

CASE(filter_any)
{
    static const int shapes[5][2] = {{2, 1}, {4, 1}, {1, 1}, {1, 2}, {1, 4}};
    AnyFilter filter = {shapes[space->choice % 5][0], shapes[space->choice % 5][1]};
    bool is_wide = space->choice % 2 == 0;
    for (int i = 0; i < 4 * FILTER_UNIT; i++)
        filter.taps[i % 4][space->in[i] % any_filter_taps(filter.advance)]++;
    for (size_t i = 0; i < COUNT_OF(space->wide_sums); i++)
        space->wide_sums[i] = space->sums[i] * (is_wide ? 257 : 1);
    kernels->resampling.filter_any(space->out, space->wide_sums, &filter, is_wide,
                                   space->count / filter.advance);
}

#define SIGNALS(words)                                                                             \
    {                                                                                              \
        (words), (words) + MAX_COUNT, (words) + 2 * MAX_COUNT, (space)->sums                       \
    }
#define LIGHT(space) ((float *[]){(space)->light[0], (space)->light[1], (space)->light[2]})

static int whole_batches(const Workspace *space)
{
    return round_up(space->count, LIGHT_BATCH);
}

CASE(split_signals)
{
    kernels->light.split_signals((int16_t *[])SIGNALS(space->blocks_out), space->in,
                                 3 + space->choice % 2, whole_batches(space));
}

CASE(merge_signals)
{
    kernels->light.merge_signals(space->out, (const int16_t *[])SIGNALS((const int16_t *)space->in),
                                 space->to_rgb.layout, space->count);
}

CASE(to_light)
{
    kernels->light.to_light(space->light[0], (const int16_t *)space->in, &space->gain.curve,
                            whole_batches(space));
}

CASE(from_light)
{
    kernels->light.from_light(space->blocks_out, space->light[0], &space->gain.curve.root,
                              whole_batches(space));
}

CASE(mix_light)
{
    kernels->light.mix_light(LIGHT(space), &space->light_mix, whole_batches(space));
}

CASE(scale_light)
{
    kernels->light.scale_light(LIGHT(space), &space->gain, whole_batches(space));
}

CASE(boost_light)
{
    kernels->light.boost_light(space->light[0], space->light[1], space->gain.weights,
                               whole_batches(space));
}

CASE(interpolate)
{
    static uint32_t nodes[17 * 17 * 17 * 17];
    for (uint32_t i = 0; !nodes[COUNT_OF(nodes) - 1]; i++)
        nodes[i] = i * 2654435761U;
    memcpy(space->blocks_out, space->in, sizeof space->blocks_out);
    kernels->light.interpolate((int16_t *[])SIGNALS(space->blocks_out),
                               &(ColourTable){3 + space->choice % 2, nodes}, whole_batches(space));
}

#define NAMED(kernel) .name = #kernel, run_##kernel

const KernelCase kernel_cases[] = {
    {NAMED(unstuff), keep_bytes},
    {NAMED(stuff), NULL},
    {NAMED(count_ff), NULL},
    {NAMED(idct), NULL},
    {NAMED(idct_scaled), NULL},
    {NAMED(fdct), NULL},
    {NAMED(add_noise), NULL},
    {NAMED(remove_noise), NULL},
    {NAMED(finish_blocks), NULL},
    {NAMED(quantise), NULL},
    {NAMED(sum_squares), NULL},
    {NAMED(find_lost_squares), NULL},
    {NAMED(mask_above), NULL},
    {NAMED(find_masks), NULL},
    {NAMED(correct_blocks), NULL},
    {NAMED(unzigzag), NULL},
    {NAMED(turn_blocks), NULL},
    {NAMED(change_steps), NULL},
    {NAMED(sum_dc), NULL},
    {NAMED(find_dc), keep_indices},
    {NAMED(list_symbols), keep_symbols},
    {NAMED(list_wide_symbols), keep_symbols},
    {NAMED(list_differences), keep_symbols},
    {NAMED(idct_wide), NULL},
    {NAMED(fdct_wide), NULL},
    {NAMED(subtract_prediction), NULL},
    {NAMED(add_prediction), NULL},
    {NAMED(write_symbols), keep_bytes},
    {NAMED(split), NULL},
    {NAMED(merge), NULL},
    {NAMED(split_pairs), NULL},
    {NAMED(merge_pairs), NULL},
    {NAMED(mean), NULL},
    {NAMED(merge_means), NULL},
    {NAMED(mix), NULL},
    {NAMED(differing_bits), NULL},
    {NAMED(flatten), NULL},
    {NAMED(turn), NULL},
    {NAMED(multiply), NULL},
    {NAMED(weigh_rows), NULL},
    {NAMED(filter_keep), NULL},
    {NAMED(filter_halve), NULL},
    {NAMED(filter_double), NULL},
    {NAMED(to_rgb), NULL},
    {NAMED(double_to_rgb), NULL},
    {NAMED(halve_from_rgb), NULL},
    {NAMED(halve_in_light), NULL},
    {NAMED(change_luma), NULL},
    {NAMED(change_chroma), NULL},
    {NAMED(split_wide), NULL},
    {NAMED(merge_wide), NULL},
    {NAMED(mix_deep), NULL},
    {NAMED(weigh_any_rows), NULL},
    {NAMED(filter_any), NULL},
    {NAMED(split_signals), NULL},
    {NAMED(merge_signals), NULL},
    {NAMED(to_light), NULL},
    {NAMED(from_light), NULL},
    {NAMED(mix_light), NULL},
    {NAMED(scale_light), NULL},
    {NAMED(boost_light), NULL},
    {NAMED(interpolate), NULL},
};
const size_t kernel_case_count = COUNT_OF(kernel_cases);
