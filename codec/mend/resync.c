#include "mend/resync.h"

#include "base/assert.h"
#include "mend/alignment.h"
#include "mend/fill.h"
#include "mend/seams.h"

void jfif_token_images_free(TokenImages *images)
{
    for (int i = 0; i < MAX_COMPONENTS; i++)
        jfif_token_image_free(&images->of[i]);
}

void jfif_resync_free(Resync *resync)
{
    for (int i = 0; i < 2; i++)
        jfif_scratch_free(&resync->caches[i].memory);
    jfif_scratch_free(&resync->memory);
    jfif_scratch_free(&resync->path_memory);
    jfif_scratch_free(&resync->batches);
    jfif_scratch_free(&resync->received.memory);
}

/* Reading past faults relies on a run of ones being no code, as T.81 C.2 promises. */
bool jfif_can_mend(const FrameData *data)
{
    const Frame *frame = data->frame;
    unsigned components = 0;
    if (frame->process != PROCESS_SEQUENTIAL || frame->arithmetic || frame->differential ||
        frame->precision != 8)
        return false;
    for (const CodedScan *scan = data->scans; scan < data->scans + data->scan_count; scan++) {
        Grid grid;
        if (!jfif_grid_init(&grid, frame, &scan->header))
            return false;
        for (int p = 0; p < grid.part_count; p++) {
            unsigned own = 1U << grid.parts[p].component;
            if (components & own || jfif_huffman_room(&scan->huffman[p][TABLE_DC]) <= 0 ||
                jfif_huffman_room(&scan->huffman[p][TABLE_AC]) <= 0)
                return false;
            components |= own;
        }
    }
    return components == (1U << frame->component_count) - 1;
}

bool jfif_have_same_grids(const FrameData *frame, const FrameData *other)
{
    bool same = frame->scan_count == other->scan_count;
    for (int i = 0; same && i < frame->scan_count; i++) {
        Grid grids[2];
        same = jfif_grid_init(&grids[0], frame->frame, &frame->scans[i].header) &&
               jfif_grid_init(&grids[1], other->frame, &other->scans[i].header) &&
               memcmp(&grids[0], &grids[1], sizeof grids[0]) == 0;
    }
    return same;
}

static bool read_scan(Received *received, const ResyncJob *job, int scan)
{
    const FrameData *frame = job->frame;
    TokenImage *image = &job->result->of[scan];
    Grid grid;
    return jfif_grid_init(&grid, frame->frame, &frame->scans[scan].header) &&
           jfif_token_image_start(image, &grid, frame, scan) &&
           jfif_read_received(received, image, job->reader,
                              &(ScanSource){frame->frame, frame->data, job->kernels},
                              &frame->scans[scan], job->threads);
}

static bool is_whole(const Received *received)
{
    return received->count == received->grid.mcus && !received->pieces.count &&
           !memchr(received->marks, MARK_BAD, (size_t)received->count);
}

static void take_as_it_is(Fragments *fragments, const Received *received)
{
    fragments->count = 1;
    fragments->of[0] = (Fragment){0, received->count};
}

/* `motion` is only for a reference frame that `is_related`. */
static bool find_fragments(Resync *resync, const ResyncJob *job, int scan, Motion *motion,
                           bool *is_related)
{
    const Received *received = &resync->received;
    const TokenImage *image = &job->result->of[scan],
                     *reference = job->reference ? &job->reference->of[scan] : NULL;
    take_as_it_is(&resync->fragments, received);
    if (is_whole(received))
        return true;
    Alignment alignment = {received, image, reference, job->threads};
    AlignmentResult result = ALIGNMENT_UNRELATED;
    if (reference) {
        *motion = alignment.motion =
            jfif_guess_motion(received, reference, job->has_stale_end, NULL);
        result = jfif_align(&resync->fragments, &alignment, &resync->memory, &resync->path_memory);
    }
    /* Few MCUs lie before the first of many gaps. Once the pieces have places, all can tell the
     * motion. */
    if (result == ALIGNED && received->pieces.count) {
        *motion = jfif_guess_motion(received, reference, false, &resync->fragments);
        if (motion->x != alignment.motion.x || motion->y != alignment.motion.y) {
            alignment.motion = *motion;
            result =
                jfif_align(&resync->fragments, &alignment, &resync->memory, &resync->path_memory);
        }
    }
    *is_related = result == ALIGNED;
    return *is_related || (result != ALIGNMENT_FAILED &&
                           jfif_place_by_seams(&resync->fragments, received, image, false,
                                               &resync->memory, job->threads));
}

