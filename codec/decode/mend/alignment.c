#include "decode/mend/alignment.h"

#include "decode/mend/evidence.h"

#include <limits.h>

enum {
    MAX_SHIFTS = 16,
    CHANGE_PRICE = 40 * BIT,
    LEAST_GAIN = 12 * BIT, /* Of a fragment that has nothing else to vouch for it. */
};

typedef struct {
    const int16_t *levels;
    int16_t *steps;
    int32_t *activity; /* The sum of an MCU's steps, without signs. */
} Features;

/* Where the best path came from: by a change from state `best`, for the states in `changed`. */
typedef struct {
    uint16_t changed;
    uint8_t best;
} Turn;

typedef struct {
    const Survey *survey;
    const Canvas *canvas, *before;
    Features now, then;
    Turn *turns;
    int floor; /* About what noise alone adds to the error of an MCU. */
    int shifts[MAX_SHIFTS], shift_count;
    bool has_end;
    int end_state; /* The shift that find_end_shift() gives, if it has one. */
} Aligner;

static void find_features(Features *features, const Grid *grid, int mcus)
{
    ptrdiff_t slots = grid->slot_count;
    memset(features->activity, 0, (size_t)mcus * sizeof *features->activity);
    for (int slot = 0; slot < slots && mcus > 0; slot++) {
        int p = grid->part_of[slot];
        ptrdiff_t back = slot > grid->parts[p].first_slot
                             ? 1
                             : slots + 1 - (ptrdiff_t)grid->parts[p].h * grid->parts[p].v;
        features->steps[slot] = 0;
        for (ptrdiff_t mcu = 1, at = slots + slot; mcu < mcus; mcu++, at += slots) {
            features->steps[at] = (int16_t)(features->levels[at] - features->levels[at - back]);
            features->activity[mcu] += abs(features->steps[at]);
        }
    }
}

static ALWAYS_INLINE int distance(const int16_t *a, const int16_t *b, int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return sum;
}

static bool can_compare(const Aligner *aligner, int index, int shift)
{
    int position = index + shift;
    return aligner->survey->marks[index] != MARK_BAD && position >= 0 &&
           position < aligner->survey->grid.mcus && aligner->before->is_known[position];
}

/* The bits that the old MCU saves in telling of the new one. For unrelated ones it is about 0. */
static ALWAYS_INLINE int gain_at(const Aligner *aligner, int index, int shift)
{
    if (!can_compare(aligner, index, shift))
        return 0;
    ptrdiff_t slots = aligner->survey->grid.slot_count, position = index + shift;
    int error = distance(aligner->now.steps + index * slots, aligner->then.steps + position * slots,
                         (int)slots);
    int now = aligner->now.activity[index], then = aligner->then.activity[position];
    int by_chance = max_int(now, then) + min_int(now, then) / 2;
    int gain = error_cost(by_chance, aligner->floor) - error_cost(error, aligner->floor);
    if (!aligner->survey->restart_interval)
        return gain;
    /* Here the levels themselves are true. */
    error = distance(aligner->now.levels + index * slots, aligner->then.levels + position * slots,
                     (int)slots);
    return gain + max_int(error_cost(2 * aligner->floor, aligner->floor) -
                              error_cost(error, aligner->floor),
                          -BIT) /
                      2;
}

static int gain_over(const Aligner *aligner, int first, int end, int shift)
{
    enum { MOST_WEIGHED = 256 };
    int64_t total = 0;
    int step = (end - first) / MOST_WEIGHED * 2 + 1;
    for (int index = first; index < end; index += step)
        total += (int64_t)step * gain_at(aligner, index, shift);
    return (int)(total < INT_MIN ? INT_MIN : total > INT_MAX ? INT_MAX : total);
}

enum { STRETCH = 64 };

/* The shift at which a stretch differs least. Each that is tried comes out of `tries`. */
static int search_shift(const Aligner *aligner, int first, int64_t *tries)
{
    enum { MOST_SURPLUS = 32, MOST_TRIES = 2048 };
    const Survey *survey = aligner->survey;
    ptrdiff_t slots = survey->grid.slot_count;
    int missing = survey->grid.mcus - survey->count, best = 0, least = INT_MAX;
    int lowest = max_int(min_int(missing, 0) - MOST_SURPLUS, -first);
    int highest = min_int(max_int(missing, 0) + MOST_SURPLUS, survey->grid.mcus - STRETCH - first);
    for (int shift = lowest, left = MOST_TRIES; shift <= highest && left > 0;
         shift++, left--, --*tries) {
        int error = distance(aligner->now.steps + first * slots,
                             aligner->then.steps + (first + shift) * slots, STRETCH * (int)slots);
        best = error < least ? shift : best;
        least = min_int(error, least);
    }
    return best;
}

