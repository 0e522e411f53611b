/* SPDX-License-Identifier: MIT */
#include "decode/row_driver.h"

#include "base/assert.h"
#include "base/parallel.h"

/* In bytes of coefficients. A batch must be large enough to pay for waking the threads, and the
 * ring small enough to stay in cache. */
enum { USUAL_BATCH_SIZE = 192 << 10, RING_SIZE_PER_THREAD = 1536 << 10 };

static size_t mcu_row_size(const Frame *frame)
{
    size_t blocks = (size_t)mcus_across(frame) * (size_t)units_in_mcu(frame);
    ASSERT(blocks > 0);
    return blocks * (size_t)(unit_size(frame) * mcu_rows_at_once(frame)) * sizeof(int16_t);
}

/* More stages than threads balance the load. Arithmetic pictures get one stage, since they spend
 * the budget as they go, and the result must not depend on timing. */
int jfif_count_stages(const Picture *picture, int threads)
{
    const Frame *frame = &picture_frame(picture, 0)->header;
    if (threads == 1 || picture->hierarchical || frame->arithmetic)
        return 1;
    size_t fitting = (size_t)threads * RING_SIZE_PER_THREAD / mcu_row_size(frame);
    return max_int((int)min_size(fitting, (size_t)min_int(2 * threads, MAX_STAGES)), 1);
}

void jfif_row_driver_free(RowDriver *driver)
{
    for (Stage *stage = driver->stages; stage < driver->stages + MAX_STAGES; stage++) {
        jfif_frame_reader_free(&stage->reader);
        jfif_scratch_free(&stage->damage.is_lost);
    }
    for (int i = 0; i < MAX_COMPONENTS; i++) {
        TokenRows *rows = driver->token_rows[i].data;
        if (rows)
            jfif_token_window_free(&rows->reader.window);
        jfif_scratch_free(&driver->token_rows[i]);
    }
    for (size_t i = 0; i < COUNT_OF(driver->mcu_rows); i++)
        jfif_coefficients_free(&driver->mcu_rows[i]);
}

/* Roughly in nanoseconds, and only to share out the work. The sink counts as one more scan.
 */
static uint64_t work_of(const RowDriver *driver, const FrameData *source, const Reading *reading,
                        int index)
{
    enum {
        PER_BYTE = 12,
        PER_BYTE_IN_LANES = 3,
        PER_MCU = 4,
        PER_REFINED_BLOCK = 14,
        PER_RECONSTRUCTED_BLOCK = 22
    };
    const Frame *frame = source->frame;
    if (index == source->scan_count)
        return (uint64_t)mcus_across(frame) * (uint64_t)mcus_down(frame) *
               (uint64_t)(units_in_mcu(frame) * unit_size(frame)) * PER_RECONSTRUCTED_BLOCK /
               BLOCK_SIZE;
    const CodedScan *scan = &source->scans[index];
    if (reading_skips(reading, frame, &scan->header))
        return 0;
    ScanData data = scan_data(source->data, &scan->extent);
    uint64_t bytes = data.segments[scan->extent.segment_count - 1].end - scan->extent.start;
    if (driver->uses_lanes)
        return bytes * PER_BYTE_IN_LANES;
    bool refines_ac = scan->header.first > 0 && scan->header.high_bit;
    return bytes * PER_BYTE +
           (uint64_t)scan_mcus(frame, &scan->header) * (refines_ac ? PER_REFINED_BLOCK : PER_MCU);
}

static bool add_stage(RowDriver *driver, FrameData source, Reading reading, int first, int end)
{
    Stage *stage = &driver->stages[driver->stage_count++];
    stage->first_damaged_mcu_row = driver->sink.mcu_row_count;
    stage->has_failed = false;
    reading.losses = jfif_damage_listener(&stage->damage);
    stage->first_scan = first;
    stage->end_scan = end;
    JfifThreads threads = *reading.threads;
    threads.count = source.scan_count > 1 ? 1 : threads.count;
    for (int i = first; driver->uses_lanes && i < end; i++) {
        TokenRows *rows = jfif_scratch_grow(&driver->token_rows[i], 1, sizeof *rows);
        if (!rows ||
            !jfif_token_rows_start(rows, &(ScanSource){source.frame, source.data, reading.kernels},
                                   &source.scans[i], reading.losses, &threads))
            return false;
    }
    source.scans += first;
    source.scan_count = driver->uses_lanes ? 0 : end - first;
    return jfif_frame_reader_start(&stage->reader, &source, &reading);
}

/* Cuts all the work into equal shares. Each scan joins the share in which its middle falls. */
static bool divide_scans(RowDriver *driver, const FrameData *source, const Reading *reading,
                         int shares)
{
    uint64_t total = 1, before = 0, share = 0;
    for (int i = 0; i <= source->scan_count; i++)
        total += work_of(driver, source, reading, i);
    int first = 0;
    driver->stage_count = 0;
    for (int i = 0; i <= source->scan_count; i++) {
        uint64_t work = work_of(driver, source, reading, i),
                 own_share = (before + work / 2) * (uint64_t)shares / total;
        if (i > 0 && own_share > share) {
            if (!add_stage(driver, *source, *reading, first, i))
                return false;
            first = i;
        }
        share = own_share;
        before += work;
    }
    return add_stage(driver, *source, *reading, first, source->scan_count);
}

/* A hierarchy's frames may be many and small, and the lanes' tables take a while to build. */
static bool lanes_suit(const Picture *picture, const FrameData *source)
{
    bool suits = !picture->hierarchical && source->scan_count <= MAX_COMPONENTS;
    for (int i = 0; suits && i < source->scan_count; i++)
        suits = jfif_token_rows_suit(source->frame, &source->scans[i]);
    return suits;
}