/* The first MCU position at which the result differs from a plain decode. */
static int first_change(const Fragments *fragments, const Received *received)
{
    const Fragment *head = fragments->of;
    int end = fragments->count && head->first == 0 && head->shift == 0 ? max_int(head->end, 0) : 0;
    const uint8_t *bad = memchr(received->marks, MARK_BAD, (size_t)end);
    end = bad ? (int)(bad - received->marks) : end;
    for (int i = 1; i < fragments->count; i++)
        end = min_int(end, max_int(fragments->of[i].first + fragments->of[i].shift, 0));
    return min_int(end, received->grid.mcus);
}

static bool changes_the_end(const Fragments *fragments, const Received *received)
{
    const Fragment *last = &fragments->of[max_int(fragments->count - 1, 0)];
    return fragments->count > 1 && last->first < last->end && last->end == received->count &&
           (last->shift || !is_all_zero(last->offsets, sizeof last->offsets));
}

/* It was sound when it was decoded, so it must be now. */
static void hear_of_loss(void *context, const Loss *loss)
{
    (void)context;
    ASSERT(!loss->fault);
}

static bool read_reference(const ResyncJob *job, int scan)
{
    const FrameData *frame = job->unread;
    ASSERT(job->reference);
    TokenImage *image = &job->reference->of[scan];
    const Grid *grid = &job->result->of[scan].grid;
    if (!jfif_token_image_start(image, grid, frame, scan))
        return false;
    TokenSource source =
        jfif_token_source(job->reader, &(ScanSource){frame->frame, frame->data, job->kernels},
                          &frame->scans[scan], (LossListener){hear_of_loss});
    source.threads = *job->threads;
    if (!jfif_read_into_token_sink(&(TokenSink){grid->mcus, image, image->ranges, image->dcs},
                                   &job->reader->window, &source))
        return false;
    memset(image->is_known, true, (size_t)grid->mcus);
    jfif_add_up_dcs(image->dcs, image, grid->mcus, source.restart_interval, true);
    return true;
}

static bool mend_scan(Resync *resync, const ResyncJob *job, int scan, int *first_position)
{
    if (!read_scan(&resync->received, job, scan))
        return false;
    TokenImage *image = &job->result->of[scan];
    const TokenImage *reference = job->reference ? &job->reference->of[scan] : NULL;
    const Received *received = &resync->received;
    Fragments *fragments = &resync->fragments;
    if (job->needs_proof) {
        if (!jfif_place_by_seams(fragments, received, image, true, &resync->memory, job->threads))
            return false;
        if (!changes_the_end(fragments, received)) {
            jfif_place_fragment(image, received, &(Fragment){0, received->count});
            *first_position = image->grid.mcus;
            return true;
        }
    }
    Motion motion = {0};
    bool is_related = false;
    if ((job->unread && !read_reference(job, scan)) ||
        !find_fragments(resync, job, scan, &motion, &is_related))
        return false;
    /* Once damage is proved, the reference frame has no say in whether there is any. */
    *first_position =
        min_int(first_change(fragments, received), image->grid.mcus - job->needs_proof);
    if (job->has_stale_end && is_related && *first_position < image->grid.mcus) {
        fragments->count = 1;
        fragments->of[0] = (Fragment){0, *first_position};
    }

    for (int i = 0; i < fragments->count; i++)
        jfif_place_fragment(image, received, &fragments->of[i]);
    if (!reference || *first_position == image->grid.mcus)
        return true;

    SampleCache *caches = resync->caches;
    if (!jfif_sample_cache_start(&caches[0], image, resync->batches.data, job->kernels) ||
        !jfif_sample_cache_start(&caches[1], reference, resync->batches.data, job->kernels))
        return false;
    MotionField field = {
        .count = 1, .choices = jfif_scratch_zeroed(&resync->memory, (size_t)image->grid.mcus, 1)};
    if (field.choices && is_related) {
        field.of[0] = motion;
        jfif_find_local_motion(&field, &caches[0], &caches[1]);
    }
    return field.choices && jfif_fill_token_image(image, &caches[1], &field, job->threads);
}

bool jfif_resynchronise(Resync *resync, const ResyncJob *job, bool *is_changed)
{
    *is_changed = false;
    int threads = job->threads->count;
    BlockBatch *batches = jfif_scratch_grow(&resync->batches, (size_t)threads, sizeof *batches);
    if (!batches)
        return false;
    for (int i = 0; i < threads; i++)
        jfif_targets_prepare(&batches[i].targets, false);
    job->result->count = job->frame->scan_count;
    for (int scan = 0; scan < job->frame->scan_count; scan++) {
        int position;
        if (!mend_scan(resync, job, scan, &position))
            return false;
        *is_changed |= position < job->result->of[scan].grid.mcus;
    }
    return true;
}