/* Markers leave only a few shifts open: as many as the MCUs that are missing have room for. */
static void add_marker_shifts(Aligner *aligner)
{
    const Survey *survey = aligner->survey;
    int missing = survey->grid.mcus - survey->count, unit = shift_unit(survey);
    for (int index = 0; index < survey->count; index++)
        missing += survey->marks[index] == MARK_BAD;
    if (!aligner->has_end)
        missing = min_int(missing, 6 * unit);
    /* A scan whose numbers all follow on is counted back from its end, and so may have to move up.
     */
    for (int shift = unit;
         abs(shift) <= missing && aligner->shift_count<MAX_SHIFTS; shift = shift> 0 ? -shift
                                                                                    : unit - shift)
        if (shift != aligner->shifts[aligner->end_state] && (shift > 0 || aligner->has_end))
            aligner->shifts[aligner->shift_count++] = shift;
}

/* Searches where a stretch with some detail fits none of the shifts so far. */
static void find_shifts(Aligner *aligner)
{
    enum { FITS = STRETCH * BIT / 2 };
    const Survey *survey = aligner->survey;
    int end_shift;
    aligner->has_end = find_end_shift(survey, &end_shift);
    aligner->shift_count = 1;
    if (aligner->has_end && end_shift)
        aligner->shifts[aligner->end_state = aligner->shift_count++] = end_shift;
    if (survey->restart_interval) {
        add_marker_shifts(aligner);
        return;
    }
    int usual = FITS, stride = clamp_int(survey->grid.columns * 3 / 2, STRETCH / 2, 2 * STRETCH);
    int64_t earned = 0; /* Spread along the survey, so that a restless start cannot use them up. */
    for (int first = 0, last = 0;
         first + STRETCH <= survey->count && aligner->shift_count < MAX_SHIFTS; first += stride) {
        earned += first ? stride / 2 : 2048;
        int best = gain_over(aligner, first, first + STRETCH, aligner->shifts[last]), busy = 0;
        for (int i = 0; i < aligner->shift_count && 3 * best < 2 * usual; i++) {
            int gain = gain_over(aligner, first, first + STRETCH, aligner->shifts[i]);
            last = gain > best ? i : last;
            best = max_int(gain, best);
        }
        for (int index = first; index < first + STRETCH; index++)
            busy += survey->marks[index] != MARK_BAD &&
                    aligner->now.activity[index] > 2 * aligner->floor;
        bool fits = 3 * best >= 2 * usual;
        usual = max_int((3 * usual + best) / 4, FITS * 3 / 4);
        if (fits || 4 * busy < STRETCH || earned <= 0)
            continue;
        int shift = search_shift(aligner, first, &earned);
        if (gain_over(aligner, first, first + STRETCH, shift) > max_int(best, 0) + FITS / 2)
            aligner->shifts[last = aligner->shift_count++] = shift;
    }
}

/* A change is likely at a mark. Between restart markers there can be none. */
static int64_t change_price(const Survey *survey, int index)
{
    if (index > 0 && survey->marks[index - 1] == MARK_BAD)
        return BIT;
    if (!survey->restart_interval)
        return CHANGE_PRICE;
    if (index == 0 || index % survey->restart_interval)
        return INT_MAX;
    /* Just eight intervals, from marker to marker, hardly ever go missing. */
    return survey->marks[index - 1] == MARK_SURPLUS ? CHANGE_PRICE / 4 : 2 * CHANGE_PRICE;
}

/* Viterbi's algorithm. Returns the last state. It needs to be only roughly right, so it weighs one
 * MCU in three. */
