/* SPDX-License-Identifier: MIT */
#include "mend/mender.h"

/* What resynchronising may cost, in plain decodes. */
enum { RESYNC_COST = 4 };

void jfif_mender_free(Mender *mender)
{
    for (int i = 0; i < 4; i++)
        jfif_coefficients_free(&mender->fields[i / 2].frames[i % 2]);
    for (int i = 0; i < 2 * MAX_COMPONENTS; i++)
        jfif_scratch_free(&mender->fields[i % 2].anchors[i / 2].image.memory);
    jfif_resync_free(&mender->resync);
    jfif_sample_cache_free(&mender->reference_samples);
    jfif_coefficients_free(&mender->mcu_row);
    jfif_scratch_free(&mender->ignored_damage.is_lost);
}

void jfif_mender_advance(Mender *mender, bool was_sound, bool keeps)
{
    mender->keeps_references = keeps;
    for (FieldHistory *field = mender->fields; field < mender->fields + 2; field++) {
        field->current ^= field->has_current;
        field->has_reference = keeps && !was_sound && (field->has_reference || field->has_current);
        field->has_current = field->is_hashed = false;
        for (Anchor *anchor = field->anchors; anchor < field->anchors + MAX_COMPONENTS; anchor++) {
            anchor->motion_before = anchor->motion;
            anchor->is_new = false;
        }
    }
}

/* Spends the time of so many plain decodes of a picture, if that much is left. */
static bool pay_for(const Decoding *decoding, const Picture *picture, unsigned decodes)
{
    uint64_t time = decodes * jfif_picture_cost(picture, 1, decoding->sink.deblocks).time;
    return time <= decoding->budget->left && jfif_budget_spend(decoding->budget, time);
}

/* Two whole frames of data units must fit in the budget, beside the output. */
static bool has_references(const Mending *mending)
{
    const Decoding *decoding = mending->decoding;
    Cost cost = jfif_picture_cost(decoding->picture, decoding->sink.scale, decoding->sink.deblocks);
    return mending->mender->keeps_references &&
           cost.memory + 2 * cost.samples * sizeof(int16_t) <= decoding->budget->memory;
}

static bool have_same_units(const Frame *a, const Frame *b)
{
    bool same = a->width == b->width && a->height == b->height && a->precision == b->precision &&
                unit_size(a) == unit_size(b) && a->component_count == b->component_count;
    for (int c = 0; same && c < a->component_count; c++)
        same = a->components[c].h == b->components[c].h && a->components[c].v == b->components[c].v;
    return same;
}

/* A copy of the decoding, for this picture and with a scratch damage map. */
static Decoding decoding_of(const Mending *mending, const Picture *picture)
{
    Decoding decoding = *mending->decoding;
    decoding.picture = picture;
    decoding.damage = &mending->mender->ignored_damage;
    jfif_clear_damage(&decoding);
    return decoding;
}

/* An undamaged picture is kept as its bytes, so a good frame pays nothing to be the reference. This
 * sets `reference` to NULL if there is none, and returns false if decoding it fails. */
static bool find_reference(const Mending *mending, const Coefficients **reference)
{
    FieldHistory *field = &mending->mender->fields[mending->parity];
    Coefficients *kept = &field->frames[!field->current];
    const Frame *frame = &mending->decoding->damage->frame;
    *reference = NULL;
    if (!has_references(mending))
        return true;
    field->has_reference = field->has_reference && have_same_units(frame, &kept->frame);
    for (int i = 0; !field->has_reference && i < MAX_COMPONENTS; i++)
        field->anchors[i].image.grid.mcus = 0;
    if (!field->has_reference && mending->previous) {
        Decoding old = decoding_of(mending, mending->previous);
        if (!have_same_units(frame, &old.damage->frame) || !pay_for(&old, old.picture, 1))
            return true;
        if (!jfif_decode_rows(mending->workspace, &old, jfif_open_keeping_sink(kept, &old)))
            return false;
        field->has_reference = true;
    }
    *reference = field->has_reference ? kept : NULL;
    return true;
}

/* The stage between a damaged picture's MCU rows and its sink. */
typedef struct {
    Concealment concealment;
    const Coefficients *next_reference; /* May be NULL. */
    RowSink sink;
} ConcealingSink;

static void conceal_mcu_row(void *context, const Coefficients *mcu_row)
{
    const ConcealingSink *stage = context;
    jfif_conceal(&stage->concealment, mcu_row);
    if (stage->next_reference)
        jfif_coefficients_copy(stage->next_reference, mcu_row);
    stage->sink.take(stage->sink.context, mcu_row);
}

static bool send_rows(const Mending *mending, McuRowSource source, RowSink sink)
{
    const Decoding *decoding = mending->decoding;
    FrameData frame = {&decoding->damage->frame, first_frame(decoding->picture).quant};
    Coefficients *mcu_row = &mending->mender->mcu_row;
    if (!jfif_make_room_to_read(mcu_row, &frame, mcu_rows_at_once(frame.frame)))
        return false;
    for (int row = 0; row < sink.mcu_row_count && !jfif_is_stopped(&decoding->threads); row++) {
        mcu_row->top = row * mcu_row->rows;
        source.read(source.context, mcu_row);
        sink.take(sink.context, mcu_row);
    }
    return !jfif_is_stopped(&decoding->threads);
}

