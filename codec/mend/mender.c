#include "mend/mender.h"

/* What resynchronising may cost, in plain decodes. */
enum { MENDING_COST = 4 };

void jfif_mender_free(Mender *mender)
{
    if (mender->resync.data)
        jfif_resync_free(mender->resync.data);
    jfif_scratch_free(&mender->resync);
    for (int i = 0; i < 4; i++)
        jfif_token_images_free(&mender->fields[i / 2].images[i % 2]);
    jfif_coefficients_free(&mender->mcu_rows);
    jfif_scratch_free(&mender->ignored_damage.cells);
}

void jfif_mender_advance(Mender *mender, bool was_sound, bool keeps)
{
    for (FieldHistory *field = mender->fields; field < mender->fields + 2; field++) {
        field->current ^= field->has_current;
        field->has_reference = keeps && !was_sound && (field->has_reference || field->has_current);
        field->has_current = field->is_hashed = false;
    }
}

/* The reference is decoded again through a mask, so a good frame pays nothing to be one. */
bool jfif_conceal(Mender *mender, Workspace *workspace, const Decoding *decoding,
                  const Picture *previous)
{
    /* With no scans, every coefficient is 0. */
    const Frame *outline = &decoding->picture->outline;
    CodedFrame blank = {{PROCESS_SEQUENTIAL, .precision = 8, outline->width, outline->height,
                         .component_count = 1, .components = {{1, 1, 1}}, 1, 1}};
    Picture grey = {blank.header, .model = JFIF_MODEL_GREY, .frames = {&blank, sizeof blank},
                    .scans = decoding->picture->scans, .frame_count = 1};
    Decoding masked = *decoding;
    uint64_t time = previous ? jfif_picture_cost(previous, decoding->sink.scale).time : 0;
    bool has_reference = previous && time <= decoding->budget->left;
    jfif_budget_spend(decoding->budget, has_reference ? time : 0);
    masked.picture = has_reference ? previous : &grey;
    masked.sink.kind = decoding->sink.kind == SINK_PIXELS ? SINK_PIXELS : SINK_COEFFICIENTS;
    masked.sink.colour = has_reference ? decoding->sink.colour : NULL;
    masked.sink.mask = decoding->damage;
    masked.damage = &mender->ignored_damage;
    return jfif_decode_picture(workspace, &masked);
}

static bool conceal_losses(Mender *mender, Workspace *workspace, const Decoding *decoding,
                           const Picture *previous)
{
    const PictureBlocks *blocks = decoding->sink.blocks;
    if (!decoding->damage->fault || (blocks && blocks->form == BLOCKS_NONE))
        return true;
    /* Tokens cannot be written through a mask. */
    if (blocks && blocks->form == BLOCKS_AS_TOKENS) {
        Fault fault = decoding->damage->fault;
        Decoding again = *decoding;
        again.sink.kind = SINK_COEFFICIENTS;
        if (!jfif_decode_picture(workspace, &again))
            return false;
        jfif_damage_mark(decoding->damage, fault, (Rectangle){0});
    }
    return !decoding->damage->has_lost_cells || jfif_conceal(mender, workspace, decoding, previous);
}

static void quantise_dcs(const Coefficients *coefficients, int c)
{
    int step = max_int(coefficients->quant[c].steps[0], 1);
    int16_t *dc = coefficients->planes[c];
    for (int16_t *end = dc + coefficients->strides[c] * coefficients->rows *
                                 coefficients->frame.components[c].v;
         dc < end; dc += BLOCK_SIZE)
        *dc = (int16_t)((*dc + (*dc < 0 ? -step : step) / 2) / step);
}

/* Pixels are made an MCU row at a time, unless each component has a scan of its own. */
static bool fill_sink(Mender *mender, Workspace *workspace, const Decoding *decoding,
                      const TokenImages *images)
{
    FrameData frame = first_frame(decoding->picture);
    PictureBlocks *blocks = decoding->sink.blocks;
    Coefficients *to = blocks ? &blocks->coefficients : &mender->mcu_rows;
    RowSink pixels = blocks ? (RowSink){0} : jfif_open_pixel_sink(&workspace->pixels, decoding);
    int rows = mcus_down(frame.frame);
    if ((!blocks && !pixels.take) ||
        !jfif_make_room_to_read(to, &frame, blocks || images->count > 1 ? rows : 1))
        return false;
    jfif_targets_prepare(&mender->in_zigzag, true);
    for (int top = 0; top < rows && !jfif_is_stopped(&decoding->threads); top += to->rows) {
        to->top = top;
        for (int i = 0; i < images->count; i++)
            jfif_token_image_to_coefficients(&images->of[i], &frame.scans[i].header,
                                             &mender->in_zigzag, to);
        for (int c = 0; c < frame.frame->component_count; c++)
            quantise_dcs(to, c);
        if (blocks)
            blocks->form = BLOCKS_AS_COEFFICIENTS;
        else
            pixels.take(pixels.context, to);
    }
    return !jfif_is_stopped(&decoding->threads);
}

/* FNV-1a */
static uint64_t hash_of(const uint8_t *bytes, size_t size)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3;
    return hash;
}