static bool has_lone_scan(const RowDriver *driver, const FrameData *source)
{
    return driver->uses_lanes && source->scan_count == 1;
}

static bool start(RowDriver *driver, const Decoding *decoding, const FrameData *source)
{
    driver->uses_lanes = lanes_suit(decoding->picture, source);
    int stages = has_lone_scan(driver, source)
                     ? 1
                     : jfif_count_stages(decoding->picture, decoding->threads.count);
    Reading reading = {decoding->kernels, &decoding->threads, .skips_ac = driver->sink.skips_ac,
                       .pay = stages == 1 ? jfif_budget_pay_decisions : NULL,
                       .payer = decoding->budget};
    for (int i = 0; i < stages; i++)
        jfif_damage_reset(&driver->stages[i].damage, &decoding->damage->frame);
    driver->batch_mcu_rows = stages == 1
                                 ? 1
                                 : clamp_int((int)(USUAL_BATCH_SIZE / mcu_row_size(source->frame)),
                                             1, MAX_BATCH_MCU_ROWS);
    bool has_room = divide_scans(driver, source, &reading, stages);
    for (int i = 0; has_room && i < driver->stage_count * driver->batch_mcu_rows; i++)
        has_room =
            jfif_make_room_to_read(&driver->mcu_rows[i], source, mcu_rows_at_once(source->frame));
    return has_room;
}

static void read_by_lanes(TokenRows *rows, const Coefficients *coefficients)
{
    while (!jfif_token_rows_read(rows, coefficients)) {
        if (rows->reader.window.group_count > 0)
            jfif_token_window_run_group(&rows->reader.window, 0);
        jfif_token_rows_advance(rows);
    }
}

/* A lone scan is no pipeline of stages. One task takes a window's tokens to the sink, while the
 * others run the next window's lanes. `round` counts the MCU rows. */
static void run_lone_scan_task(void *context, int task, int worker)
{
    (void)worker;
    RowDriver *driver = context;
    TokenRows *rows = driver->token_rows->data;
    Coefficients *mcu_row = driver->mcu_rows;
    if (task > 0)
        jfif_token_window_run_group(&rows->reader.window, task - 1);
    while (task == 0 && driver->round < driver->sink.mcu_row_count &&
           !jfif_is_stopped(&rows->reader.window.source.threads) &&
           jfif_token_rows_read(rows, mcu_row)) {
        driver->sink.take(driver->sink.context, mcu_row);
        mcu_row->top = ++driver->round * mcu_row->rows;
    }
}

static void run_lone_scan(RowDriver *driver, const JfifThreads *threads)
{
    TokenRows *rows = driver->token_rows->data;
    for (driver->round = 0;; jfif_token_rows_advance(rows)) {
        jfif_parallel_for(threads, 1 + rows->reader.window.group_count, run_lone_scan_task, driver);
        if (driver->round == driver->sink.mcu_row_count || jfif_is_stopped(threads))
            return;
    }
}

static void run_stage(void *context, int index, int worker)
{
    (void)worker;
    RowDriver *driver = context;
    Stage *stage = &driver->stages[index];
    int first = (driver->round - index) * driver->batch_mcu_rows;
    int end = min_int(first + driver->batch_mcu_rows, driver->sink.mcu_row_count);
    for (int mcu_row = max_int(first, 0); mcu_row < end && !stage->has_failed; mcu_row++) {
        Coefficients *coefficients =
            &driver->mcu_rows[mcu_row % (driver->stage_count * driver->batch_mcu_rows)];
        stage->has_failed =
            !jfif_frame_reader_read(&stage->reader, coefficients, mcu_row * coefficients->rows);
        for (int i = stage->first_scan; driver->uses_lanes && i < stage->end_scan; i++)
            read_by_lanes(driver->token_rows[i].data, coefficients);
        if (stage->damage.fault)
            stage->first_damaged_mcu_row = min_int(stage->first_damaged_mcu_row, mcu_row);
        if (index == driver->stage_count - 1 && !stage->has_failed)
            driver->sink.take(driver->sink.context, coefficients);
    }
}

static void run_stages(RowDriver *driver, const JfifThreads *threads)
{
    int rounds =
        div_ceil(driver->sink.mcu_row_count, driver->batch_mcu_rows) + driver->stage_count - 1;
    for (driver->round = 0;
         driver->round < rounds && !driver->stages->has_failed && !jfif_is_stopped(threads);
         driver->round++)
        jfif_parallel_for(threads, driver->stage_count, run_stage, driver);
}

/* Reports the fault that a single thread would have met first. */
static void gather_damage(const RowDriver *driver, DamageMap *damage)
{
    const Stage *first = driver->stages, *end = first + driver->stage_count;
    for (const Stage *stage = first; stage < end; stage++)
        first = stage->first_damaged_mcu_row < first->first_damaged_mcu_row ? stage : first;
    note_fault(damage, first->damage.fault);
    for (const Stage *stage = driver->stages; stage < end; stage++)
        jfif_damage_add(damage, &stage->damage);
}

bool jfif_read_rows(RowDriver *driver, const Decoding *decoding, const FrameData *source,
                    RowSink sink)
{
    driver->sink = sink;
    if (!start(driver, decoding, source))
        return false;
    (has_lone_scan(driver, source) ? run_lone_scan : run_stages)(driver, &decoding->threads);
    if (driver->stages->has_failed || jfif_is_stopped(&decoding->threads))
        return false;
    gather_damage(driver, decoding->damage);
    ASSERT(jfif_coefficients_are_clear(driver->mcu_rows));
    return true;
}
