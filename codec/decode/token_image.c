/* SPDX-License-Identifier: MIT */
#include "decode/token_image.h"

#include "base/assert.h"
#include "base/parallel.h"

enum { MOST_TOKENS = INT32_MAX, TOKENS_IN_ROUND = 4 };

bool jfif_grid_init(Grid *grid, const Frame *frame, const Scan *scan)
{
    *grid = (Grid){scan_columns(frame, scan), scan_rows(frame, scan), (int)scan_mcus(frame, scan),
                   .part_count = scan->part_count};
    for (int p = 0; p < scan->part_count; p++) {
        int c = scan->parts[p].component;
        int h = part_sampling(frame, scan, p).h, v = part_sampling(frame, scan, p).v;
        if (grid->slot_count + h * v > MAX_MACHINE_SLOTS)
            return false;
        grid->parts[p].component = c;
        grid->parts[p].h = h;
        grid->parts[p].v = v;
        grid->parts[p].first_slot = grid->slot_count;
        for (int i = 0; i < h * v; i++)
            grid->part_of[grid->slot_count++] = p;
    }
    return true;
}

/* A photo has about two tokens in a byte. */
static size_t likely_tokens(const Grid *grid, ScanData data)
{
    size_t bytes = segment_end_byte(&data, data.extent.segment_count - 1) - segment_start(&data, 0);
    size_t blocks = (size_t)grid->mcus * (size_t)grid->slot_count;
    return 3 * (min_size(bytes, blocks * BLOCK_SIZE / 3) + blocks);
}

/* Untouched pages cost nothing, but reallocating faults them all in again. So reserve twice the
 * need. */
static bool reserve_tokens(TokenImage *image, size_t count)
{
    enum { MOST_SPARE = 4 << 20 };
    bool fits = count <= image->token_memory.capacity / sizeof(Token);
    return jfif_scratch_reserve(&image->token_memory,
                                fits ? count : count + min_size(count, MOST_SPARE), sizeof(Token));
}

bool jfif_token_image_start(TokenImage *image, const Grid *grid, const FrameData *frame, int scan)
{
    const QuantTable *quant = frame->quant;
    size_t mcus = (size_t)grid->mcus, slots = (size_t)grid->slot_count;
    image->grid = *grid;
    image->token_count = 0;
    for (int p = 0; p < grid->part_count; p++)
        memcpy(image->steps[p], quant[grid->parts[p].component].steps, sizeof image->steps[p]);
    image->ranges =
        jfif_scratch_zeroed(&image->mcu_memory, mcus, sizeof(TokenRange) + slots * sizeof(int16_t));
    if (!image->ranges)
        return false;
    image->dcs = (int16_t *)(image->ranges + mcus);
    size_t tokens = likely_tokens(grid, scan_data(frame->data, &frame->scans[scan].extent));
    return reserve_tokens(image, min_size(tokens, MOST_TOKENS / 2));
}

void jfif_token_image_free(TokenImage *image)
{
    jfif_scratch_free(&image->token_memory);
    jfif_scratch_free(&image->mcu_memory);
}

Token *jfif_token_image_room(TokenImage *image, size_t count)
{
    size_t needed = image->token_count + count;
    if (needed > image->token_memory.capacity / sizeof(Token) &&
        (needed > MOST_TOKENS || !jfif_scratch_grow(&image->token_memory, needed, sizeof(Token))))
        return NULL;
    return token_image_tokens(image) + image->token_count;
}

/* Turns DC differences into DCs times `step`, for a part with so many blocks in each of some MCUs.
 */
static ALWAYS_INLINE void undo_prediction(int16_t *dc, int mcus, int slots, int blocks, int step)
{
    for (int16_t value = 0; mcus > 0; mcus--, dc += slots)
        for (int i = 0; i < blocks; i++)
            dc[i] = value = (int16_t)(value + (int16_t)(dc[i] * step));
}

void jfif_add_up_dcs(int16_t *dcs, const TokenImage *image, int mcus, int restart_interval,
                     bool dequantises)
{
    const Grid *grid = &image->grid;
    int slots = grid->slot_count, interval = restart_interval ? restart_interval : mcus;
    for (int p = 0; p < grid->part_count; p++) {
        int blocks = grid->parts[p].h * grid->parts[p].v,
            step = dequantises ? image->steps[p][0] : 1;
        for (int first = 0; first < mcus; first += interval) {
            int16_t *dc = dcs + (ptrdiff_t)first * slots + grid->parts[p].first_slot;
            int count = min_int(interval, mcus - first);
            if (blocks == 1)
                undo_prediction(dc, count, slots, 1, step);
            else
                undo_prediction(dc, count, slots, blocks, step);
        }
    }
}

void jfif_targets_prepare(TokenTargets *targets)
{
    for (unsigned position = 1; position < POSITION_COUNT && !targets->is_prepared; position++) {
        int k = clamp_int(coefficient_at(position), 0, BLOCK_SIZE - 1);
        targets->of[position].slot = (uint8_t)(position / POSITIONS_PER_SLOT);
        targets->of[position].index = (uint8_t)k;
    }
    targets->is_prepared = true;
}

