/* SPDX-License-Identifier: MIT */
#include "decode/lane_driver.h"

#include "base/assert.h"
#include "base/parallel.h"

/* Whether a batch can hold this scan's MCUs. */
static bool batch_suits(const Frame *frame, const Scan *scan)
{
    for (int p = 0; p < scan->part_count; p++) {
        int h = frame->components[scan->parts[p].component].h;
        if (h != 1 && h != frame->max_h)
            return false;
    }
    return true;
}

static void find_targets(BatchLayout *layout)
{
    for (int position = 1; position < layout->slot_count * POSITIONS_PER_SLOT; position++) {
        int k = clamp_int(coefficient_at((unsigned)position), 0, BLOCK_SIZE - 1);
        int step = position_ends_mcu((unsigned)position, layout->slot_count) ? layout->mcu_step : 0;
        layout->targets[position] = make_target(
            layout->slots[position / POSITIONS_PER_SLOT].offset + zigzag_to_idct_index(k), step);
    }
}

/* The layout must start out zeroed. */
static void lay_out_batch(BatchLayout *layout, const Frame *frame, const Scan *scan)
{
    bool is_unchanged = layout->mcu_step == frame->max_h * BLOCK_SIZE;
    layout->scan = scan;
    layout->mcu_step = frame->max_h * BLOCK_SIZE;
    layout->batch_mcus = BATCH_COLUMNS / frame->max_h;
    layout->columns = mcus_across(frame);
    int slot = 0, row = 0;
    for (int p = 0; p < scan->part_count; p++) {
        const Component *component = &frame->components[scan->parts[p].component];
        for (int y = 0; y < component->v; y++, row++) {
            for (int x = 0; x < component->h; x++, slot++) {
                int offset = row * BATCH_ROW_SIZE + x * BLOCK_SIZE;
                is_unchanged &= layout->slots[slot].offset == offset;
                layout->slots[slot].offset = offset;
                layout->slots[slot].part = p;
            }
        }
    }
    is_unchanged &= layout->slot_count == slot;
    layout->slot_count = slot;
    if (!is_unchanged)
        find_targets(layout);
}

/* MCUs outside a crop matter only for DC prediction. From the start of an MCU, this scatters the
 * DCs of up to `mcus` MCUs, and returns how many. It stops before an MCU whose end is not in the
 * span. The span must come from a lane, so that every block has a DC token. */
static int scatter_dcs(Slice *slice, const Span *span, size_t *used, int mcus)
{
    enum { CHUNK = 256 };
    const BatchLayout *layout = slice->layout;
    const Kernels *kernels = slice->writer.plan->decoding->kernels;
    uint32_t indices[BATCH_COLUMNS * MAX_MACHINE_SLOTS + CHUNK + FIND_DC_SLACK];
    int found = 0, slots = layout->slot_count;
    ASSERT(span->checkpoints && slots > 0 && mcus <= layout->batch_mcus);
    for (size_t at = *used; at < span->count && found <= mcus * slots; at += CHUNK)
        found += (int)kernels->entropy.find_dc(indices + found, span->tokens + at,
                                               min_size(span->count - at, CHUNK), (uint32_t)at);
    if (found <= slots)
        return 0;
    mcus = min_int(mcus, (found - 1) / slots);
    const uint32_t *index = indices;
    for (int mcu = 0; mcu < mcus; mcu++)
        for (int slot = 0; slot < slots; slot++)
            slice->blocks[mcu * layout->mcu_step + layout->slots[slot].offset] =
                span->tokens[*index++].value;
    *used = *index;
    return mcus;
}

/* For a part with h x v blocks in an MCU. Returns the last DC. */
static ALWAYS_INLINE int16_t add_up_dcs(int16_t *blocks, ptrdiff_t mcu_step, int mcus, int h, int v,
                                        int16_t dc)
{
    for (; mcus > 0; mcus--, blocks += mcu_step) {
        for (ptrdiff_t y = 0; y < v; y++) {
            for (ptrdiff_t x = 0; x < h; x++) {
                int16_t *block = blocks + y * BATCH_ROW_SIZE + x * BLOCK_SIZE;
                *block = dc = (int16_t)(dc + *block);
            }
        }
    }
    return dc;
}

