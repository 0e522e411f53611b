/* SPDX-License-Identifier: MIT */
#include "mend/resync.h"

#include "mend/seams.h"

void jfif_resync_free(Resync *resync)
{
    for (int i = 0; i < MAX_COMPONENTS; i++) {
        jfif_token_image_free(&resync->images[i]);
        jfif_scratch_free(&resync->choices[i]);
    }
    jfif_scratch_free(&resync->received.memory);
    jfif_scratch_free(&resync->reference.memory);
    jfif_sample_cache_free(&resync->samples);
    jfif_scratch_free(&resync->memory);
    jfif_scratch_free(&resync->path_memory);
}

/* Reading past faults relies on a run of ones being no code, as T.81 C.2 promises. */
bool jfif_can_resynchronise(const FrameData *data)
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

static bool read_scan(Resync *resync, const ResyncJob *job, int scan)
{
    const FrameData *frame = job->frame;
    TokenImage *image = &resync->images[scan];
    Grid grid;
    return jfif_grid_init(&grid, frame->frame, &frame->scans[scan].header) &&
           jfif_token_image_start(image, &grid, frame, scan) &&
           jfif_read_received(&resync->received, image, job->reader,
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

/* A piece between two gaps would take its own misplacement for motion, so only those at the two
 * ends count. Without known gaps, any MCU may belong with either end. A stale end is another
 * frame's. */
static Motion guess_motion(const Received *received, const DcImage *reference, bool has_stale_end)
{
    const Fragments *pieces = &received->pieces;
    Fragments ends = {.count = 0};
    int end_shift;
    bool has_end = find_end_shift(received, &end_shift) && !has_stale_end;
    add_fragment(&ends, pieces->count ? pieces->of[0] : (Fragment){0, received->count});
    if (pieces->count > 1 && has_end)
        add_fragment(&ends,
                     (Fragment){pieces->of[pieces->count - 1].first, received->count, end_shift});
    return jfif_guess_motion(received, reference, &ends, has_end && !pieces->count ? end_shift : 0,
                             (Motion){0});
}

/* `motion` is only for a reference frame that `is_related`. */
static bool find_fragments(Resync *resync, const ResyncJob *job, int scan, Motion *motion,
                           bool *is_related)
{
    const Received *received = &resync->received;
    const TokenImage *image = &resync->images[scan];
    DcImage *reference = &resync->reference;
    take_as_it_is(&resync->fragments, received);
    if (is_whole(received))
        return true;
    Alignment alignment = {received, image, reference, &job->anchors[scan], job->threads};
    AlignmentResult result = ALIGNMENT_UNRELATED;
    if (job->reference) {
        if (!jfif_take_dcs(&resync->reference, job->reference, &job->frame->scans[scan].header))
            return false;
        *motion = alignment.motion = guess_motion(received, reference, job->has_stale_end);
        result = jfif_align(&resync->fragments, &alignment, &resync->memory, &resync->path_memory);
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

bool jfif_find_insertion(Resync *resync, const ResyncJob *job, int scan, bool *is_found)
{
    Fragments *fragments = &resync->fragments;
    if (!read_scan(resync, job, scan) ||
        !jfif_place_by_seams(fragments, &resync->received, &resync->images[scan], true,
                             &resync->memory, job->threads))
        return false;
    const Fragment *last = &fragments->of[max_int(fragments->count - 1, 0)];
    *is_found = fragments->count > 1 && last->first < last->end &&
                last->end == resync->received.count &&
                (last->shift || !is_all_zero(last->offsets, sizeof last->offsets));
    return true;
}

static bool place_scan(Resync *resync, const ResyncJob *job, int scan, bool *is_related)
{
    TokenImage *image = &resync->images[scan];
    Fragments *fragments = &resync->fragments;
    Motion motion = {0};
    if (!read_scan(resync, job, scan) || !find_fragments(resync, job, scan, &motion, is_related))
        return false;
    int first_changed = first_change(fragments, &resync->received);
    if (job->has_stale_end && *is_related && first_changed < image->grid.mcus) {
        fragments->count = 1;
        fragments->of[0] = (Fragment){0, first_changed};
    }

    uint8_t *choices = jfif_scratch_reserve(&resync->choices[scan], (size_t)image->grid.mcus, 1);
    if (!choices)
        return false;
    memset(choices, 1, (size_t)image->grid.mcus);
    for (int i = 0; i < fragments->count; i++)
        jfif_place_fragment(image, choices, &resync->received, &fragments->of[i]);
    resync->lost[scan] =
        (LostMcus){job->frame->scans[scan].header, choices, {*is_related ? motion : (Motion){0}}};

    /* The searches needed the DCs dequantised. */
    int16_t *dc = image->dcs;
    for (int mcu = 0; mcu < image->grid.mcus; mcu++) {
        for (int slot = 0; slot < image->grid.slot_count; slot++, dc++) {
            int step = max_int(image->steps[image->grid.part_of[slot]][0], 1);
            *dc = (int16_t)(nearest_multiple(*dc, step) / step);
        }
    }
    return true;
}

static void read_rows(const void *context, const Coefficients *to)
{
    const Resync *resync = context;
    for (int i = 0; i < resync->frame.scan_count; i++)
        jfif_token_image_to_coefficients(&resync->images[i], &resync->frame.scans[i].header,
                                         &resync->targets, to);
}

McuRowSource jfif_resynchronised_rows(const Resync *resync)
{
    return (McuRowSource){read_rows, resync};
}

bool jfif_resynchronise(Resync *resync, const ResyncJob *job)
{
    bool is_related[MAX_COMPONENTS] = {0};
    resync->frame = *job->frame;
    jfif_targets_prepare(&resync->targets);
    for (int scan = 0; scan < job->frame->scan_count; scan++)
        if (!place_scan(resync, job, scan, &is_related[scan]))
            return false;
    for (int scan = 0; scan < job->frame->scan_count; scan++) {
        if (!is_related[scan])
            continue;
        if (!jfif_sample_cache_start(&resync->samples, job->frame, jfif_resynchronised_rows(resync),
                                     job->kernels))
            return false;
        jfif_find_local_motion(&resync->lost[scan], &resync->samples, job->reference_samples);
    }
    return true;
}
