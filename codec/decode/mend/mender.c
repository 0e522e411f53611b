#include "decode/mend/mender.h"

#include "base/assert.h"
#include "decode/mend/alignment.h"
#include "decode/mend/fill.h"
#include "decode/mend/seams.h"

void jfif_canvases_free(Canvases *canvases)
{
    for (int i = 0; i < MAX_COMPONENTS; i++)
        jfif_canvas_free(&canvases->of[i]);
}

void jfif_mender_free(Mender *mender)
{
    for (int i = 0; i < 2; i++)
        jfif_scratch_free(&mender->drawings[i].memory);
    jfif_scratch_free(&mender->memory);
    jfif_scratch_free(&mender->path_memory);
    jfif_scratch_free(&mender->batches);
    jfif_scratch_free(&mender->survey.memory);
}

/* A survey relies on a run of ones being no code, as T.81 C.2 promises. */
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

static bool survey_scan(Survey *survey, const Mending *mending, int scan)
{
    const FrameData *frame = mending->frame;
    Canvas *canvas = &mending->result->of[scan];
    Grid grid;
    return jfif_grid_init(&grid, frame->frame, &frame->scans[scan].header) &&
           jfif_canvas_start(canvas, &grid, frame, scan) &&
           jfif_survey_scan(survey, canvas, mending->reader,
                            &(ScanSource){frame->frame, frame->data, mending->kernels},
                            &frame->scans[scan], mending->threads);
}

static bool is_whole(const Survey *survey)
{
    return survey->count == survey->grid.mcus &&
           !memchr(survey->marks, MARK_BAD, (size_t)survey->count);
}

static void take_as_it_is(Fragments *fragments, const Survey *survey)
{
    fragments->count = 1;
    fragments->of[0] = (Fragment){0, survey->count};
}

static int count_kept(const Fragments *fragments)
{
    int kept = 0;
    for (const Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++)
        kept += max_int(fragment->end - fragment->first, 0);
    return kept;
}

/* Where much of the scene has changed, alignment leaves out sound data, which the seams may place.
 */
static bool take_second_opinion(Mender *mender, const Alignment *alignment)
{
    const Survey *survey = &mender->survey;
    int kept = count_kept(&mender->fragments),
        margin = max_int(3 * survey->grid.columns, survey->count / 16);
    if (kept + margin >= survey->count || survey->restart_interval)
        return true;
    Fragments by_seams;
    if (!jfif_place_by_seams(&by_seams, survey, alignment->canvas, false, &mender->memory,
                             alignment->threads))
        return false;
    if (count_kept(&by_seams) <= kept + margin || (by_seams.count == 1 && survey->ends_cleanly))
        return true;
    mender->fragments = by_seams;
    return jfif_match_levels(&mender->fragments, alignment, &mender->memory);
}

/* `motion` is only for a frame before that `is_related`. */
static bool find_fragments(Mender *mender, const Mending *mending, int scan, Motion *motion,
                           bool *is_related)
{
    const Survey *survey = &mender->survey;
    const Canvas *canvas = &mending->result->of[scan],
                 *before = mending->before ? &mending->before->of[scan] : NULL;
    take_as_it_is(&mender->fragments, survey);
    if (is_whole(survey))
        return true;
    Alignment alignment = {survey, canvas, before, mending->threads};
    AlignmentResult result = ALIGNMENT_UNRELATED;
    if (before) {
        *motion = alignment.motion = jfif_guess_motion(survey, before);
        result = jfif_align(&mender->fragments, &alignment, &mender->memory, &mender->path_memory);
    }
    *is_related = result == ALIGNED;
    if (*is_related)
        return take_second_opinion(mender, &alignment);
    return result != ALIGNMENT_FAILED &&
           jfif_place_by_seams(&mender->fragments, survey, canvas, false, &mender->memory,
                               mending->threads);
}

/* The first position that does not get what a plain reading gives it. */
static int first_change(const Fragments *fragments, const Survey *survey)
{
    const Fragment *head = fragments->of;
    int end = fragments->count && head->first == 0 && head->shift == 0 ? max_int(head->end, 0) : 0;
    const uint8_t *bad = memchr(survey->marks, MARK_BAD, (size_t)end);
    end = bad ? (int)(bad - survey->marks) : end;
    for (int i = 1; i < fragments->count; i++)
        end = min_int(end, max_int(fragments->of[i].first + fragments->of[i].shift, 0));
    return min_int(end, survey->grid.mcus);
}