/* For some MCUs of one restart interval, from this one of the batch on. */
static void undo_dc_prediction(Slice *slice, int first, int mcus)
{
    const Scan *scan = slice->layout->scan;
    ptrdiff_t step = slice->layout->mcu_step;
    int16_t *blocks = slice->blocks + first * step;
    for (int p = 0; p < scan->part_count; p++) {
        const Component *component =
            &slice->writer.plan->frame.components[scan->parts[p].component];
        int h = component->h, v = component->v;
        int16_t dc = slice->predictors[p];
        /* Constants unroll the usual samplings. */
        slice->predictors[p] = h == 1 && v == 1   ? add_up_dcs(blocks, step, mcus, 1, 1, dc)
                               : h == 2 && v == 1 ? add_up_dcs(blocks, step, mcus, 2, 1, dc)
                               : h == 2 && v == 2 ? add_up_dcs(blocks, step, mcus, 2, 2, dc)
                                                  : add_up_dcs(blocks, step, mcus, h, v, dc);
        blocks += (ptrdiff_t)v * BATCH_ROW_SIZE;
    }
}

static void undo_dc_predictions(Slice *slice, int mcus)
{
    int interval = slice->layout->scan->restart_interval;
    int first = interval ? min_int((interval - slice->mcu % interval) % interval, mcus) : mcus;
    undo_dc_prediction(slice, 0, first);
    for (; first < mcus; first += interval) {
        memset(slice->predictors, 0, sizeof slice->predictors);
        undo_dc_prediction(slice, first, min_int(interval, mcus - first));
    }
}

static void put_batch(Slice *slice, int mcus)
{
    const BatchLayout *layout = slice->layout;
    const Frame *frame = &slice->writer.plan->frame;
    int mcu_row = slice->mcu / layout->columns, column = slice->mcu % layout->columns;
    int16_t *blocks = slice->blocks;
    undo_dc_predictions(slice, mcus);
    for (int p = 0; p < layout->scan->part_count; p++) {
        int c = layout->scan->parts[p].component, h = frame->components[c].h,
            v = frame->components[c].v;
        for (int y = 0; y < v; y++, blocks += BATCH_ROW_SIZE)
            jfif_put_blocks(&slice->writer, c, mcu_row * v + y, column * h, mcus * h, blocks,
                            layout->mcu_step / h);
    }
    if (column + mcus == layout->columns)
        jfif_finish_mcu_row(&slice->writer, mcu_row);
    slice->mcu += mcus;
    slice->fill = 0;
}

/* Goes on until MCU `end`, the start of a row, or until the window has no more tokens or the
 * threads are stopped. */
static void decode_tokens(Slice *slice, const TokenWindow *window, TokenPosition position, int end)
{
    const BatchLayout *layout = slice->layout;
    const RowPlan *plan = slice->writer.plan;
    const int left = plan->first_mcu_column, right = min_int(plan->end_mcu_column, layout->columns);
    const Span *span = position.span;
    size_t used = position.index;
    while (slice->mcu < end && span < window->spans + window->span_count &&
           !jfif_is_stopped(&window->source.threads)) {
        int column = slice->mcu % layout->columns;
        int edge = column < left ? left : column < right ? right : layout->columns;
        int mcus = min_int(layout->batch_mcus, edge - column);
        if ((column < left || column >= right) && span->checkpoints) {
            /* A span may start or end within an MCU, so the MCUs at its ends are scattered in full.
             */
            int skimmed = used > 0 ? scatter_dcs(slice, span, &used, mcus) : 0;
            if (skimmed > 0) {
                put_batch(slice, skimmed);
                continue;
            }
            mcus = (int)(slice->fill / layout->mcu_step) + 1;
        }
        ptrdiff_t full = (ptrdiff_t)mcus * layout->mcu_step;
        used += jfif_scatter(slice->blocks, &slice->fill, layout->targets, span->tokens + used,
                             span->count - used, full);
        ASSERT(slice->fill <= full);
        if (slice->fill == full) {
            put_batch(slice, mcus);
        } else {
            span++;
            used = 0;
        }
    }
}

