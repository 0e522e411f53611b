#include "decode/lane_driver.h"

#include "base/assert.h"
#include "base/parallel.h"

bool jfif_lane_driver_suits(const Picture *picture)
{
    const CodedFrame *coded = picture_frame(picture, 0);
    const Frame *frame = &coded->header;
    const CodedScan *scan = frame_scan(picture, coded, 0);
    bool suits = !picture->hierarchical && frame->process == PROCESS_SEQUENTIAL &&
                 !frame->arithmetic && frame->precision == 8 &&
                 scan->header.part_count == frame->component_count &&
                 jfif_batch_suits(frame, &scan->header);
    /* Lanes rely on a run of ones being no code, as T.81 C.2 promises. */
    for (int p = 0; suits && p < scan->header.part_count; p++)
        suits = jfif_huffman_room(&scan->huffman[p][TABLE_DC]) > 0 &&
                jfif_huffman_room(&scan->huffman[p][TABLE_AC]) > 0;
    return suits;
}

void jfif_lane_driver_free(LaneDriver *driver)
{
    for (int i = 0; i < MAX_ROW_BANDS; i++) {
        Band *band = driver->band_memory[i].data;
        if (band)
            jfif_strip_writer_free(&band->writer);
        jfif_scratch_free(&driver->band_memory[i]);
    }
}

static bool start_lanes(LaneDriver *driver, const Rendering *rendering)
{
    const CodedFrame *frame = driver->plan.frame;
    jfif_batch_layout_init(&driver->layout, &frame->header,
                           &frame_scan(rendering->picture, frame, 0)->header);
    TokenSource source = token_source_for(rendering);
    source.seeks = rendering->threads.count > 1 || driver->plan.first_strip > 0;
    return jfif_token_window_start(driver->window, &source);
}

static bool prepare_bands(LaneDriver *driver, int count)
{
    ASSERT(count <= MAX_ROW_BANDS);
    for (int i = 0; i < count; i++) {
        Band *band = jfif_scratch_grow(&driver->band_memory[i], 1, sizeof *band);
        if (!band || !jfif_strip_writer_prepare(&band->writer, &driver->plan))
            return false;
        ASSERT(band->fill == 0 && is_all_zero(band->blocks, sizeof *band->blocks * BATCH_ROW_SIZE *
                                                                (size_t)driver->layout.slot_count));
        band->layout = &driver->layout;
        band->mcu = 0;
        memset(band->predictors, 0, sizeof band->predictors);
    }
    return true;
}

/* The first band goes on from the last window, and the last one into the next. A band can end only
 * where the window also holds the strips that overlap it. If the window ends in strip 30, the last
 * one ended in 10, and the overlap is 1, then 4 bands start at 10, 15, 20 and 25. The first three
 * run on through 15, 20 and 25, and none could start after 29. A window that has
 * nothing of a crop has no bands. */
static void divide_window(LaneDriver *driver, int most_bands)
{
    const Band *first = driver->band_memory[0].data;
    const StripPlan *plan = &driver->plan;
    int top = max_int(first->mcu / driver->layout.columns, plan->first_strip);
    int bottom =
        min_int((int)(driver->window->source.cursor.mcu / driver->layout.columns), plan->end_strip);
    int last_start = min_int(bottom - plan->overlap, plan->end_strip - 1);
    int count = clamp_int(bottom - top, 1, most_bands);
    driver->band_rows[0] = top;
    driver->band_count = top <= bottom && top < plan->end_strip;
    for (int i = 1; i < count; i++) {
        int row = top + ((bottom - top) * i + count / 2) / count;
        if (row <= last_start)
            driver->band_rows[driver->band_count++] = row;
    }
}