static int find_path(const Aligner *aligner)
{
    enum { SAMPLING = 3 };
    const Survey *survey = aligner->survey;
    int64_t totals[MAX_SHIFTS] = {0};
    int best = 0;
    for (int i = 1; i < aligner->shift_count; i++)
        totals[i] = INT_MIN;
    for (int index = 0; index < survey->count; index++) {
        bool is_weighed = index % SAMPLING == 0;
        Turn turn = aligner->turns[index] = (Turn){0, (uint8_t)best};
        int64_t price = change_price(survey, index);
        if (!is_weighed && (price == CHANGE_PRICE || price == INT_MAX))
            continue;
        int64_t after_change = totals[best] - price;
        for (int i = 0; i < aligner->shift_count; i++) {
            /* Data is seldom added. With markers, a survey's own gaps make up for it. */
            int back = survey->restart_interval
                           ? 0
                           : max_int(aligner->shifts[turn.best] - aligner->shifts[i], 0);
            int64_t by_change = after_change - (int64_t)back * BIT / 2;
            turn.changed |= (uint16_t)((by_change > totals[i]) << i);
            totals[i] = by_change > totals[i] ? by_change : totals[i];
            totals[i] += is_weighed ? SAMPLING * gain_at(aligner, index, aligner->shifts[i]) : 0;
            best = i == 0 || totals[i] > totals[best] ? i : best;
        }
        aligner->turns[index] = turn;
    }

    /* Too few MCUs, and a clean end, mean a break somewhere, unless whole rows were never sent. Too
     * many may be padding. */
    bool must_reach_end = aligner->has_end && survey->count <= survey->grid.mcus &&
                          (survey->count == survey->grid.mcus ||
                           survey->count % survey->grid.columns || survey->restart_interval);
    return must_reach_end ? aligner->end_state : best;
}

/* They come out last first. Without restart markers, a bad MCU also ends one, as DC is lost there.
 */
static void trace_fragments(Fragments *fragments, const Aligner *aligner, int state)
{
    const Survey *survey = aligner->survey;
    int end = survey->count;
    for (int index = survey->count - 1; index >= 0; index--) {
        bool changes = aligner->turns[index].changed >> state & 1;
        bool is_cut = survey->marks[index] == MARK_BAD && !survey->restart_interval;
        bool has_room = fragments->count < MAX_FRAGMENTS - 1 || index == 0;
        if (changes || is_cut || index == 0) {
            if (has_room && (end - index > 8 || index == 0 || end == survey->count))
                add_fragment(fragments, (Fragment){index + is_cut, end, aligner->shifts[state]});
            end = index;
        }
        state = changes ? aligner->turns[index].best : state;
    }
    for (int i = 0; i < fragments->count / 2; i++) {
        Fragment swapped = fragments->of[i];
        fragments->of[i] = fragments->of[fragments->count - 1 - i];
        fragments->of[fragments->count - 1 - i] = swapped;
    }
}

/* How far the old levels of a part are above the fragment's. */
static int typical_offset(const Aligner *aligner, const Fragment *fragment, int part)
{
    const Grid *grid = &aligner->survey->grid;
    ptrdiff_t slot = grid->parts[part].first_slot, slots = grid->slot_count;
    Samples samples = {.count = 0};
    for (int index = fragment->first; index < fragment->end;
         index += (fragment->end - fragment->first) / MAX_SAMPLES * 2 + 1)
        if (can_compare(aligner, index, fragment->shift))
            add_sample(&samples, aligner->then.levels[(index + fragment->shift) * slots + slot] -
                                     aligner->now.levels[index * slots + slot]);
    return jfif_typical_value(&samples);
}

static void find_offsets(const Aligner *aligner, Fragment *fragment)
{
    for (int p = 0; p < aligner->survey->grid.part_count; p++)
        fragment->offsets[p] = typical_offset(aligner, fragment, p);
}

/* With the offsets of `fit`. */
static int level_cost(const Aligner *aligner, const Fragment *fit, int index)
{
    const Grid *grid = &aligner->survey->grid;
    const int16_t *now = survey_levels(aligner->survey, index),
                  *then = aligner->then.levels + (ptrdiff_t)(index + fit->shift) * grid->slot_count;
    int error = 0;
    for (int slot = 0; slot < grid->slot_count; slot++)
        error += abs((int16_t)(now[slot] + fit->offsets[grid->part_of[slot]] - then[slot]));
    return error_cost(error, aligner->floor);
}

/* The most that an MCU of a fragment should cost, by its levels. */
static int allowed_cost(const Aligner *aligner, const Fragment *core)
{
    Samples costs = {.count = 0};
    for (int index = core->first; index < core->end;
         index += (core->end - core->first) / 128 * 2 + 1)
        if (can_compare(aligner, index, core->shift))
            add_sample(&costs, level_cost(aligner, core, index));
    return jfif_typical_value(&costs) + BIT;
}