bool jfif_lane_driver_suits(const Picture *picture)
{
    const CodedFrame *coded = picture_frame(picture, 0);
    const Frame *frame = &coded->header;
    const CodedScan *scan = frame_scan(picture, coded, 0);
    return !picture->hierarchical && coded->scan_count > 0 &&
           frame->process == PROCESS_SEQUENTIAL &&
           scan->header.part_count == frame->component_count && batch_suits(frame, &scan->header) &&
           jfif_lanes_suit(frame, scan);
}

void jfif_lane_driver_free(LaneDriver *driver)
{
    for (int i = 0; i < MAX_ROW_SLICES; i++) {
        Slice *slice = driver->slice_memory[i].data;
        if (slice)
            jfif_row_writer_free(&slice->writer);
        jfif_scratch_free(&driver->slice_memory[i]);
    }
}

static bool start_lanes(LaneDriver *driver, TokenReader *reader, const Decoding *decoding)
{
    const CodedFrame *frame = picture_frame(decoding->picture, 0);
    lay_out_batch(&driver->layout, &frame->header,
                  &frame_scan(decoding->picture, frame, 0)->header);
    TokenSource source = token_source_for(reader, decoding);
    source.seeks = decoding->threads.count > 1 || driver->plan.first_mcu_row > 0;
    return jfif_token_window_start(driver->window, &source);
}

static bool reset_slices(LaneDriver *driver, int count)
{
    ASSERT(count <= MAX_ROW_SLICES);
    for (int i = 0; i < count; i++) {
        Slice *slice = jfif_scratch_grow(&driver->slice_memory[i], 1, sizeof *slice);
        if (!slice)
            return false;
        slice->layout = NULL;
        slice->mcu = 0;
    }
    driver->is_out_of_memory = false;
    return true;
}

/* On a slice's first use in a frame, so that the threads share this work too. */
static bool prepare_slice(Slice *slice, const LaneDriver *driver)
{
    ASSERT(slice->fill == 0 && is_all_zero(slice->blocks, sizeof *slice->blocks * BATCH_ROW_SIZE *
                                                              (size_t)driver->layout.slot_count));
    slice->layout = &driver->layout;
    memset(slice->predictors, 0, sizeof slice->predictors);
    return jfif_row_writer_prepare(&slice->writer, &driver->plan);
}

/* The first slice goes on from the last window, and the last one into the next. A slice can end
 * only where the window also holds the MCU rows that overlap it. If the window ends in MCU row 30,
 * the last one ended in 10, and the overlap is 1, then 4 slices start at 10, 15, 20 and 25. The
 * first three run on through 15, 20 and 25, and none could start after 29. A window that has
 * nothing of a crop has no slices. */
static void divide_window(LaneDriver *driver, int most_slices)
{
    enum { ROWS_FOR_AN_OVERLAP = 10 }; /* Overlapping MCU rows are decoded twice. */
    const Slice *first = driver->slice_memory[0].data;
    const RowPlan *plan = &driver->plan;
    int top = max_int(first->mcu / driver->layout.columns, plan->first_mcu_row);
    int bottom = min_int((int)(driver->window->source.cursor.mcu / driver->layout.columns),
                         plan->end_mcu_row);
    int last_start = min_int(bottom - plan->overlap, plan->end_mcu_row - 1);
    int threads = plan->decoding->threads.count,
        each = max_int((bottom - top) / (threads * (1 + ROWS_FOR_AN_OVERLAP * plan->overlap)), 1);
    int count = clamp_int(min_int(each * threads, bottom - top), 1, most_slices);
    driver->slice_rows[0] = top;
    driver->slice_count = top <= bottom && top < plan->end_mcu_row;
    for (int i = 1; i < count; i++) {
        int row = top + ((bottom - top) * i + count / 2) / count;
        if (row <= last_start)
            driver->slice_rows[driver->slice_count++] = row;
    }
}

