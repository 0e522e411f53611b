#include "decode/mend/canvas.h"

#include "base/assert.h"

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

bool jfif_canvas_start(Canvas *canvas, const Grid *grid, const QuantTable *quant)
{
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
    return jfif_canvas_room(canvas, 1);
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
        (needed > INT32_MAX || !jfif_scratch_grow(&canvas->token_memory, needed, sizeof(Token))))
        return NULL;
    return canvas_tokens(canvas) + canvas->token_count;
}

void jfif_batch_prepare(BlockBatch *batch)
{
    for (unsigned place = 1; place < PLACE_COUNT && !batch->has_targets; place++) {
        batch->targets[place].slot = (uint8_t)(place / PLACES_PER_SLOT);
        batch->targets[place].index =
            (uint8_t)zigzag_to_idct_index(clamp_int(coefficient_at(place), 0, BLOCK_SIZE - 1));
    }
    batch->has_targets = true;
}

void jfif_canvas_fetch(const Canvas *canvas, int position, int mcus, BlockBatch *batch)
{
    const Grid *grid = &canvas->grid;
    const Token *tokens = canvas_tokens(canvas);
    const int16_t *level = canvas->levels + (ptrdiff_t)position * grid->slot_count;
    ptrdiff_t starts[MAX_MACHINE_SLOTS] = {0}, steps[MAX_MACHINE_SLOTS] = {0};
    int16_t *blocks = batch->blocks;
    ASSERT(batch->has_targets && mcus <= BATCH_MCUS && position + mcus <= grid->mcus);
    for (int p = 0, slot = 0; p < grid->part_count; p++) {
        for (int y = 0; y < grid->parts[p].v; y++) {
            for (ptrdiff_t x = 0; x < grid->parts[p].h; x++, slot++) {
                steps[slot] = (ptrdiff_t)grid->parts[p].h * BLOCK_SIZE;
                starts[slot] = batch_row(blocks, grid, p, y) - blocks + x * BLOCK_SIZE;
            }
        }
    }
    for (const TokenRange *range = canvas->ranges + position; mcus > 0; mcus--, range++) {
        for (const Token *token = tokens + range->first, *end = tokens + range->end; token < end;
             token++)
            blocks[starts[batch->targets[token->place].slot] + batch->targets[token->place].index] =
                token->value;
        for (int slot = 0; slot < grid->slot_count; slot++) {
            blocks[starts[slot]] = *level++;
            starts[slot] += steps[slot];
        }
    }
}

void jfif_canvas_to_coefficients(const Canvas *canvas, const Coefficients *to, const Scan *scan)
{
    const Grid *grid = &canvas->grid;
    const int16_t *level = canvas->levels;
    const TokenRange *range = canvas->ranges;
    McuRun run;
    for (int row = 0; row < grid->rows; row++) {
        jfif_aim_run(&run, to, scan, 0, row);
        ASSERT(run.slot_count == grid->slot_count);
        for (int mcu = 0; mcu < grid->columns; mcu++, range++) {
            for (uint32_t i = range->first; i < range->end; i++) {
                Token token = canvas_tokens(canvas)[i];
                unit_at(&run, mcu, token.place / PLACES_PER_SLOT)[clamp_int(
                    coefficient_at(token.place), 0, BLOCK_SIZE - 1)] = token.value;
            }
            for (int slot = 0; slot < grid->slot_count; slot++, level++) {
                int step = max_int(canvas->steps[grid->part_of[slot]][0], 1);
                *unit_at(&run, mcu, slot) =
                    (int16_t)((*level + (*level < 0 ? -step : step) / 2) / step);
            }
        }
    }
}