/* With no source, the MCU rows come from decoding the picture again. */
static bool conceal_into_sink(const Mending *mending, Concealment concealment,
                              const McuRowSource *source)
{
    const Decoding *decoding = mending->decoding;
    FieldHistory *field = &mending->mender->fields[mending->parity];
    ConcealingSink stage = {concealment, .sink = jfif_open_sink(mending->workspace, decoding)};
    RowSink sink = {conceal_mcu_row, &stage, stage.sink.mcu_row_count, stage.sink.skips_ac};
    field->has_current = false; /* The same frame may be decoded again, for another image. */
    if (has_references(mending)) {
        stage.next_reference = &field->frames[field->current];
        if (!jfif_open_keeping_sink(&field->frames[field->current], decoding).take)
            return false;
        sink = (RowSink){conceal_mcu_row, &stage, mcu_row_count(&decoding->damage->frame)};
    }
    Decoding again = decoding_of(mending, decoding->picture);
    if (!stage.sink.take || !(source ? send_rows(mending, *source, sink)
                                     : jfif_decode_rows(mending->workspace, &again, sink)))
        return false;
    field->has_current = stage.next_reference;
    return true;
}

/* Conceals what the damage map has lost, without motion. */
static bool conceal_in_place(const Mending *mending, const McuRowSource *source)
{
    const DamageMap *damage = mending->decoding->damage;
    LostMcus lost = {{damage->frame.component_count, {{0}, {1}, {2}, {3}}}, damage->is_lost.data};
    Concealment concealment = {&lost, damage->has_lost_mcus, .kernels = mending->decoding->kernels};
    return find_reference(mending, &concealment.reference) &&
           conceal_into_sink(mending, concealment, source);
}

static void read_nothing(const void *context, const Coefficients *to)
{
    (void)context, (void)to;
}

bool jfif_replace_field(const Mending *mending)
{
    DamageMap *damage = mending->decoding->damage;
    jfif_clear_damage(mending->decoding);
    jfif_damage_mark(damage, (Rectangle){0, 0, damage->frame.width, damage->frame.height});
    return !damage->out_of_memory && conceal_in_place(mending, &(McuRowSource){read_nothing});
}

/* Pixels that the budget cannot pay to conceal stay as they were decoded. Tokens with a fault are
 * not usable at all. */
static bool conceal_losses(const Mending *mending)
{
    const Decoding *decoding = mending->decoding;
    const PictureBlocks *blocks = decoding->sink.blocks;
    if (!decoding->damage->fault || (blocks && blocks->form == BLOCKS_NONE))
        return true;
    if ((blocks && blocks->form == BLOCKS_AS_TOKENS) ||
        (decoding->damage->has_lost_mcus && pay_for(decoding, decoding->picture, 1)))
        return conceal_in_place(mending, NULL);
    return true;
}

static void read_reference(const void *reference, const Coefficients *to)
{
    jfif_coefficients_copy(to, reference);
}

static bool resynchronise(const Mending *mending, ResyncJob *job)
{
    Mender *mender = mending->mender;
    job->reference_samples = &mender->reference_samples;
    if (!find_reference(mending, &job->reference))
        return false;
    const Coefficients *reference = job->reference;
    if (reference && !jfif_sample_cache_start(
                         job->reference_samples, &(FrameData){&reference->frame, reference->quant},
                         (McuRowSource){read_reference, reference}, job->kernels))
        return false;
    McuRowSource rows = jfif_resynchronised_rows(&mender->resync);
    return jfif_resynchronise(&mender->resync, job) &&
           conceal_into_sink(mending,
                             (Concealment){mender->resync.lost, job->frame->scan_count, reference,
                                           job->reference_samples, job->kernels},
                             &rows);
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

/* The scan of a picture with no fault that has whole MCUs too many, or NULL. Padding does not read
 * as whole MCUs. */
static const CodedScan *find_surplus_mcus(const ResyncJob *job, const DamageMap *damage)
{
    const FrameData *frame = job->frame;
    const CodedScan *scan = frame->scans;
    if (!damage->surplus_scan || damage->surplus_count > MOST_ODD_INTERVALS)
        return NULL;
    while (&scan->header != damage->surplus_scan)
        scan++;
    ScanSource source = {frame->frame, frame->data, job->kernels};
    return jfif_count_surplus(job->reader, &source, scan, damage->surplus_bit) > 0 ? scan : NULL;
}

bool jfif_mend(const Mending *mending)
{
    const Decoding *decoding = mending->decoding;
    DamageMap *damage = decoding->damage;
    FieldHistory *field = &mending->mender->fields[mending->parity];
    FrameData frame = first_frame(decoding->picture);
    if (decoding->picture->hierarchical || !jfif_can_resynchronise(&frame))
        return conceal_losses(mending);
    if (!field->is_hashed)
        field->has_stale_end = note_ending(field, &frame);
    field->is_hashed = true;
    ResyncJob job = {&frame,
                     .anchors = field->anchors,
                     .has_stale_end = field->has_stale_end,
                     .reader = &mending->workspace->token_reader,
                     .kernels = decoding->kernels,
                     .threads = &decoding->threads};
    const CodedScan *surplus = damage->fault ? NULL : find_surplus_mcus(&job, damage);
    if (!damage->fault && !surplus)
        return true;
    if (!pay_for(decoding, decoding->picture, RESYNC_COST))
        return conceal_losses(mending);

    /* Surplus MCUs in a few restart intervals are damage. Without markers, they need proof. */
    bool is_damaged = true;
    if (surplus &&
        (!surplus->header.restart_interval ||
         surplus->header.restart_interval >= scan_mcus(frame.frame, &surplus->header)) &&
        !jfif_find_insertion(&mending->mender->resync, &job, (int)(surplus - frame.scans),
                             &is_damaged))
        return false;
    if (!is_damaged)
        return true;
    note_fault(damage, FAULT_SURPLUS);
    return resynchronise(mending, &job);
}
