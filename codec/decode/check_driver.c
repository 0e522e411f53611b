#include "decode/check_driver.h"

#include "base/parallel.h"

enum { TOKENS_AT_A_TIME = 4096 };

typedef struct {
    TokenWindow *window;
    const uint8_t *is_dc;
    int16_t *differences; /* NULL if they are not wanted. It has room for one step too many. */
    size_t count, most;
} Check;

static void pick_differences(Check *check, const Token *tokens, size_t count)
{
    const uint8_t *is_dc = check->is_dc;
    int16_t *differences = check->differences;
    size_t picked = check->count;
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++) {
        size_t step = is_dc[tokens[i].place];
        differences[picked] = tokens[i].value;
        picked += step;
    }
    check->count = picked;
}

/* The window's tokens are picked over while the next one's lanes run. A lone thread does it first,
 * since its lanes replace them. */
static void run_task(void *context, int task, int worker)
{
    (void)worker;
    Check *check = context;
    const TokenWindow *window = check->window;
    if (task > 0) {
        jfif_token_window_run_group(check->window, task - 1);
        return;
    }
    for (const Span *span = window->spans;
         check->differences && span < window->spans + window->span_count; span++)
        for (size_t done = 0; done < span->count && check->count <= check->most;
             done += TOKENS_AT_A_TIME)
            pick_differences(check, span->tokens + done,
                             min_size(span->count - done, TOKENS_AT_A_TIME));
}

/* For a part with so many blocks in each MCU of a row. */
static ALWAYS_INLINE int64_t add_up_row(const int16_t *differences, const BatchLayout *layout,
                                        int blocks, int16_t *predictor)
{
    int64_t sum = 0;
    int16_t dc = *predictor;
    for (int mcu = 0; mcu < layout->columns; mcu++, differences += layout->slot_count) {
        for (int i = 0; i < blocks; i++) {
            dc = (int16_t)(dc + differences[i]);
            sum += dc;
        }
    }
    *predictor = dc;
    return sum;
}

static void add_up_levels(RowLevels *levels, const int16_t *differences, const LaneDriver *lanes)
{
    const BatchLayout *layout = &lanes->layout;
    const CodedFrame *frame = lanes->plan.frame;
    for (int p = 0, first_slot = 0; p < layout->scan->part_count; p++) {
        int c = layout->scan->parts[p].component,
            blocks = lanes->window.source.slot_ends[p] - first_slot;
        int16_t dc = 0;
        for (ptrdiff_t row = 0; row < lanes->plan.strip_count; row++) {
            const int16_t *first =
                differences + row * layout->columns * layout->slot_count + first_slot;
            int64_t sum = blocks == 1   ? add_up_row(first, layout, 1, &dc)
                          : blocks == 4 ? add_up_row(first, layout, 4, &dc)
                                        : add_up_row(first, layout, blocks, &dc);
            levels[row].of[c] = sum * frame->quant[c].steps[0];
        }
        first_slot += blocks;
    }
}

bool jfif_check_with_lanes(CheckDriver *driver, LaneDriver *lanes, const Rendering *rendering)
{
    if (!jfif_start_lanes(lanes, rendering, false))
        return false;
    const BatchLayout *layout = &lanes->layout;
    int strips = lanes->plan.strip_count;
    Check check = {&lanes->window, driver->is_dc,
                   .most = (size_t)strips * (size_t)layout->columns * (size_t)layout->slot_count};
    /* With restart markers, no fault could leave a step in the levels. */
    if (rendering->traces && !layout->scan->restart_interval) {
        check.differences = jfif_scratch_reserve(&driver->differences,
                                                 check.most + TOKENS_AT_A_TIME, sizeof(int16_t));
        if (!check.differences)
            return false;
    }
    for (int place = 1; place < PLACE_COUNT; place += PLACES_PER_SLOT)
        driver->is_dc[place] = driver->is_dc[place + BLOCK_ENDED] = true;
    do
        jfif_parallel_for(&rendering->threads, 1 + lanes->window.group_count, run_task, &check);
    while (!jfif_is_stopped(&rendering->threads) && jfif_token_window_advance(&lanes->window));
    if (jfif_is_stopped(&rendering->threads))
        return false;
    if (!check.differences || check.count != check.most)
        return true;
    RowLevels *levels = jfif_trace_levels(rendering->traces, 0, strips);
    if (levels)
        add_up_levels(levels, check.differences, lanes);
    return levels;
}
