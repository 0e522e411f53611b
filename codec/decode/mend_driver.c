#include "decode/mend_driver.h"

#include "base/parallel.h"

/* What mending may cost, in plain decodings. */
enum { MENDING_COST = 4 };

typedef struct {
    BlockBatch batch;
    StripWriter writer;
} Redrawer;

void jfif_mend_driver_free(MendDriver *driver)
{
    if (driver->mender.data)
        jfif_mender_free(driver->mender.data);
    jfif_scratch_free(&driver->mender);
    for (int i = 0; i < 4; i++)
        jfif_canvases_free(&driver->fields[i / 2].canvases[i % 2]);
    for (int i = 0; i < JFIF_MAX_THREADS; i++) {
        Redrawer *redrawer = driver->redrawers[i].data;
        if (redrawer)
            jfif_strip_writer_free(&redrawer->writer);
        jfif_scratch_free(&driver->redrawers[i]);
    }
}

void jfif_mend_driver_advance(MendDriver *driver, bool was_sound, bool keeps)
{
    for (MendHistory *field = driver->fields; field < driver->fields + 2; field++) {
        field->current ^= field->has_current;
        field->has_before = keeps && !was_sound && (field->has_before || field->has_current);
        field->has_current = field->has_ending = false;
    }
}

static void put_row(Redrawer *redrawer, const Canvas *canvas, int row)
{
    const Grid *grid = &canvas->grid;
    for (int column = 0; column < grid->columns; column += BATCH_MCUS) {
        int mcus = min_int(BATCH_MCUS, grid->columns - column);
        jfif_canvas_fetch(canvas, row * grid->columns + column, mcus, &redrawer->batch);
        for (int p = 0; p < grid->part_count; p++)
            for (int y = 0, h = grid->parts[p].h, v = grid->parts[p].v; y < v; y++)
                jfif_put_blocks(&redrawer->writer, grid->parts[p].component, row * v + y,
                                column * h, mcus * h, batch_row(redrawer->batch.blocks, grid, p, y),
                                BLOCK_SIZE);
    }
}

typedef struct {
    MendDriver *driver;
    const Canvases *canvases;
    int first_strip, band_count;
} Redrawing;

static void draw_band(void *context, int band, int worker)
{
    (void)worker;
    const Redrawing *work = context;
    const StripPlan *plan = &work->driver->plan;
    Redrawer *redrawer = work->driver->redrawers[band].data;
    int strips = plan->end_strip - work->first_strip;
    int first = work->first_strip + first_task_of(band, work->band_count, strips),
        end = work->first_strip + first_task_of(band + 1, work->band_count, strips);
    jfif_strip_writer_begin_at(&redrawer->writer, first);
    jfif_strip_writer_end_at(&redrawer->writer, end);
    for (int strip = first; strip < min_int(end + plan->overlap, plan->end_strip) &&
                            !jfif_is_stopped(&plan->rendering->threads);
         strip++) {
        for (int i = 0; i < work->canvases->count; i++) {
            const Canvas *canvas = &work->canvases->of[i];
            const Grid *grid = &canvas->grid;
            int rows =
                plan->frame->header.components[grid->parts[0].component].v / grid->parts[0].v;
            for (int row = strip * rows; row < min_int((strip + 1) * rows, grid->rows); row++)
                put_row(redrawer, canvas, row);
        }
        jfif_finish_strip(&redrawer->writer, strip);
    }
}

static bool draw_again(MendDriver *driver, const Rendering *rendering, const Canvases *canvases,
                       int first_strip)
{
    StripPlan *plan = &driver->plan;
    jfif_strip_plan_init(plan, rendering);
    for (int c = 0; c < MAX_COMPONENTS; c++)
        plan->components[c].quant[0] = 1; /* Levels are already dequantised. */
    Redrawing work = {driver, canvases, max_int(first_strip - plan->overlap, plan->first_strip)};
    work.band_count = clamp_int(plan->end_strip - work.first_strip, 0, rendering->threads.count);
    for (int i = 0; i < work.band_count; i++) {
        Redrawer *redrawer = jfif_scratch_grow(&driver->redrawers[i], 1, sizeof *redrawer);
        if (!redrawer || !jfif_strip_writer_prepare(&redrawer->writer, plan))
            return false;
        jfif_targets_prepare(&redrawer->batch.targets, false);
    }
    jfif_parallel_for(&rendering->threads, work.band_count, draw_band, &work);
    return !jfif_is_stopped(&rendering->threads);
}

static void quantise_levels(const Coefficients *coefficients, int c)
{
    int step = max_int(coefficients->quant[c].steps[0], 1);
    int16_t *dc = coefficients->planes[c];
    for (int16_t *end = dc + coefficients->strides[c] * coefficients->rows *
                                 coefficients->frame.components[c].v;
         dc < end; dc += BLOCK_SIZE)
        *dc = (int16_t)((*dc + (*dc < 0 ? -step : step) / 2) / step);
}

static bool keep_as_coefficients(MendDriver *driver, Coefficients *to, const Canvases *canvases,
                                 const FrameData *frame)
{
    if (!jfif_make_room_to_read(to, frame, mcus_down(frame->frame)))
        return false;
    jfif_targets_prepare(&driver->in_zigzag, true);
    for (int i = 0; i < canvases->count; i++)
        jfif_canvas_to_coefficients(&canvases->of[i], &frame->scans[i].header, &driver->in_zigzag,
                                    to);
    for (int c = 0; c < frame->frame->component_count; c++)
        quantise_levels(to, c);
    return true;
}