/* A camera that reuses a buffer, and does not write all of it, ends a frame with an older frame's
 * tail. Those bytes parse well, so they are recognised by a hash: the frame ends as an older one
 * did, but began differently, in a stream whose endings vary. This only guides a repair. */
static bool note_ending(FieldHistory *field, const FrameData *frame)
{
    enum { HASHED_SIZE = 48 };
    ScanData data = scan_data(frame->data, &frame->scans[frame->scan_count - 1].extent);
    size_t end = segment_end_byte(&data, data.extent.segment_count - 1),
           size = min_size(end - data.extent.start, HASHED_SIZE);
    memmove(field->hashes + 1, field->hashes, sizeof field->hashes - sizeof field->hashes[0]);
    field->hashes[0].start = hash_of(data.bytes + data.extent.start, size);
    field->hashes[0].end = hash_of(data.bytes + end - size, size);
    bool is_old = false, is_own = false;
    for (int i = 1; i < KEPT_ENDINGS; i++) {
        bool ends_alike = field->hashes[i].end == field->hashes[0].end;
        is_old |= ends_alike;
        is_own |= ends_alike && field->hashes[i].start == field->hashes[0].start;
    }
    return is_old && !is_own && field->hashes[2].end &&
           field->hashes[1].end != field->hashes[2].end;
}

static bool has_reference_images(const FieldHistory *field, const FrameData *frame)
{
    const TokenImages *images = &field->images[!field->current];
    bool fits = field->has_reference && images->count == frame->scan_count;
    for (int i = 0; fits && i < frame->scan_count; i++) {
        Grid grid;
        fits = jfif_grid_init(&grid, frame->frame, &frame->scans[i].header) &&
               memcmp(&grid, &images->of[i].grid, sizeof grid) == 0;
    }
    return fits;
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

/* Otherwise it is left to concealment, which can use any picture. */
static bool can_refer_to(const FieldHistory *field, const FrameData *frame, const Picture *previous)
{
    if (!previous || has_reference_images(field, frame))
        return true;
    FrameData unread = first_frame(previous);
    return is_mendable(previous) && jfif_have_same_grids(frame, &unread);
}

static void find_reference(ResyncJob *job, FieldHistory *field, const Picture *previous,
                           FrameData *unread)
{
    field->has_reference = has_reference_images(field, job->frame);
    job->reference = field->has_reference || previous ? &field->images[!field->current] : NULL;
    if (!field->has_reference && previous) {
        *unread = first_frame(previous);
        job->unread = unread;
    }
}

/* Whether a picture with no fault has whole MCUs too many, which padding does not read as. In a few
 * of its restart intervals, that is damage. At the end of a scan with no markers, it `needs_proof`.
 */
static bool has_surplus_mcus(ResyncJob *job, const DamageMap *damage)
{
    const FrameData *frame = job->frame;
    const CodedScan *scan = frame->scans;
    if (!damage->surplus_scan || damage->surplus_count > MOST_ODD_INTERVALS)
        return false;
    while (&scan->header != damage->surplus_scan)
        scan++;
    int interval = scan->header.restart_interval;
    job->needs_proof = !interval || interval >= scan_mcus(frame->frame, &scan->header);
    return jfif_count_surplus(job->reader, &(ScanSource){frame->frame, frame->data, job->kernels},
                              scan, damage->surplus_bit) > 0;
}

bool jfif_mend(Mender *mender, Workspace *workspace, const Decoding *decoding,
               const Picture *previous, int parity)
{
    const Picture *picture = decoding->picture;
    DamageMap *damage = decoding->damage;
    FieldHistory *field = &mender->fields[parity];
    FrameData frame = first_frame(picture), unread;
    if (!is_mendable(picture))
        return conceal_losses(mender, workspace, decoding, previous);
    if (!field->is_hashed)
        field->has_stale_end = note_ending(field, &frame);
    field->is_hashed = true;
    ResyncJob job = {&frame,
                     &field->images[field->current],
                     .has_stale_end = field->has_stale_end,
                     .reader = &workspace->token_reader,
                     .kernels = decoding->kernels,
                     .threads = &decoding->threads};
    if (!damage->fault && !has_surplus_mcus(&job, damage))
        return true;
    bool can_refer = can_refer_to(field, &frame, previous);
    if (mending_time(picture) > decoding->budget->left || (damage->fault && !can_refer))
        return conceal_losses(mender, workspace, decoding, previous);

    find_reference(&job, field, can_refer ? previous : NULL, &unread);
    jfif_budget_spend(decoding->budget, mending_time(picture));
    field->has_current = false; /* A second image of the same frame starts again. */
    bool is_changed;
    if (!jfif_scratch_grow(&mender->resync, 1, sizeof(Resync)) ||
        !jfif_resynchronise(mender->resync.data, &job, &is_changed))
        return false;
    if (job.needs_proof && !is_changed)
        return true;
    field->has_current = true;
    jfif_damage_mark(damage, FAULT_SURPLUS, (Rectangle){0});
    return fill_sink(mender, workspace, decoding, job.result);
}