/* Goes from `inner` towards `outer`, and returns the index after the MCUs that add most. Levels
 * join the evidence: they show a break in flat areas too. */
static int grow(const Aligner *aligner, const Fragment *core, int allowed, int inner, int outer)
{
    int step = outer > inner ? 1 : -1, end = inner;
    int64_t total = 0, best = 0;
    for (int index = inner; index != outer && aligner->survey->marks[index] != MARK_BAD;
         index += step) {
        if (can_compare(aligner, index, core->shift))
            total += gain_at(aligner, index, core->shift) +
                     clamp_int(allowed - level_cost(aligner, core, index), -2 * BIT, BIT / 2) -
                     BIT / 4;
        if (total >= best)
            end = index + step, best = total;
    }
    return end;
}

/* Starts a little inside the end that the path gave, and goes further in while that gains nothing.
 */
static int find_end(const Aligner *aligner, const Fragment *core, int rough, int innermost,
                    int outer)
{
    int allowed = allowed_cost(aligner, core), step = outer > innermost ? 1 : -1;
    for (int inset = max_int(2 * aligner->survey->grid.columns, STRETCH);; inset *= 2) {
        int inner = inset < step * (rough - innermost) ? rough - step * inset : innermost;
        int end = grow(aligner, core, allowed, inner, outer);
        if (inner == innermost || step * (end - inner) > inset / 4)
            return end;
    }
}

/* The part that is least likely to belong to a neighbour, with its offsets. */
static Fragment core_of(const Aligner *aligner, Fragment fragment)
{
    int third = (fragment.end - fragment.first) / 3;
    bool is_first = fragment.first == 0 && !fragment.shift,
         is_last = fragment.end == aligner->survey->count && aligner->has_end;
    fragment.first += is_first ? 0 : is_last ? 2 * third : third / 2;
    fragment.end -= is_first ? 2 * third : is_last ? 0 : third / 2;
    find_offsets(aligner, &fragment);
    return fragment;
}