static ALWAYS_INLINE void put_round(int16_t *const *blocks, const TokenTargets *targets,
                                    const Token *tokens, int count)
{
    int16_t *positions[TOKENS_IN_ROUND], values[TOKENS_IN_ROUND];
    UNROLL
    for (int i = 0; i < count; i++) {
        positions[i] =
            blocks[targets->of[tokens[i].position].slot] + targets->of[tokens[i].position].index;
        values[i] = tokens[i].value;
    }
    UNROLL
    for (int i = 0; i < count; i++)
        *positions[i] = values[i];
}

/* All of a round's loads come before its stores, so that none has to wait for an address. The last
 * round goes over some tokens again, which changes nothing. */
static ALWAYS_INLINE void put_tokens(int16_t *const *blocks, const TokenTargets *targets,
                                     const Token *tokens, size_t count)
{
    if (count < TOKENS_IN_ROUND) {
        for (size_t i = 0; i < count; i++)
            put_round(blocks, targets, tokens + i, 1);
        return;
    }
    const Token *last = tokens + count - TOKENS_IN_ROUND;
    for (; tokens < last; tokens += TOKENS_IN_ROUND)
        put_round(blocks, targets, tokens, TOKENS_IN_ROUND);
    put_round(blocks, targets, last, TOKENS_IN_ROUND);
}

/* The run's MCUs lie `spacing` positions apart. */
static void scatter(const TokenImage *image, ptrdiff_t position, ptrdiff_t spacing,
                    const TokenTargets *targets, const McuRun *run)
{
    enum { MCUS_AHEAD = 3, TOKENS_IN_LINE = 16 };
    const Token *tokens = token_image_tokens(image);
    const int slots = image->grid.slot_count;
    int16_t *blocks[MAX_MACHINE_SLOTS] = {0};
    ASSERT(targets->is_prepared && run->slot_count == slots &&
           position + (run->mcus - 1) * spacing < image->grid.mcus);
    for (int mcu = 0; mcu < run->mcus; mcu++, position += spacing) {
        if (spacing > 1 && mcu + MCUS_AHEAD < run->mcus) {
            TokenRange ahead = image->ranges[position + MCUS_AHEAD * spacing];
            for (uint32_t i = 0; i < 4 * TOKENS_IN_LINE; i += TOKENS_IN_LINE)
                __builtin_prefetch(
                    (const void *)((uintptr_t)tokens + (ahead.first + i) * sizeof *tokens));
        }
        for (int slot = 0; slot < slots; slot++)
            blocks[slot] = unit_at(run, mcu, slot);
        TokenRange range = image->ranges[position];
        put_tokens(blocks, targets, tokens + range.first, range.end - range.first);
        for (int slot = 0; slot < slots; slot++)
            *blocks[slot] = image->dcs[position * slots + slot];
    }
}

void jfif_token_image_to_coefficients(const TokenImage *image, const Scan *scan,
                                      const TokenTargets *targets, const Coefficients *to)
{
    const Grid *grid = &image->grid;
    BlockArea mcus = scan_mcus_held(to, scan);
    int columns = mcus.right - mcus.left, rows = mcus.bottom - mcus.top;
    /* A single column is one run, whose steps are whole MCUs. */
    bool is_column = to->columns == 1 && scan->part_count == to->frame.component_count;
    McuRun run;
    run.mcus = is_column ? rows : columns;
    for (int row = mcus.top; row < mcus.top + (is_column ? 1 : rows); row++) {
        jfif_aim_run(&run, to, scan, mcus.left, row);
        for (int slot = 0; is_column && slot < run.slot_count; slot++)
            run.slots[slot].step *= grid->parts[run.slots[slot].part].v;
        scatter(image, (ptrdiff_t)row * grid->columns + mcus.left, is_column ? grid->columns : 1,
                targets, &run);
    }
}

/* Where the tokens of a span go next. */
typedef struct {
    size_t token, block;
    unsigned position; /* The position after the previous token, once settled. */
} TokenCursor;

typedef struct {
    const TokenSink *to;
    TokenWindow *window;
    size_t slots;
    int task_count;
    TokenCursor cursors[MAX_SPANS + 1]; /* At the start of each span, and at the end of the last. */
} Writing;

static ALWAYS_INLINE void start_mcu(const TokenSink *to, size_t mcu, size_t token)
{
    if (mcu < (size_t)to->mcus)
        to->ranges[mcu].first = (uint32_t)token;
    if (mcu > 0 && mcu <= (size_t)to->mcus)
        to->ranges[mcu - 1].end = (uint32_t)token;
}

static unsigned position_after(const Writing *writing, const Token *token)
{
    return (uint16_t)settled(writing->window->source.machine, token->position);
}

/* Indexes a run of tokens with no lost MCU, so each block has a DC token. An MCU starts at its
 * first DC token. The zero tokens of a long code may precede that, and fall to the MCU before,
 * where the `dcs` array overrides them. */