static void run_band(const LaneDriver *driver, int index)
{
    const TokenWindow *window = driver->window;
    Band *band = driver->band_memory[index].data;
    int columns = driver->layout.columns;
    TokenPosition position = {window->spans, 0};
    if (index > 0 || band->mcu < driver->plan.first_strip * columns) {
        band->mcu = driver->band_rows[index] * columns;
        position = jfif_seek_mcu(window, band->mcu, band->predictors);
        jfif_strip_writer_begin_at(&band->writer, driver->band_rows[index]);
    }
    int end_row = driver->plan.end_strip;
    if (index + 1 < driver->band_count) {
        jfif_strip_writer_end_at(&band->writer, driver->band_rows[index + 1]);
        end_row = driver->band_rows[index + 1] + driver->plan.overlap;
    }
    jfif_run_band(band, window, position, end_row * columns);
}

/* Each thread's run of tasks opens with a group of the next window's lanes. Bands of this window
 * follow, and are small enough to fill the gaps. With 2 groups and 7 bands, jfif_parallel_for()
 * starts its two threads at tasks 0 and 4:
 *
 *   task            0   1   2   3 | 4   5   6   7   8
 *   groups_before   0   1   1   1 | 1   2   2   2   2
 *   runs           G0  B0  B1  B2 | G1  B3  B4  B5  B6 */
static void run_task(void *context, int task, int worker)
{
    (void)worker;
    LaneDriver *driver = context;
    int groups = driver->window->group_count, tasks = groups + driver->band_count;
    int groups_before = div_ceil(task * groups, tasks);
    if (groups_before < groups && first_task_of(groups_before, groups, tasks) == task)
        jfif_token_window_run_group(driver->window, groups_before);
    else
        run_band(driver, task - groups_before);
}

static void run_bands_and_lanes(LaneDriver *driver, const JfifThreads *threads)
{
    if (threads->count > 1) {
        jfif_parallel_for(threads, driver->window->group_count + driver->band_count, run_task,
                          driver);
        return;
    }
    /* A lone thread has one group, whose tokens the band must use before the lanes replace them. */
    if (driver->band_count > 0)
        run_band(driver, 0);
    if (driver->window->group_count > 0)
        jfif_token_window_run_group(driver->window, 0);
}

/* The last band stops where the tokens do, and so becomes the next window's first. */
static void carry_last_band(LaneDriver *driver)
{
    Scratch *last = &driver->band_memory[max_int(driver->band_count - 1, 0)], unfinished = *last;
    *last = driver->band_memory[0];
    driver->band_memory[0] = unfinished;
}

static void clean_bands(LaneDriver *driver, int count)
{
    for (int i = 0; i < count; i++) {
        Band *band = driver->band_memory[i].data;
        memset(band->blocks, 0, sizeof band->blocks);
        band->fill = 0;
    }
}

static void leave_rest_undrawn(LaneDriver *driver, int band_count)
{
    Band *unfinished = driver->band_memory[0].data;
    jfif_painter_flush(&unfinished->writer.painter);
    *driver->plan.rendering->first_undrawn_strip = unfinished->mcu / driver->layout.columns;
    clean_bands(driver, band_count);
}

bool jfif_render_with_lanes(LaneDriver *driver, const Rendering *rendering)
{
    jfif_strip_plan_init(&driver->plan, rendering);
    driver->window = &rendering->token_reader->window;
    if (!start_lanes(driver, rendering))
        return false;

    /* Spare bands even out the load, but each costs its overlap. */
    int threads = rendering->threads.count;
    int most_bands = threads > 1 && !driver->plan.overlap ? BANDS_PER_THREAD * threads : threads;
    if (!prepare_bands(driver, most_bands))
        return false;
    driver->band_count = 0; /* There are no tokens until the first lanes have run. */
    run_bands_and_lanes(driver, &rendering->threads);
    while (!jfif_is_stopped(&rendering->threads)) {
        if (!jfif_token_window_advance(driver->window))
            return true;
        if (rendering->damage->fault && rendering->first_undrawn_strip) {
            leave_rest_undrawn(driver, most_bands);
            return true;
        }
        divide_window(driver, most_bands);
        run_bands_and_lanes(driver, &rendering->threads);
        carry_last_band(driver);
        if (threads == 1 && driver->band_count > 0)
            driver->window->source.seeks = false;
    }
    clean_bands(driver, most_bands);
    return false;
}