/* The MCUs that a scan has too many, or 0 for padding, which does not read as whole ones. */
static int count_surplus(const FrameData *frame, const Rendering *rendering)
{
    const DamageMap *damage = rendering->damage;
    for (const CodedScan *scan = frame->scans; scan < frame->scans + frame->scan_count; scan++)
        if (&scan->header == damage->surplus_scan)
            return jfif_count_surplus(rendering->token_reader,
                                      &(ScanSource){frame->frame, frame->data, rendering->kernels},
                                      scan, damage->surplus_bit);
    return 0;
}

static bool has_canvases_before(const MendHistory *field, const FrameData *frame)
{
    const Canvases *canvases = &field->canvases[!field->current];
    bool fits = field->has_before && canvases->count == frame->scan_count;
    for (int i = 0; fits && i < frame->scan_count; i++) {
        Grid grid;
        fits = jfif_grid_init(&grid, frame->frame, &frame->scans[i].header) &&
               memcmp(&grid, &canvases->of[i].grid, sizeof grid) == 0;
    }
    return fits;
}

static FrameData first_frame(const Picture *picture)
{
    return frame_data(picture, picture_frame(picture, 0));
}

static bool is_mendable(const Picture *picture)
{
    FrameData frame = first_frame(picture);
    return !picture->hierarchical && jfif_can_mend(&frame);
}

static uint64_t mending_time(const Picture *picture)
{
    return MENDING_COST * jfif_picture_cost(picture, 1).time;
}

/* A picture before that the mender cannot read is left to plain concealment, which can use it. */
bool jfif_would_mend(const MendDriver *driver, const Rendering *rendering, const Picture *previous,
                     int parity)
{
    FrameData frame = first_frame(rendering->picture);
    if (!is_mendable(rendering->picture) ||
        mending_time(rendering->picture) > rendering->budget->left)
        return false;
    if (!previous || has_canvases_before(&driver->fields[parity], &frame))
        return true;
    FrameData unread = first_frame(previous);
    return is_mendable(previous) && jfif_have_same_grids(&frame, &unread);
}

static void find_before(Mending *mending, MendHistory *field, const Picture *previous,
                        FrameData *unread)
{
    field->has_before = has_canvases_before(field, mending->frame);
    mending->before = field->has_before || previous ? &field->canvases[!field->current] : NULL;
    if (!field->has_before && previous) {
        *unread = first_frame(previous);
        mending->unread = unread;
    }
}

/* Whether a picture with no fault has whole MCUs too many. In a few of its restart intervals, that
 * is damage. At the end of a scan with no markers, it `needs_proof`. */
static bool has_surplus_mcus(Mending *mending, const Rendering *rendering)
{
    const DamageMap *damage = rendering->damage;
    if (!damage->surplus_scan || damage->surplus_count > MOST_ODD_INTERVALS)
        return false;
    int interval = damage->surplus_scan->restart_interval;
    mending->needs_proof =
        !interval || interval >= scan_mcus(mending->frame->frame, damage->surplus_scan);
    return count_surplus(mending->frame, rendering) > 0;
}

MendResult jfif_mend_rendering(MendDriver *driver, const Rendering *rendering,
                               const Picture *previous, int parity)
{
    const Picture *picture = rendering->picture;
    const DamageMap *damage = rendering->damage;
    MendHistory *field = &driver->fields[parity];
    FrameData frame = first_frame(picture), unread;
    if (!is_mendable(picture))
        return MEND_DECLINED;
    field->has_stale_end =
        field->has_ending ? field->has_stale_end : jfif_note_ending(&field->endings, &frame);
    field->has_ending = true;
    Mending mending = {&frame,
                       &field->canvases[field->current],
                       .has_stale_end = field->has_stale_end,
                       .reader = rendering->token_reader,
                       .kernels = rendering->kernels,
                       .threads = &rendering->threads};
    if (!damage->fault && !has_surplus_mcus(&mending, rendering))
        return MEND_DECLINED;
    if (!damage->fault && !jfif_would_mend(driver, rendering, previous, parity))
        previous = NULL;
    if (!jfif_would_mend(driver, rendering, previous, parity))
        return MEND_DECLINED;
    if (!jfif_scratch_grow(&driver->mender, 1, sizeof(Mender)))
        return MEND_FAILED;
    find_before(&mending, field, previous, &unread);
    jfif_budget_spend(rendering->budget, mending_time(picture));
    field->has_current = false; /* A second image of the same frame starts its canvases again. */
    int first_strip;
    if (!jfif_mend(driver->mender.data, &mending, &first_strip))
        return MEND_FAILED;
    if (mending.needs_proof && first_strip == strip_count(frame.frame))
        return MEND_DECLINED;
    field->has_current = true;
    if (rendering->first_undrawn_strip)
        first_strip = min_int(first_strip, *rendering->first_undrawn_strip);
    bool is_done =
        rendering->coefficients
            ? keep_as_coefficients(driver, rendering->coefficients, mending.result, &frame)
            : draw_again(driver, rendering, mending.result, first_strip);
    return is_done ? MEND_DONE : MEND_FAILED;
}