/* The path shows only roughly where a break is, and may have missed a short fragment. */
static void trim_ends(const Aligner *aligner, Fragments *fragments)
{
    enum { MARGIN = 2 };
    const Survey *survey = aligner->survey;
    int reach = 2 * max_int(survey->grid.columns, STRETCH), earliest = 0;
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        Fragment rough = *fragment, core = core_of(aligner, rough);
        int middle = core.first + (core.end - core.first) / 2;
        if (rough.first > 0 || rough.shift)
            fragment->first = find_end(aligner, &core, rough.first, middle,
                                       max_int(rough.first - reach, earliest) - 1) +
                              1 + MARGIN;
        if (rough.end < survey->count)
            fragment->end = find_end(aligner, &core, rough.end, middle,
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

/* A flipped bit can change one DC difference and nothing else. No change in a scene looks like
 * that, so long as it starts well within a row: the proof is that the row's two parts fit different
 * offsets. */
static void split_at_step(const Aligner *aligner, Fragments *fragments, int row)
{
    enum { PROOF = 8 * BIT };
    const Grid *grid = &aligner->survey->grid;
    Fragment head = {0, max_int(row - 1, 0) * grid->columns},
             tail = {min_int(row + 2, grid->rows) * grid->columns, aligner->survey->count};
    find_offsets(aligner, &head);
    find_offsets(aligner, &tail);
    int step = head.end, sum = 0, least = 0, sum_at_row = 0, left = 0, right = 0;
    for (int index = head.end; index < tail.first && index < tail.end; index++) {
        sum_at_row = index % grid->columns ? sum_at_row : sum;
        sum += clamp_int(level_cost(aligner, &head, index) - level_cost(aligner, &tail, index),
                         -2 * BIT, 2 * BIT);
        if (sum < least)
            least = sum, step = index + 1, left = sum_at_row - sum;
        if ((index + 1) % grid->columns == 0 && index + 1 - step < grid->columns)
            right = sum - least;
    }
    if (left < PROOF || right < PROOF || tail.first >= tail.end)
        return;
    fragments->of[0].end = step;
    add_fragment(fragments, (Fragment){step, tail.end});
}

/* Exposure may have changed too, which the first fragment shows, since its own levels are true. */
static void settle_without_markers(const Aligner *aligner, Fragments *fragments)
{
    const Grid *grid = &aligner->survey->grid;
    int kept = 0, drift[MAX_COMPONENTS] = {0};
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        bool is_first = fragment->first == 0 && !fragment->shift;
        if (!is_first &&
            gain_over(aligner, fragment->first, fragment->end, fragment->shift) < LEAST_GAIN &&
            !(aligner->has_end && fragment->end + fragment->shift == grid->mcus &&
              fragment->end - fragment->first > grid->columns))
            continue;
        fragments->of[kept++] = *fragment;
    }
    fragments->count = kept;
    trim_ends(aligner, fragments);
    part_neighbours(fragments);
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        find_offsets(aligner, fragment);
        for (int p = 0; p < grid->part_count; p++) {
            drift[p] = fragment->first == 0 && fragment->end > 2 * grid->columns
                           ? fragment->offsets[p]
                           : drift[p];
            fragment->offsets[p] = fragment->first == 0
                                       ? 0
                                       : nearest_multiple(fragment->offsets[p] - drift[p],
                                                          aligner->canvas->steps[p][0]);
        }
    }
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
static int64_t level_gain(const Aligner *aligner, Fragment fragment)
{
    int step = (fragment.end - fragment.first) / 128 * 2 + 1;
    Fragment elsewhere = fragment;
    elsewhere.shift += aligner->survey->grid.columns / 3 + 1;
    fragment = core_of(aligner, fragment);
    memcpy(elsewhere.offsets, fragment.offsets, sizeof fragment.offsets);
    int64_t gain = 0;
    for (int index = elsewhere.first; index < elsewhere.end; index += step)
        if (can_compare(aligner, index, fragment.shift) &&
            can_compare(aligner, index, elsewhere.shift))
            gain += level_cost(aligner, &elsewhere, index) - level_cost(aligner, &fragment, index);
    return gain * step;
}

/* Only what is tied to the start or the end can show that: a search finds something in any picture.
 */
static bool is_related(const Aligner *aligner, const Fragments *fragments)
{
    int64_t gain = 0, by_levels = 0, mcus = 0;
    for (const Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        if (fragment->shift == 0 || fragment->shift == aligner->shifts[aligner->end_state]) {
            gain += gain_over(aligner, fragment->first, fragment->end, fragment->shift);
            by_levels += level_gain(aligner, *fragment);
            mcus += fragment->end - fragment->first;
        }
    }
    return gain >= CHANGE_PRICE + mcus * BIT / 5 && by_levels >= mcus * BIT / 2;
}

static bool start_aligner(Aligner *aligner, Motion motion, Scratch *memory)
{
    const Survey *survey = aligner->survey;
    const Grid *grid = &survey->grid;
    size_t room = (size_t)max_int(survey->count, grid->mcus),
           blocks = room * (size_t)grid->slot_count;
    int32_t *activity = jfif_scratch_reserve(memory, room,
                                             2 * sizeof(int32_t) + sizeof(Turn) +
                                                 3 * sizeof(int16_t) * (size_t)grid->slot_count);
    if (!activity)
        return false;
    aligner->turns = (Turn *)(activity + 2 * room);
    int16_t *words = (int16_t *)(aligner->turns + room), *predicted = words + 2 * blocks;
    if (is_moving(motion))
        jfif_predict_levels(predicted, aligner->before, motion);
    aligner->now = (Features){survey->levels, words, activity};
    aligner->then = (Features){is_moving(motion) ? predicted : aligner->before->levels,
                               words + blocks, activity + room};
    find_features(&aligner->now, grid, survey->count);
    find_features(&aligner->then, grid, grid->mcus);
    for (int slot = 0; slot < grid->slot_count; slot++)
        aligner->floor += 2 + aligner->canvas->steps[grid->part_of[slot]][0] / 2;
    return true;
}

AlignmentResult jfif_align(Fragments *fragments, const Alignment *alignment, Scratch *memory)
{
    const Survey *survey = alignment->survey;
    Aligner aligner = {survey, alignment->canvas, alignment->before};
    if (!start_aligner(&aligner, alignment->motion, memory))
        return ALIGNMENT_FAILED;
    find_shifts(&aligner);
    Fragments found = {.count = 0};
    trace_fragments(&found, &aligner, find_path(&aligner));
    if (!is_related(&aligner, &found))
        return ALIGNMENT_UNRELATED;
    *fragments = found;
    if (alignment->stepped_row && fragments->count == 1)
        split_at_step(&aligner, fragments, alignment->stepped_row);
    if (survey->restart_interval)
        settle_with_markers(survey, fragments);
    else
        settle_without_markers(&aligner, fragments);
    return ALIGNED;
}
