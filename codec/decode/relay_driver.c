#include "decode/relay_driver.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "decode/reconstruct/samples.h"

/* In bytes of coefficients. A round must repay waking the threads, and the ring stay in cache. */
enum { USUAL_LEG_SIZE = 192 << 10, RING_SIZE_PER_THREAD = 1536 << 10 };

static size_t strip_size(const Frame *frame)
{
    size_t blocks = (size_t)mcus_across(frame) * (size_t)units_in_mcu(frame);
    ASSERT(blocks > 0);
    return blocks * BLOCK_SIZE * sizeof(int16_t);
}

/* Spare stages even out the load. */
static int most_stages(const Frame *frame, int threads)
{
    size_t fitting = (size_t)threads * RING_SIZE_PER_THREAD / strip_size(frame);
    return (int)min_size(fitting, (size_t)min_int(2 * threads, MAX_RELAY_STAGES));
}

/* Arithmetic coding and wide samples pay for their work as they go, so what they leave in the
 * budget would depend on the threads. */
bool jfif_relay_driver_suits(const Picture *picture, int threads)
{
    const Frame *frame = &picture_frame(picture, 0)->header;
    return threads > 1 && !picture->hierarchical && frame->process != PROCESS_LOSSLESS &&
           !frame->arithmetic && frame->precision == 8 && most_stages(frame, threads) > 1;
}

void jfif_relay_driver_free(RelayDriver *driver)
{
    jfif_strip_writer_free(&driver->writer);
    for (RelayStage *stage = driver->stages; stage < driver->stages + MAX_RELAY_STAGES; stage++) {
        jfif_frame_reader_free(&stage->reader);
        jfif_scratch_free(&stage->damage.cells);
    }
    for (size_t i = 0; i < COUNT_OF(driver->strips); i++)
        jfif_coefficients_free(&driver->strips[i]);
}

/* Roughly in nanoseconds, and only to share out the work. Reconstruction counts as one more scan.
 */
static uint64_t work_of(const FrameData *source, const Reading *reading, int index)
{
    enum { PER_BYTE = 12, PER_MCU = 4, PER_REFINED_BLOCK = 14, PER_RECONSTRUCTED_BLOCK = 22 };
    const Frame *frame = source->frame;
    if (index == source->scan_count)
        return (uint64_t)mcus_across(frame) * (uint64_t)mcus_down(frame) *
               (uint64_t)units_in_mcu(frame) * PER_RECONSTRUCTED_BLOCK;
    const CodedScan *scan = &source->scans[index];
    if (reading_skips(reading, frame, &scan->header))
        return 0;
    ScanData data = scan_data(source->data, &scan->extent);
    uint64_t bytes = data.segments[scan->extent.segment_count - 1].end - scan->extent.start;
    bool refines_ac = scan->header.first > 0 && scan->header.high_bit;
    return bytes * PER_BYTE +
           (uint64_t)scan_mcus(frame, &scan->header) * (refines_ac ? PER_REFINED_BLOCK : PER_MCU);
}

static bool add_stage(RelayDriver *driver, FrameData source, Reading reading, int first, int end)
{
    const Rendering *rendering = driver->plan.rendering;
    RelayStage *stage = &driver->stages[driver->stage_count++];
    jfif_damage_reset(&stage->damage, &rendering->output.whole, rendering->damage->height);
    stage->first_damaged_strip = driver->plan.strip_count;
    reading.losses = jfif_damage_listener(&stage->damage);
    source.scans += first;
    source.scan_count = end - first;
    return jfif_frame_reader_start(&stage->reader, &source, &reading);
}

/* A scan goes to the equal share of all the work that its middle falls in. */
static bool divide_scans(RelayDriver *driver, const FrameData *source, const Reading *reading,
                         int shares)
{
    uint64_t total = 1, before = 0, share = 0;
    for (int i = 0; i <= source->scan_count; i++)
        total += work_of(source, reading, i);
    int first = 0;
    driver->stage_count = 0;
    for (int i = 0; i <= source->scan_count; i++) {
        uint64_t work = work_of(source, reading, i),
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

static bool start(RelayDriver *driver, const Rendering *rendering)
{
    jfif_strip_plan_init(&driver->plan, rendering);
    FrameData source = frame_data(rendering->picture, driver->plan.frame);
    Reading reading = reading_for_plan(&driver->plan);
    reading.pay = NULL;
    driver->leg_strips =
        clamp_int((int)(USUAL_LEG_SIZE / strip_size(source.frame)), 1, MAX_LEG_STRIPS);
    if (!jfif_strip_writer_prepare(&driver->writer, &driver->plan) ||
        !divide_scans(driver, &source, &reading,
                      most_stages(source.frame, rendering->threads.count)))
        return false;
    for (int i = 0; i < driver->stage_count * driver->leg_strips; i++)
        if (!jfif_make_room_to_read(&driver->strips[i], &source, 1))
            return false;
    return true;
}

static void run_stage(void *context, int index, int worker)
{
    (void)worker;
    RelayDriver *driver = context;
    RelayStage *stage = &driver->stages[index];
    int first = (driver->round - index) * driver->leg_strips;
    int end = min_int(first + driver->leg_strips, driver->plan.strips_to_read);
    for (int strip = max_int(first, 0); strip < end; strip++) {
        Coefficients *coefficients =
            &driver->strips[strip % (driver->stage_count * driver->leg_strips)];
        if (!jfif_frame_reader_read(&stage->reader, coefficients, strip))
            return;
        if (stage->damage.fault)
            stage->first_damaged_strip = min_int(stage->first_damaged_strip, strip);
        if (index == driver->stage_count - 1) {
            jfif_put_dct_strip(coefficients, &driver->writer);
            jfif_finish_strip(&driver->writer, strip);
        }
    }
}

/* The first fault is the one that a lone thread, going strip by strip, would have met first. */
static void gather_damage(const RelayDriver *driver, DamageMap *damage)
{
    const RelayStage *first = driver->stages, *end = first + driver->stage_count;
    for (const RelayStage *stage = first; stage < end; stage++)
        first = stage->first_damaged_strip < first->first_damaged_strip ? stage : first;
    jfif_damage_mark(damage, first->damage.fault, (Rectangle){0});
    for (const RelayStage *stage = driver->stages; stage < end; stage++)
        jfif_damage_add(damage, &stage->damage);
}

bool jfif_render_by_relay(RelayDriver *driver, const Rendering *rendering)
{
    if (!start(driver, rendering))
        return false;
    int rounds =
        div_ceil(driver->plan.strips_to_read, driver->leg_strips) + driver->stage_count - 1;
    for (driver->round = 0; driver->round < rounds && !jfif_is_stopped(&rendering->threads);
         driver->round++)
        jfif_parallel_for(&rendering->threads, driver->stage_count, run_stage, driver);
    gather_damage(driver, rendering->damage);
    return !jfif_is_stopped(&rendering->threads);
}
