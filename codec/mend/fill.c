#include "mend/fill.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "dsp/dct.h"

#include <limits.h>
#include <math.h>

enum {
    REACH_ACROSS = 40,
    REACH_DOWN = 16,
    POOR_MATCH = 5 * PATCH_SIZE,
    FURTHEST_TEMPLATE = 96, /* In samples. A template further away may show another object. */
};

typedef struct {
    MotionField *field;
    const SampleCache *now, *reference;
    int searches_left, gaps_left;
} Finder;

typedef struct {
    Motion motion;
    int distance;
} Match;

static void try_motion(Match *best, const Finder *finder, const Patch *patch, int x, int y)
{
    int distance = jfif_patch_distance(patch, finder->reference, x, y);
    if (distance < best->distance)
        *best = (Match){{x, y}, distance};
}

static Match search(const Finder *finder, const Patch *patch, Match best)
{
    Motion centre = finder->field->of[0];
    for (int y = -REACH_DOWN; y <= REACH_DOWN; y += 2)
        for (int x = -REACH_ACROSS; x <= REACH_ACROSS; x += 2)
            try_motion(&best, finder, patch, centre.x + x, centre.y + y);
    centre = best.motion;
    for (int i = 0; i < 9; i++)
        try_motion(&best, finder, patch, centre.x + i % 3 - 1, centre.y + i / 3 - 1);
    return best;
}

/* Another motion must match clearly better than the whole picture's. */
static int choose_motion(Finder *finder, int left, int top)
{
    MotionField *field = finder->field;
    Patch patch;
    jfif_take_patch(&patch, finder->now, left, top);
    int choice = 0,
        least =
            jfif_patch_distance(&patch, finder->reference, field->of[0].x, field->of[0].y) * 3 / 4;
    for (int i = 1; i < field->count; i++) {
        int distance =
            jfif_patch_distance(&patch, finder->reference, field->of[i].x, field->of[i].y);
        choice = distance < least ? i : choice;
        least = min_int(distance, least);
    }
    if (least < POOR_MATCH || field->count == MAX_MOTIONS || finder->searches_left == 0)
        return choice;
    finder->searches_left--;
    Match found = search(finder, &patch, (Match){field->of[choice], least});
    if (2 * found.distance > least)
        return choice;
    field->of[field->count] = found.motion;
    return field->count++;
}

/* Chooses motion for a gap in one column. Each MCU takes that of the nearer template, above or
 * below the gap. */
static void choose_for_gap(Finder *finder, int column, int top, int bottom)
{
    const Grid *grid = &finder->now->image->grid;
    int left = 8 * grid->parts[0].h * column, height = 8 * grid->parts[0].v;
    int above = top > 0 ? choose_motion(finder, left, top * height - PATCH_HEIGHT) : -1;
    int below = bottom < grid->rows ? choose_motion(finder, left, bottom * height) : -1;
    for (int row = top; row < bottom; row++) {
        bool goes_up = below < 0 || (above >= 0 && row - top <= bottom - 1 - row);
        int distance = height * (goes_up ? row - top : bottom - 1 - row);
        finder->field->choices[row * grid->columns + column] =
            (uint8_t)(distance < FURTHEST_TEMPLATE ? max_int(goes_up ? above : below, 0) : 0);
    }
}

void jfif_find_local_motion(MotionField *field, const SampleCache *now,
                            const SampleCache *reference)
{
    const Grid *grid = &now->image->grid;
    const uint8_t *is_known = now->image->is_known;
    Finder finder = {field, now, reference, clamp_int(grid->mcus / 1000, 2, 12), 8 * grid->columns};
    for (int top = 0; top < grid->rows; top++) {
        for (int column = 0, at = top * grid->columns; column < grid->columns; column++, at++) {
            if (is_known[at] || (top > 0 && !is_known[at - grid->columns]))
                continue;
            if (finder.gaps_left-- == 0)
                return;
            int bottom = top;
            while (bottom < grid->rows && !is_known[bottom * grid->columns + column])
                bottom++;
            choose_for_gap(&finder, column, top, bottom);
        }
    }
}

/* Unknown MCUs of one row that have one motion, and fit in a batch. */
typedef struct {
    int first, mcus;
    Motion motion;
} Run;

/* Runs are filled a wave at a time, which bounds the room that is set aside for their tokens. */
enum { RUNS_PER_THREAD = 16, MOST_RUNS = 256 };

typedef struct {
    TokenImage *image;
    const SampleCache *reference;
    Reciprocals reciprocals[MAX_COMPONENTS];
    StepChange changes[MAX_COMPONENTS];
    bool has_same_steps;
    Run runs[MOST_RUNS];
    int run_count;
    atomic_size_t token_count; /* The token image's, during a wave. */
} Filling;

