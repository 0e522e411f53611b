#include "decode/token_driver.h"

#include "base/assert.h"
#include "base/parallel.h"

enum { TOKENS_AT_A_TIME = 4096, ROOM_TO_SPARE = TOKENS_AT_A_TIME + FIND_DC_SLACK };

typedef struct {
    TokenWindow *window;
    Canvas *kept;
    /* By block, in the scan's order: its DC token, and its value. NULL if they are not wanted. */
    uint32_t *starts;
    int16_t *dc;
    size_t count, most;
    uint32_t tokens_seen;
    bool failed;
} Walk;

static void take_tokens(Walk *walk, const Token *tokens, size_t count)
{
    uint32_t *starts = walk->starts + walk->count, first = walk->tokens_seen;
    int16_t *dc = walk->dc + walk->count;
    size_t found = walk->window->source.kernels->find_dc(starts, tokens, count, first);
    for (size_t i = 0; i < found; i++)
        dc[i] = tokens[starts[i] - first].value;
    walk->count += found;
    walk->tokens_seen += (uint32_t)count;
    Token *copy = walk->kept ? jfif_canvas_room(walk->kept, count) : NULL;
    if (copy) {
        memcpy(copy, tokens, count * sizeof *copy);
        walk->kept->token_count += count;
    }
    walk->failed = walk->kept && !copy;
}

/* The window's tokens are taken while the next one's lanes run. A lone thread takes them first,
 * since its lanes replace them. */
static void run_task(void *context, int task, int worker)
{
    (void)worker;
    Walk *walk = context;
    const TokenWindow *window = walk->window;
    if (task > 0) {
        jfif_token_window_run_group(walk->window, task - 1);
        return;
    }
    for (const Span *span = window->spans; walk->dc && span < window->spans + window->span_count;
         span++)
        for (size_t done = 0; done < span->count && walk->count <= walk->most && !walk->failed;
             done += TOKENS_AT_A_TIME)
            take_tokens(walk, span->tokens + done, min_size(span->count - done, TOKENS_AT_A_TIME));
}

/* `levels` may be NULL. */
static void add_up_part(int16_t *dc, const Grid *grid, int part, const FrameData *frame,
                        RowLevels *levels)
{
    int c = grid->parts[part].component, blocks = grid->parts[part].h * grid->parts[part].v,
        slots = grid->slot_count;
    int interval =
        frame->scans->header.restart_interval ? frame->scans->header.restart_interval : grid->mcus;
    int16_t predictor = 0;
    for (int mcu = 0, mcus; mcu < grid->mcus; mcu += mcus) {
        int16_t *first = dc + (ptrdiff_t)mcu * slots + grid->parts[part].first_slot;
        mcus = min_int(grid->columns - mcu % grid->columns, interval - mcu % interval);
        predictor = mcu % interval ? predictor : 0;
        int64_t sum = blocks == 1   ? undo_prediction(first, mcus, slots, 1, 1, &predictor)
                      : blocks == 4 ? undo_prediction(first, mcus, slots, 4, 1, &predictor)
                                    : undo_prediction(first, mcus, slots, blocks, 1, &predictor);
        if (levels)
            levels[mcu / grid->columns].of[c] += sum * frame->quant[c].steps[0];
    }
}

/* A long DC code has tokens before the one with its value. They end up in the MCU before, where
 * all that they do is zero a DC that the level then replaces. */
static void complete_canvas(const Walk *walk)
{
    Canvas *canvas = walk->kept;
    const Grid *grid = &canvas->grid;
    uint32_t end = (uint32_t)canvas->token_count;
    for (ptrdiff_t mcu = grid->mcus - 1; mcu >= 0; end = canvas->ranges[mcu--].first)
        canvas->ranges[mcu] = (TokenRange){walk->starts[mcu * grid->slot_count], end};
    memcpy(canvas->levels, walk->dc, walk->most * sizeof *walk->dc);
}

bool jfif_read_as_tokens(TokenDriver *driver, LaneDriver *lanes, const Rendering *rendering,
                         Canvas *kept)
{
    FrameData frame = frame_data(rendering->picture, picture_frame(rendering->picture, 0));
    const JfifThreads *threads = &rendering->threads;
    Grid grid;
    if (!jfif_grid_init(&grid, frame.frame, &frame.scans->header) ||
        !jfif_start_lanes(lanes, rendering, false) ||
        (kept && !jfif_canvas_start(kept, &grid, &frame, 0)))
        return false;
    Walk walk = {&lanes->window, kept, .most = (size_t)grid.mcus * (size_t)grid.slot_count};
    /* With restart markers, no fault could leave a step in the levels. */
    Traces *traces = frame.scans->header.restart_interval ? NULL : rendering->traces;
    if (kept || traces) {
        walk.starts = jfif_scratch_reserve(&driver->memory, walk.most + ROOM_TO_SPARE,
                                           sizeof *walk.starts + sizeof *walk.dc);
        if (!walk.starts)
            return false;
        walk.dc = (int16_t *)(walk.starts + walk.most + ROOM_TO_SPARE);
    }
    do
        jfif_parallel_for(threads, 1 + lanes->window.group_count, run_task, &walk);
    while (!jfif_is_stopped(threads) && jfif_token_window_advance(&lanes->window));
    if (jfif_is_stopped(threads) || walk.failed)
        return false;
    if (!walk.dc || rendering->damage->fault)
        return true;

    ASSERT(walk.count == walk.most);
    RowLevels *levels = traces ? jfif_trace_levels(traces, 0, grid.rows) : NULL;
    for (int part = 0; part < grid.part_count; part++)
        add_up_part(walk.dc, &grid, part, &frame, levels);
    if (kept)
        complete_canvas(&walk);
    return levels || !traces;
}