static void take_blocks(const Writing *writing, TokenCursor *cursor, const Token *tokens,
                        const Token *end)
{
    enum { CHUNK = 1024 };
    uint32_t starts[CHUNK + FIND_DC_SLACK];
    const TokenSink to = *writing->to;
    size_t slots = writing->slots;
    if (tokens < end)
        cursor->position = position_after(writing, end - 1);
    for (size_t count, found; tokens < end;
         tokens += count, cursor->token += count, cursor->block += found) {
        count = min_size((size_t)(end - tokens), CHUNK);
        found = writing->window->source.kernels->entropy.find_dc(starts, tokens, count, 0);
        if (to.differences) {
            ASSERT(cursor->block + found <= (size_t)to.mcus * slots);
            for (size_t i = 0; i < found; i++)
                to.differences[cursor->block + i] = tokens[starts[i]].value;
        }
        if (!to.image)
            continue;
        size_t mcu = (cursor->block + slots - 1) / slots;
        for (size_t i = mcu * slots - cursor->block; i < found; i += slots)
            start_mcu(&to, mcu++, cursor->token + starts[i]);
    }
}

/* Indexes a run of POSITION_LOST tokens, one for each lost MCU. Only the first of those MCUs can be
 * partly read. */
static void take_losses(const Writing *writing, TokenCursor *cursor, size_t count)
{
    const TokenSink *to = writing->to;
    bool is_begun = cursor->position != 0;
    size_t mcu = (cursor->block - is_begun) / writing->slots;
    for (size_t i = is_begun; to->image && i < count; i++)
        start_mcu(to, mcu + i, cursor->token + i);
    if (to->marks) {
        ASSERT(mcu + count <= (size_t)to->mcus);
        memset(to->marks + mcu, MARK_BAD, count);
    }
    *cursor = (TokenCursor){cursor->token + count, (mcu + count) * writing->slots};
}

static void take_span(const Writing *writing, TokenCursor cursor, const Span *span)
{
    const Token *first = span->tokens, *end = first + span->count;
    if (writing->to->image)
        memcpy(token_image_tokens(writing->to->image) + cursor.token, first,
               span->count * sizeof *first);
    /* Lost MCUs occur only in spans that the serial reader made. */
    for (const Token *token = span->checkpoints ? end : first; token < end; token++) {
        if (token->position == POSITION_LOST) {
            take_blocks(writing, &cursor, first, token);
            for (first = token + 1; first < end && first->position == POSITION_LOST;)
                first++;
            take_losses(writing, &cursor, (size_t)(first - token));
            token = first - 1;
        }
    }
    take_blocks(writing, &cursor, first, end);
}

/* Each task indexes an equal share of the tokens, roughly those that its own lanes left in its
 * cache. It does that before it runs the next lanes, which on one thread overwrite them. */
static void run_task(void *context, int task, int worker)
{
    (void)worker;
    const Writing *writing = context;
    TokenWindow *window = writing->window;
    const TokenCursor *cursors = writing->cursors;
    size_t share =
        (cursors[window->span_count].token - cursors->token) / (size_t)writing->task_count + 1;
    for (int i = 0; i < window->span_count && (writing->to->image || writing->to->differences); i++)
        if ((cursors[i].token - cursors->token + window->spans[i].count / 2) / share ==
            (size_t)task)
            take_span(writing, cursors[i], &window->spans[i]);
    if (task < window->group_count)
        jfif_token_window_run_group(window, task);
}

/* Goes on from where the last window ended, and makes room for the tokens. */
static bool set_cursors(Writing *writing, TokenCursor *cursor)
{
    const TokenWindow *window = writing->window;
    for (int i = 0; i < window->span_count; i++) {
        const Span *span = &window->spans[i];
        cursor->block = (size_t)span->first_mcu * writing->slots +
                        (size_t)div_ceil((int)cursor->position, POSITIONS_PER_SLOT);
        writing->cursors[i] = *cursor;
        cursor->token += span->count;
        if (span->count > 0)
            cursor->position = position_after(writing, &span->tokens[span->count - 1]);
    }
    writing->cursors[window->span_count] = *cursor;
    TokenImage *image = writing->to->image;
    if (!image)
        return true;
    if (!jfif_token_image_room(image, cursor->token - image->token_count))
        return false;
    image->token_count = cursor->token;
    return true;
}

bool jfif_read_into_token_sink(const TokenSink *token_sink, TokenWindow *window,
                               const TokenSource *source)
{
    if (!jfif_token_window_start(window, source))
        return false;
    Writing writing;
    writing.to = token_sink;
    writing.window = window;
    writing.slots = (size_t)source->machine->slot_count;
    TokenCursor cursor = {token_sink->image ? token_sink->image->token_count : 0};
    int groups_before = 1;
    do {
        if (!set_cursors(&writing, &cursor))
            return false;
        writing.task_count = max_int(groups_before, window->group_count);
        groups_before = max_int(window->group_count, 1);
        jfif_parallel_for(&source->threads, writing.task_count, run_task, &writing);
    } while (!jfif_is_stopped(&source->threads) && jfif_token_window_advance(window));
    if (token_sink->image && cursor.position == 0)
        start_mcu(token_sink, (size_t)window->source.cursor.mcu, cursor.token);
    return !jfif_is_stopped(&source->threads);
}