static bool changes_the_end(const Fragments *fragments, const Survey *survey)
{
    const Fragment *last = &fragments->of[max_int(fragments->count - 1, 0)];
    return fragments->count > 1 && last->first < last->end && last->end == survey->count &&
           (last->shift || !is_all_zero(last->offsets, sizeof last->offsets));
}

/* It was sound when it was decoded, so it must be now. */
static void hear_of_loss(void *context, const Loss *loss)
{
    (void)context;
    ASSERT(!loss->fault);
}

static bool read_frame_before(const Mending *mending, int scan)
{
    const FrameData *frame = mending->unread;
    Canvas *canvas = &mending->before->of[scan];
    const Grid *grid = &mending->result->of[scan].grid;
    if (!jfif_canvas_start(canvas, grid, frame, scan))
        return false;
    TokenSource source = jfif_token_source(
        mending->reader, &(ScanSource){frame->frame, frame->data, mending->kernels},
        &frame->scans[scan], (LossListener){hear_of_loss});
    source.threads = *mending->threads;
    if (!jfif_transcribe(&(Transcript){grid->mcus, canvas, canvas->ranges, canvas->levels},
                         &mending->reader->window, &source))
        return false;
    memset(canvas->is_known, true, (size_t)grid->mcus);
    jfif_add_up_levels(canvas->levels, canvas, grid->mcus, source.restart_interval, true);
    return true;
}

static bool mend_scan(Mender *mender, const Mending *mending, int scan, int *first_position)
{
    if (!survey_scan(&mender->survey, mending, scan))
        return false;
    Canvas *canvas = &mending->result->of[scan];
    const Canvas *before = mending->before ? &mending->before->of[scan] : NULL;
    const Survey *survey = &mender->survey;
    Fragments *fragments = &mender->fragments;
    if (mending->needs_proof) {
        if (!jfif_place_by_seams(fragments, survey, canvas, true, &mender->memory,
                                 mending->threads))
            return false;
        if (!changes_the_end(fragments, survey)) {
            jfif_place_fragment(canvas, survey, &(Fragment){0, survey->count});
            *first_position = canvas->grid.mcus;
            return true;
        }
    }
    Motion motion = {0};
    bool is_related = false;
    if ((mending->unread && !read_frame_before(mending, scan)) ||
        !find_fragments(mender, mending, scan, &motion, &is_related))
        return false;
    /* Once damage is proved, the frame before has no say in whether there is any. */
    *first_position =
        min_int(first_change(fragments, survey), canvas->grid.mcus - mending->needs_proof);
    if (mending->has_stale_end && is_related && *first_position < canvas->grid.mcus) {
        fragments->count = 1;
        fragments->of[0] = (Fragment){0, *first_position};
    }

    for (int i = 0; i < fragments->count; i++)
        jfif_place_fragment(canvas, survey, &fragments->of[i]);
    if (!before || *first_position == canvas->grid.mcus)
        return true;

    Drawing *drawings = mender->drawings;
    if (!jfif_drawing_start(&drawings[0], canvas, mender->batches.data, mending->kernels) ||
        !jfif_drawing_start(&drawings[1], before, mender->batches.data, mending->kernels))
        return false;
    MotionField field = {
        .count = 1, .choices = jfif_scratch_zeroed(&mender->memory, (size_t)canvas->grid.mcus, 1)};
    if (field.choices && is_related) {
        field.of[0] = jfif_refine_motion(&drawings[0], &drawings[1], motion);
        jfif_find_local_motion(&field, &drawings[0], &drawings[1]);
    }
    return field.choices && jfif_fill_canvas(canvas, &drawings[1], &field, mending->threads);
}

bool jfif_mend(Mender *mender, const Mending *mending, int *first_strip)
{
    const Frame *frame = mending->frame->frame;
    *first_strip = strip_count(frame);
    int threads = mending->threads->count;
    BlockBatch *batches = jfif_scratch_grow(&mender->batches, (size_t)threads, sizeof *batches);
    if (!batches)
        return false;
    for (int i = 0; i < threads; i++)
        jfif_targets_prepare(&batches[i].targets, false);
    mending->result->count = mending->frame->scan_count;
    for (int scan = 0; scan < mending->frame->scan_count; scan++) {
        int position;
        if (!mend_scan(mender, mending, scan, &position))
            return false;
        const Grid *grid = &mending->result->of[scan].grid;
        int rows_in_strip = frame->components[grid->parts[0].component].v / grid->parts[0].v;
        if (position < grid->mcus)
            *first_strip = min_int(*first_strip, position / grid->columns / rows_in_strip);
    }
    return true;
}
