#include "decode/mend/alignment.h"

#include "decode/mend/path.h"

enum { LEAST_GAIN = 12 * BIT }; /* Of a fragment that has nothing else to vouch for it. */

/* The most that an MCU of a fragment should cost, by its levels. */
static int allowed_cost(const Comparison *pair, const Fragment *core)
{
    Samples costs = {.count = 0};
    for (int index = core->first; index < core->end;
         index += (core->end - core->first) / 128 * 2 + 1)
        if (can_compare(pair, index, core->shift))
            add_sample(&costs, jfif_level_cost(pair, core, index));
    return jfif_typical_value(&costs) + BIT;
}

/* Goes from `inner` towards `outer`, and returns the index after the MCUs that add most. Levels
 * join the evidence: they show a break in flat areas too. */
static int grow(const Comparison *pair, const Fragment *core, int allowed, int inner, int outer)
{
    int step = outer > inner ? 1 : -1, end = inner;
    int64_t total = 0, best = 0;
    for (int index = inner; index != outer && pair->survey->marks[index] != MARK_BAD;
         index += step) {
        if (can_compare(pair, index, core->shift))
            total += gain_at(pair, index, core->shift) +
                     clamp_int(allowed - jfif_level_cost(pair, core, index), -2 * BIT, BIT / 2) -
                     BIT / 4;
        if (total >= best)
            end = index + step, best = total;
    }
    return end;
}

/* Starts a little inside the end that the path gave, and goes further in while that gains nothing.
 */
static int find_end(const Comparison *pair, const Fragment *core, int rough, int innermost,
                    int outer)
{
    int allowed = allowed_cost(pair, core), step = outer > innermost ? 1 : -1;
    for (int inset = max_int(2 * pair->survey->grid.columns, STRETCH);; inset *= 2) {
        int inner = inset < step * (rough - innermost) ? rough - step * inset : innermost;
        int end = grow(pair, core, allowed, inner, outer);
        if (inner == innermost || step * (end - inner) > inset / 4)
            return end;
    }
}

/* The part that is least likely to belong to a neighbour, with its offsets. */
static Fragment core_of(const Comparison *pair, Fragment fragment)
{
    int third = (fragment.end - fragment.first) / 3;
    bool is_first = fragment.first == 0 && !fragment.shift,
         is_last = fragment.end == pair->survey->count && pair->has_end;
    fragment.first += is_first ? 0 : is_last ? 2 * third : third / 2;
    fragment.end -= is_first ? 2 * third : is_last ? 0 : third / 2;
    jfif_find_offsets(pair, &fragment);
    return fragment;
}

/* The path shows only roughly where a break is, and may have missed a short fragment. */
static void trim_ends(const Comparison *pair, Fragments *fragments)
{
    enum { MARGIN = 2 };
    const Survey *survey = pair->survey;
    int reach = 2 * max_int(survey->grid.columns, STRETCH), earliest = 0;
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        Fragment rough = *fragment, core = core_of(pair, rough);
        int middle = core.first + (core.end - core.first) / 2;
        if (rough.first > 0 || rough.shift)
            fragment->first = find_end(pair, &core, rough.first, middle,
                                       max_int(rough.first - reach, earliest) - 1) +
                              1 + MARGIN;
        if (rough.end < survey->count)
            fragment->end = find_end(pair, &core, rough.end, middle,
                                     min_int(rough.end + reach, survey->count)) -
                            MARGIN;
        earliest = rough.first;
    }
}

/* Where two claim the same MCUs, or the same place, neither gets them. */
static void part_neighbours(Fragments *fragments)
{
    for (Fragment *later = fragments->of + 1; later < fragments->of + fragments->count; later++) {
        Fragment *earlier = later - 1;
        int overlap = earlier->end - later->first + max_int(earlier->shift - later->shift, 0);
        if (overlap > 0) {
            earlier->end -= overlap;
            later->first += overlap;
        }
    }
}

