#include "decode/mend/canvas.h"

#include "base/assert.h"

enum { MOST_TOKENS = INT32_MAX, TOKENS_IN_ROUND = 4 };

bool jfif_grid_init(Grid *grid, const Frame *frame, const Scan *scan)
{
    *grid = (Grid){scan_columns(frame, scan), scan_rows(frame, scan), (int)scan_mcus(frame, scan),
                   .part_count = scan->part_count};
    for (int p = 0; p < scan->part_count; p++) {
        int c = scan->parts[p].component;
        int h = scan->part_count > 1 ? frame->components[c].h : 1,
            v = scan->part_count > 1 ? frame->components[c].v : 1;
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

/* Room costs nothing until it is used, whereas moving to more of it pays for every page again. So
 * there is enough for a later frame of twice the size. */
static bool reserve_tokens(Canvas *canvas, size_t count)
{
    enum { MOST_SPARE = 4 << 20 };
    bool fits = count <= canvas->token_memory.capacity / sizeof(Token);
    return jfif_scratch_reserve(&canvas->token_memory,
                                fits ? count : count + min_size(count, MOST_SPARE), sizeof(Token));
}

bool jfif_canvas_start(Canvas *canvas, const Grid *grid, const FrameData *frame, int scan)
{
    const QuantTable *quant = frame->quant;
    size_t mcus = (size_t)grid->mcus, slots = (size_t)grid->slot_count;
    canvas->grid = *grid;
    canvas->token_count = 0;
    for (int p = 0; p < grid->part_count; p++) {
        memcpy(canvas->steps[p], quant[grid->parts[p].component].steps, sizeof canvas->steps[p]);
        for (int k = 0; k < BLOCK_SIZE; k++)
            canvas->idct_steps[p][zigzag_to_idct_index(k)] = k ? canvas->steps[p][k] : 1;
    }
    canvas->ranges = jfif_scratch_zeroed(&canvas->mcu_memory, mcus,
                                         sizeof(TokenRange) + slots * sizeof(int16_t) + 1);
    if (!canvas->ranges)
        return false;
    canvas->levels = (int16_t *)(canvas->ranges + mcus);
    canvas->is_known = (uint8_t *)(canvas->levels + mcus * slots);
    size_t tokens = likely_tokens(grid, scan_data(frame->data, &frame->scans[scan].extent));
    return reserve_tokens(canvas, min_size(tokens, MOST_TOKENS / 2));
}

void jfif_canvas_free(Canvas *canvas)
{
    jfif_scratch_free(&canvas->token_memory);
    jfif_scratch_free(&canvas->mcu_memory);
}

Token *jfif_canvas_room(Canvas *canvas, size_t count)
{
    size_t needed = canvas->token_count + count;
    if (needed > canvas->token_memory.capacity / sizeof(Token) &&
        (needed > MOST_TOKENS || !jfif_scratch_grow(&canvas->token_memory, needed, sizeof(Token))))
        return NULL;
    return canvas_tokens(canvas) + canvas->token_count;
}

/* Turns DC differences into DCs times `step`, for a part with so many blocks in each of some MCUs.
 */
static ALWAYS_INLINE void undo_prediction(int16_t *dc, int mcus, int slots, int blocks, int step)
{
    for (int16_t value = 0; mcus > 0; mcus--, dc += slots)
        for (int i = 0; i < blocks; i++)
            dc[i] = value = (int16_t)(value + (int16_t)(dc[i] * step));
}

void jfif_add_up_levels(int16_t *levels, const Canvas *canvas, int mcus, int restart_interval,
                        bool dequantises)
{
    const Grid *grid = &canvas->grid;
    int slots = grid->slot_count, interval = restart_interval ? restart_interval : mcus;
    for (int p = 0; p < grid->part_count; p++) {
        int blocks = grid->parts[p].h * grid->parts[p].v,
            step = dequantises ? canvas->steps[p][0] : 1;
        for (int first = 0; first < mcus; first += interval) {
            int16_t *dc = levels + (ptrdiff_t)first * slots + grid->parts[p].first_slot;
            int count = min_int(interval, mcus - first);
            if (blocks == 1)
                undo_prediction(dc, count, slots, 1, step);
            else
                undo_prediction(dc, count, slots, blocks, step);
        }
    }
}

void jfif_targets_prepare(TokenTargets *targets, bool in_zigzag)
{
    for (unsigned place = 1; place < PLACE_COUNT && !targets->is_prepared; place++) {
        int k = clamp_int(coefficient_at(place), 0, BLOCK_SIZE - 1);
        targets->of[place].slot = (uint8_t)(place / PLACES_PER_SLOT);
        targets->of[place].index = (uint8_t)(in_zigzag ? k : zigzag_to_idct_index(k));
    }
    targets->is_prepared = true;
}

static ALWAYS_INLINE void put_round(int16_t *const *blocks, const TokenTargets *targets,
                                    const Token *tokens, int count)
{
    int16_t *places[TOKENS_IN_ROUND], values[TOKENS_IN_ROUND];
    UNROLL
    for (int i = 0; i < count; i++) {
        places[i] = blocks[targets->of[tokens[i].place].slot] + targets->of[tokens[i].place].index;
        values[i] = tokens[i].value;
    }
    UNROLL
    for (int i = 0; i < count; i++)
        *places[i] = values[i];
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
static void scatter(const Canvas *canvas, ptrdiff_t position, ptrdiff_t spacing,
                    const TokenTargets *targets, const McuRun *run)
{
    enum { MCUS_AHEAD = 3, TOKENS_IN_LINE = 16 };
    const Token *tokens = canvas_tokens(canvas);
    const int slots = canvas->grid.slot_count;
    int16_t *blocks[MAX_MACHINE_SLOTS] = {0};
    ASSERT(targets->is_prepared && run->slot_count == slots &&
           position + (run->mcus - 1) * spacing < canvas->grid.mcus);
    for (int mcu = 0; mcu < run->mcus; mcu++, position += spacing) {
        if (spacing > 1 && mcu + MCUS_AHEAD < run->mcus) {
            TokenRange ahead = canvas->ranges[position + MCUS_AHEAD * spacing];
            for (uint32_t i = 0; i < 4 * TOKENS_IN_LINE; i += TOKENS_IN_LINE)
                __builtin_prefetch(
                    (const void *)((uintptr_t)tokens + (ahead.first + i) * sizeof *tokens));
        }
        for (int slot = 0; slot < slots; slot++)
            blocks[slot] = unit_at(run, mcu, slot);
        TokenRange range = canvas->ranges[position];
        put_tokens(blocks, targets, tokens + range.first, range.end - range.first);
        for (int slot = 0; slot < slots; slot++)
            *blocks[slot] = canvas->levels[position * slots + slot];
    }
}

void jfif_aim_at_batch(McuRun *run, const Grid *grid, int16_t *blocks, int mcus)
{
    ASSERT(mcus <= BATCH_MCUS);
    run->mcus = mcus;
    run->slot_count = 0;
    for (int p = 0; p < grid->part_count; p++) {
        for (int y = 0; y < grid->parts[p].v; y++) {
            for (ptrdiff_t x = 0; x < grid->parts[p].h; x++, run->slot_count++) {
                run->slots[run->slot_count].step = (ptrdiff_t)grid->parts[p].h * BLOCK_SIZE;
                run->slots[run->slot_count].unit = batch_row(blocks, grid, p, y) + x * BLOCK_SIZE;
            }
        }
    }
}

void jfif_canvas_fetch(const Canvas *canvas, int position, int mcus, BlockBatch *batch)
{
    McuRun run;
    jfif_aim_at_batch(&run, &canvas->grid, batch->blocks, mcus);
    scatter(canvas, position, 1, &batch->targets, &run);
}

void jfif_canvas_to_coefficients(const Canvas *canvas, const Scan *scan,
                                 const TokenTargets *targets, const Coefficients *to)
{
    const Grid *grid = &canvas->grid;
    bool holds_all = to->columns == mcus_across(&to->frame) && to->rows == mcus_down(&to->frame);
    int columns = holds_all ? grid->columns : to->columns, rows = holds_all ? grid->rows : to->rows;
    /* A single column is one run, whose steps are whole MCUs. */
    bool is_column = to->columns == 1 && !holds_all;
    McuRun run;
    run.mcus = is_column ? rows : columns;
    for (int row = to->top; row < to->top + (is_column ? 1 : rows); row++) {
        jfif_aim_run(&run, to, scan, to->left, row);
        for (int slot = 0; is_column && slot < run.slot_count; slot++)
            run.slots[slot].step *= grid->parts[run.slots[slot].part].v;
        scatter(canvas, (ptrdiff_t)row * grid->columns + to->left, is_column ? grid->columns : 1,
                targets, &run);
    }
}