static void run_slice(LaneDriver *driver, int index)
{
    const TokenWindow *window = driver->window;
    Slice *slice = driver->slice_memory[index].data;
    int columns = driver->layout.columns;
    TokenPosition position = {window->spans, 0};
    if (!slice->layout && !prepare_slice(slice, driver)) {
        driver->is_out_of_memory = true;
        return;
    }
    if (index > 0 || slice->mcu < driver->plan.first_mcu_row * columns) {
        slice->mcu = driver->slice_rows[index] * columns;
        position = jfif_seek_mcu(window, slice->mcu, slice->predictors);
        jfif_row_writer_begin_at(&slice->writer, driver->slice_rows[index]);
    }
    int end_row = driver->plan.end_mcu_row;
    if (index + 1 < driver->slice_count) {
        jfif_row_writer_end_at(&slice->writer, driver->slice_rows[index + 1]);
        end_row = driver->slice_rows[index + 1] + driver->plan.overlap;
    }
    decode_tokens(slice, window, position, end_row * columns);
}

/* Each thread's run of tasks opens with a group of the next window's lanes. Slices of this window
 * follow, and are small enough to fill the gaps. With 2 groups and 7 slices, jfif_parallel_for()
 * starts its two threads at tasks 0 and 4:
 *
 *   task            0   1   2   3 | 4   5   6   7   8
 *   groups_before   0   1   1   1 | 1   2   2   2   2
 *   runs           G0  B0  B1  B2 | G1  B3  B4  B5  B6 */
static void run_task(void *context, int task, int worker)
{
    (void)worker;
    LaneDriver *driver = context;
    int groups = driver->window->group_count, tasks = groups + driver->slice_count;
    int groups_before = div_ceil(task * groups, tasks);
    if (groups_before < groups && first_task_of(groups_before, groups, tasks) == task)
        jfif_token_window_run_group(driver->window, groups_before);
    else
        run_slice(driver, task - groups_before);
}

static void run_slices_and_lanes(LaneDriver *driver, const JfifThreads *threads)
{
    if (threads->count > 1) {
        jfif_parallel_for(threads, driver->window->group_count + driver->slice_count, run_task,
                          driver);
        return;
    }
    /* A lone thread has one group, whose tokens the slice must use before the lanes replace them.
     */
    if (driver->slice_count > 0)
        run_slice(driver, 0);
    if (driver->window->group_count > 0)
        jfif_token_window_run_group(driver->window, 0);
}

/* The last slice stops where the tokens do, and so becomes the next window's first. */
static void carry_last_slice(LaneDriver *driver)
{
    Scratch *last = &driver->slice_memory[max_int(driver->slice_count - 1, 0)], unfinished = *last;
    *last = driver->slice_memory[0];
    driver->slice_memory[0] = unfinished;
}

static void clean_slices(LaneDriver *driver, int count)
{
    for (int i = 0; i < count; i++) {
        Slice *slice = driver->slice_memory[i].data;
        memset(slice->blocks, 0, sizeof slice->blocks);
        slice->fill = 0;
    }
}

bool jfif_decode_with_lanes(LaneDriver *driver, TokenReader *reader, const Decoding *decoding)
{
    jfif_row_plan_init(&driver->plan, decoding);
    driver->window = &reader->window;
    if (!start_lanes(driver, reader, decoding))
        return false;

    /* More slices than threads balance the load. */
    int threads = decoding->threads.count;
    int most_slices = threads > 1 ? SLICES_PER_THREAD * threads : 1;
    if (!reset_slices(driver, most_slices))
        return false;
    driver->slice_count = 0; /* There are no tokens until the first lanes have run. */
    run_slices_and_lanes(driver, &decoding->threads);
    while (!jfif_is_stopped(&decoding->threads) && !driver->is_out_of_memory) {
        if (!jfif_token_window_advance(driver->window))
            return true;
        divide_window(driver, most_slices);
        run_slices_and_lanes(driver, &decoding->threads);
        carry_last_slice(driver);
        if (threads == 1 && driver->slice_count > 0)
            driver->window->source.seeks = false;
    }
    clean_slices(driver, most_slices);
    return false;
}