/* Runs take their room in any order. */
static Token *claim_tokens(Filling *filling, size_t count)
{
    size_t first = atomic_fetch_add_explicit(&filling->token_count, count, memory_order_relaxed);
    ASSERT(first + count <= filling->image->token_memory.capacity / sizeof(Token));
    return token_image_tokens(filling->image) + first;
}

static void set_mcu(const Filling *filling, int position, const Token *first, const Token *end)
{
    TokenImage *image = filling->image;
    const Token *tokens = token_image_tokens(image);
    image->ranges[position] = (TokenRange){(uint32_t)(first - tokens), (uint32_t)(end - tokens)};
    image->is_known[position] = filling->reference->image->is_known[position];
}

static size_t count_old_tokens(const Filling *filling, const Run *run)
{
    const TokenRange *ranges = filling->reference->image->ranges + run->first;
    size_t count = 0;
    for (int i = 0; i < run->mcus; i++)
        count += ranges[i].end - ranges[i].first;
    return count;
}

/* Any step will do for a token that holds no coefficient, since its value is 0. */
static void change_steps(const Filling *filling, Token *token, const Token *end)
{
    const int *part_of = filling->image->grid.part_of;
    for (; token < end; token++) {
        const StepChange *change = &filling->changes[part_of[token->place / PLACES_PER_SLOT]];
        float value =
            token->value * change->ratios[(token->place % PLACES_PER_SLOT - 1U) % BLOCK_SIZE];
        _Static_assert(BLOCK_ENDED % BLOCK_SIZE == 0, "an EOB must not hide the coefficient");
        float most = change->range.most;
        value = value < -most ? -most : value > most ? most : value;
        token->value = (int16_t)(value + copysignf(0.5F, value));
    }
}

static void copy_mcus(Filling *filling, const Run *run)
{
    const TokenImage *reference = filling->reference->image;
    ptrdiff_t slots = reference->grid.slot_count;
    memcpy(filling->image->dcs + run->first * slots, reference->dcs + run->first * slots,
           (size_t)(run->mcus * slots) * sizeof *reference->dcs);
    Token *first = claim_tokens(filling, count_old_tokens(filling, run)), *next = first;
    for (int position = run->first; position < run->first + run->mcus; position++) {
        TokenRange range = reference->ranges[position];
        size_t count = range.end - range.first;
        memcpy(next, token_image_tokens(reference) + range.first, count * sizeof *next);
        set_mcu(filling, position, next, next + count);
        next += count;
    }
    if (!filling->has_same_steps)
        change_steps(filling, first, next);
}

/* Encodes what has moved into these MCUs of a row. The blocks lie as in a batch, but are in zigzag
 * order. */
static void transform_moved(const Filling *filling, Motion of_first_part, int first, int mcus,
                            int16_t *blocks)
{
    enum { STRIDE = 4 * 8 * BATCH_MCUS };
    const Grid *grid = &filling->image->grid;
    for (int p = 0; p < grid->part_count; p++) {
        int h = grid->parts[p].h, v = grid->parts[p].v;
        Motion motion = motion_of_part(of_first_part, grid, p);
        for (int y = 0; y < v; y++) {
            int left = 8 * h * (first % grid->columns) + motion.x,
                top = 8 * (v * (first / grid->columns) + y) + motion.y;
            uint8_t samples[8 * STRIDE];
            jfif_sample_cache_copy(filling->reference, p,
                                   (Rectangle){left, top, left + 8 * h * mcus, top + 8}, samples,
                                   STRIDE);
            filling->reference->kernels->fdct(&(FdctRun){batch_row(blocks, grid, p, y), h * mcus,
                                                         FDCT_QUANTISED, &filling->reciprocals[p],
                                                         samples, STRIDE});
        }
    }
}

static Token *add_block(Token *token, const int16_t *block, uint64_t mask, int slot)
{
    for (; mask; mask &= mask - 1) {
        int k = lowest_bit(mask);
        *token++ = (Token){(uint16_t)(slot * PLACES_PER_SLOT + k + 1), block[k]};
    }
    return token;
}

