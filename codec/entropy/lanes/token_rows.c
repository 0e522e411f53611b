/* SPDX-License-Identifier: MIT */
#include "entropy/lanes/token_rows.h"

#include "base/assert.h"

bool jfif_token_rows_suit(const Frame *frame, const CodedScan *scan)
{
    return jfif_lanes_suit(frame, scan) &&
           (frame->process == PROCESS_LOSSLESS || scan->header.part_count == 1);
}

static int mcu_step(const TokenRows *rows)
{
    return rows->reader.machine.is_lossless ? 2 : BLOCK_SIZE;
}

static void find_targets(TokenRows *rows, const TokenMachine *machine)
{
    int slots = machine->slot_count, kind = machine->is_lossless ? slots : -1;
    for (unsigned position = 1;
         rows->target_kind != kind && position < (unsigned)slots * POSITIONS_PER_SLOT; position++) {
        int offset = machine->is_lossless
                         ? 2 * DIFFERENCE_RUN * (int)(position / POSITIONS_PER_SLOT) +
                               is_within_symbol(position)
                         : clamp_int(coefficient_at(position), 0, BLOCK_SIZE - 1);
        rows->targets[position] =
            make_target(offset, position_ends_mcu(position, slots) ? mcu_step(rows) : 0);
    }
    rows->target_kind = kind;
}

bool jfif_token_rows_start(TokenRows *rows, const ScanSource *source, const CodedScan *scan,
                           LossListener listener, const JfifThreads *threads)
{
    TokenSource tokens = jfif_token_source(&rows->reader, source, scan, listener);
    tokens.threads = *threads;
    find_targets(rows, tokens.machine);
    if (tokens.machine->is_lossless)
        memset(rows->cells, 0, (size_t)tokens.machine->slot_count * sizeof *rows->cells);
    rows->scan = &scan->header;
    rows->next = (TokenPosition){rows->reader.window.spans};
    rows->fill = rows->row = rows->column = 0;
    return jfif_token_window_start(&rows->reader.window, &tokens);
}

void jfif_token_rows_advance(TokenRows *rows)
{
    bool has_more = jfif_token_window_advance(&rows->reader.window);
    ASSERT(has_more); /* Every MCU gets its tokens. */
    (void)has_more;
    rows->next = (TokenPosition){rows->reader.window.spans};
}

static bool scatter_run(TokenRows *rows, int16_t *values, int mcus)
{
    const TokenWindow *window = &rows->reader.window;
    TokenPosition *next = &rows->next;
    for (ptrdiff_t end = (ptrdiff_t)mcus * mcu_step(rows); rows->fill < end;) {
        if (next->span == window->spans + window->span_count)
            return false;
        next->index +=
            jfif_scatter(values, &rows->fill, rows->targets, next->span->tokens + next->index,
                         next->span->count - next->index, end);
        if (next->index == next->span->count)
            *next = (TokenPosition){next->span + 1};
    }
    rows->fill = 0;
    return true;
}

/* For a whole row. */
static void undo_dc_prediction(TokenRows *rows, int16_t *blocks, int count)
{
    int64_t first = (int64_t)rows->row * count;
    int interval = rows->scan->restart_interval;
    int restart = interval ? (int)((interval - first % interval) % interval) : first ? -1 : 0;
    int16_t dc = rows->predictor;
    for (int i = 0; i < count; i++, blocks += BLOCK_SIZE) {
        if (i == restart) {
            dc = 0;
            restart += interval;
        }
        *blocks = dc = (int16_t)(dc + *blocks);
    }
    rows->predictor = dc;
}

static ALWAYS_INLINE void add_cells(int16_t *restrict out, ptrdiff_t step, const int16_t *cells,
                                    int count)
{
    for (ptrdiff_t i = 0; i < count; i++)
        out[i * step] = (int16_t)(cells[2 * i] + cells[2 * i + 1]);
}

static void take_cells(TokenRows *rows, const McuRun *run, int count)
{
    for (int slot = 0; slot < run->slot_count; slot++) {
        /* A constant lets the usual sampling run in vectors. */
        if (run->slots[slot].step == 1)
            add_cells(run->slots[slot].unit, 1, rows->cells[slot], count);
        else
            add_cells(run->slots[slot].unit, run->slots[slot].step, rows->cells[slot], count);
        memset(rows->cells[slot], 0, 2 * (size_t)count * sizeof **rows->cells);
    }
}

bool jfif_token_rows_read(TokenRows *rows, const Coefficients *coefficients)
{
    BlockArea mcus = scan_mcus_held(coefficients, rows->scan);
    bool is_lossless = rows->reader.machine.is_lossless;
    McuRun run;
    while (rows->row < mcus.bottom) {
        int count = is_lossless ? min_int(DIFFERENCE_RUN, mcus.right - rows->column) : mcus.right;
        jfif_aim_run(&run, coefficients, rows->scan, rows->column, rows->row);
        if (!scatter_run(rows, is_lossless ? (int16_t *)rows->cells : run.slots->unit, count))
            return false;
        if (is_lossless)
            take_cells(rows, &run, count);
        else
            undo_dc_prediction(rows, run.slots->unit, count);
        rows->column = (rows->column + count) % mcus.right;
        rows->row += rows->column == 0;
    }
    return true;
}