/* Exposure may have changed too, which the first fragment shows, since its own levels are true. */
static void match_levels(const Comparison *pair, Fragments *fragments)
{
    const Grid *grid = &pair->survey->grid;
    int drift[MAX_COMPONENTS] = {0};
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        jfif_find_offsets(pair, fragment);
        for (int p = 0; p < grid->part_count; p++) {
            drift[p] = fragment->first == 0 && fragment->end > 2 * grid->columns
                           ? fragment->offsets[p]
                           : drift[p];
            fragment->offsets[p] =
                fragment->first == 0
                    ? 0
                    : nearest_multiple(fragment->offsets[p] - drift[p], pair->canvas->steps[p][0]);
        }
    }
}

static void settle_without_markers(const Comparison *pair, Fragments *fragments)
{
    const Grid *grid = &pair->survey->grid;
    int kept = 0;
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        bool is_first = fragment->first == 0 && !fragment->shift;
        if (!is_first &&
            jfif_gain_over(pair, fragment->first, fragment->end, fragment->shift) < LEAST_GAIN &&
            !(pair->has_end && fragment->end + fragment->shift == grid->mcus &&
              fragment->end - fragment->first > grid->columns))
            continue;
        fragments->of[kept++] = *fragment;
    }
    fragments->count = kept;
    trim_ends(pair, fragments);
    part_neighbours(fragments);
    match_levels(pair, fragments);
}

/* Where no bad interval shows the gap, one of the two beside it is made of the gap's two ends. */
static void settle_with_markers(const Survey *survey, Fragments *fragments)
{
    for (Fragment *fragment = fragments->of; fragment + 1 < fragments->of + fragments->count;
         fragment++) {
        if (survey->marks[fragment->end - 1] != MARK_BAD &&
            survey->marks[fragment[1].first] != MARK_BAD) {
            fragment->end -= survey->restart_interval;
            fragment[1].first += survey->restart_interval;
        }
    }
}

/* How much better the levels fit in their place than a third of a row along. */
static int64_t level_gain(const Comparison *pair, Fragment fragment)
{
    int step = (fragment.end - fragment.first) / 128 * 2 + 1;
    Fragment elsewhere = fragment;
    elsewhere.shift += pair->survey->grid.columns / 3 + 1;
    fragment = core_of(pair, fragment);
    memcpy(elsewhere.offsets, fragment.offsets, sizeof fragment.offsets);
    int64_t gain = 0;
    for (int index = elsewhere.first; index < elsewhere.end; index += step)
        if (can_compare(pair, index, fragment.shift) && can_compare(pair, index, elsewhere.shift))
            gain +=
                jfif_level_cost(pair, &elsewhere, index) - jfif_level_cost(pair, &fragment, index);
    return gain * step;
}

/* Only what is tied to the start or the end can show that: a search finds something in any picture.
 */
static bool is_related(const Comparison *pair, const Fragments *fragments)
{
    int64_t gain = 0, by_levels = 0, mcus = 0;
    for (const Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        if (fragment->shift == 0 || fragment->shift == pair->end_shift) {
            gain += jfif_gain_over(pair, fragment->first, fragment->end, fragment->shift);
            by_levels += level_gain(pair, *fragment);
            mcus += fragment->end - fragment->first;
        }
    }
    return gain >= CHANGE_PRICE + mcus * GAIN_BY_CHANCE && by_levels >= mcus * BIT / 2;
}

AlignmentResult jfif_align(Fragments *fragments, const Alignment *alignment, Scratch *memory,
                           Scratch *path_memory)
{
    const Survey *survey = alignment->survey;
    Comparison pair = {survey, alignment->canvas, alignment->before, alignment->threads};
    Fragments found;
    if (!jfif_comparison_start(&pair, alignment->motion, memory) ||
        !jfif_find_path(&found, &pair, path_memory))
        return ALIGNMENT_FAILED;
    if (!is_related(&pair, &found))
        return ALIGNMENT_UNRELATED;
    *fragments = found;
    if (survey->restart_interval)
        settle_with_markers(survey, fragments);
    else
        settle_without_markers(&pair, fragments);
    return ALIGNED;
}

bool jfif_match_levels(Fragments *fragments, const Alignment *alignment, Scratch *memory)
{
    Comparison pair = {alignment->survey, alignment->canvas, alignment->before, alignment->threads};
    if (!jfif_comparison_start(&pair, alignment->motion, memory))
        return false;
    match_levels(&pair, fragments);
    return true;
}