static void move_mcus(Filling *filling, const Run *run)
{
    TokenImage *image = filling->image;
    const Grid *grid = &image->grid;
    const int mcus = run->mcus, slots = grid->slot_count;
    _Alignas(64) int16_t blocks[BATCH_SIZE];
    transform_moved(filling, run->motion, run->first, mcus, blocks);
    McuRun batch;
    jfif_aim_at_batch(&batch, grid, blocks, mcus);
    uint64_t masks[BATCH_MCUS][MAX_MACHINE_SLOTS];
    size_t count = 0;
    for (int i = 0; i < mcus; i++) {
        for (int slot = 0; slot < slots; slot++) {
            masks[i][slot] =
                filling->reference->kernels->mask_above(unit_at(&batch, i, slot), 0) & ~1ULL;
            count += (size_t)__builtin_popcountll(masks[i][slot]);
        }
    }
    Token *next = claim_tokens(filling, count);
    int16_t *dc = image->dcs + (ptrdiff_t)run->first * slots;
    for (int i = 0; i < mcus; i++) {
        const Token *first = next;
        for (int slot = 0; slot < slots; slot++) {
            const int16_t *block = unit_at(&batch, i, slot);
            *dc++ = (int16_t)(block[0] * image->steps[grid->part_of[slot]][0]);
            next = add_block(next, block, masks[i][slot], slot);
        }
        set_mcu(filling, run->first + i, first, next);
    }
}

static void fill_run(void *context, int task, int worker)
{
    (void)worker;
    Filling *filling = context;
    const Run *run = &filling->runs[task];
    if (is_moving(run->motion))
        move_mcus(filling, run);
    else
        copy_mcus(filling, run);
}

static bool fill_wave(Filling *filling, const JfifThreads *threads)
{
    TokenImage *image = filling->image;
    const Grid *grid = &image->grid;
    int height = 8 * grid->parts[0].v, top = INT_MAX, bottom = INT_MIN; /* Of what has moved. */
    size_t most_tokens = 0;
    for (const Run *run = filling->runs; run < filling->runs + filling->run_count; run++) {
        if (!is_moving(run->motion)) {
            most_tokens += count_old_tokens(filling, run);
            continue;
        }
        most_tokens += (size_t)(run->mcus * grid->slot_count) * BLOCK_SIZE;
        int y = run->first / grid->columns * height + run->motion.y;
        top = min_int(top, y);
        bottom = max_int(bottom, y + height);
    }
    if (top < bottom)
        jfif_cache_rows(filling->reference, top / height, div_ceil(max_int(bottom, 0), height),
                        threads);
    if (!jfif_token_image_room(image, most_tokens))
        return false;
    filling->token_count = image->token_count;
    jfif_parallel_for(threads, filling->run_count, fill_run, filling);
    image->token_count = filling->token_count;
    return !jfif_is_stopped(threads);
}

/* Takes runs from this position on, as far as the gap goes, and returns the position after them. */
static int gather_wave(Filling *filling, const MotionField *field, int first, int most_runs)
{
    const Grid *grid = &filling->image->grid;
    const uint8_t *is_known = filling->image->is_known;
    for (filling->run_count = 0; filling->run_count < most_runs;) {
        const uint8_t *unknown = memchr(is_known + first, false, (size_t)(grid->mcus - first));
        int next = unknown ? (int)(unknown - is_known) : grid->mcus;
        if (!unknown || (filling->run_count > 0 && next - first > grid->columns))
            return next;
        first = next;
        int mcus = 1, most = min_int(BATCH_MCUS, grid->columns - first % grid->columns);
        while (mcus < most && !is_known[first + mcus] &&
               field->choices[first + mcus] == field->choices[first])
            mcus++;
        filling->runs[filling->run_count++] = (Run){first, mcus, field->of[field->choices[first]]};
        first += mcus;
    }
    return first;
}

bool jfif_fill_token_image(TokenImage *image, const SampleCache *reference,
                           const MotionField *field, const JfifThreads *threads)
{
    const Grid *grid = &image->grid;
    Filling filling = {image, reference, .has_same_steps = true};
    for (int p = 0; p < grid->part_count; p++) {
        const uint16_t *old_steps = reference->image->steps[p];
        uint16_t steps[BLOCK_SIZE];
        for (int k = 0; k < BLOCK_SIZE; k++)
            steps[k] = (uint16_t)max_int(image->steps[p][k], 1);
        set_reciprocals(&filling.reciprocals[p], steps);
        set_step_change(&filling.changes[p], old_steps, steps, 0.5F, 8);
        filling.has_same_steps &= memcmp(image->steps[p], old_steps, sizeof steps) == 0;
    }
    for (int first = 0; first < grid->mcus;) {
        first = gather_wave(&filling, field, first,
                            min_int(RUNS_PER_THREAD * threads->count, MOST_RUNS));
        if (!fill_wave(&filling, threads))
            return false;
    }
    return true;
}
