#include "mend/alignment.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "mend/received.h"

#include <limits.h>

typedef struct {
    const int16_t *dcs;
    int16_t *steps;
    int32_t *activity; /* The sum of an MCU's steps, without signs. */
} Features;

typedef struct {
    const Received *received;
    const TokenImage *image, *reference;
    const JfifThreads *threads;
    Features now, old; /* The latter as the motion has moved them. */
    int floor;         /* About what noise alone adds to the error of an MCU. */
    bool has_end;
    int end_shift; /* 0 unless it has one. */
} Comparison;

/* It stays in 16 bits, so that twice as many fit in a vector. */
static ALWAYS_INLINE uint16_t difference(int16_t a, int16_t b)
{
    return (uint16_t)((a > b ? a : b) - (a < b ? a : b));
}

static ALWAYS_INLINE int distance(const int16_t *a, const int16_t *b, int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += difference(a[i], b[i]);
    return sum;
}

/* The usual samplings get code without a loop. */
static ALWAYS_INLINE int mcu_distance(const int16_t *a, const int16_t *b, ptrdiff_t slots)
{
    return slots == 4   ? distance(a, b, 4)
           : slots == 6 ? distance(a, b, 6)
           : slots == 3 ? distance(a, b, 3)
                        : distance(a, b, (int)slots);
}

static inline bool can_compare(const Comparison *pair, int index, int shift)
{
    int position = index + shift;
    return pair->received->marks[index] != MARK_BAD && position >= 0 &&
           position < pair->received->grid.mcus && pair->reference->is_known[position];
}

/* The match of an MCU's DC gradient. `now` and `old` are the gradient's magnitudes in the two
 * frames, which give the error to expect by chance. */
static ALWAYS_INLINE int gain_by_steps(int error, int now, int old, int floor)
{
    return error_cost(max_int(now, old) + (min_int(now, old) >> 1), floor) -
           error_cost(error, floor);
}

/* With restart markers the DCs themselves are true, and their error counts too. */
static ALWAYS_INLINE int gain_by_dcs(int error, int floor)
{
    return max_int(error_cost(2 * floor, floor) - error_cost(error, floor), -BIT) / 2;
}

/* The match score: the bits that predicting an MCU from the reference would save. It is about 0 for
 * unrelated MCUs. It compares DC steps from block to block, which a wrong DC offset does not
 * change. */
static ALWAYS_INLINE int gain_at(const Comparison *pair, int index, int shift)
{
    if (!can_compare(pair, index, shift))
        return 0;
    ptrdiff_t slots = pair->received->grid.slot_count, position = index + shift;
    int error =
        mcu_distance(pair->now.steps + index * slots, pair->old.steps + position * slots, slots);
    int gain =
        gain_by_steps(error, pair->now.activity[index], pair->old.activity[position], pair->floor);
    if (!pair->received->restart_interval)
        return gain;
    error = mcu_distance(pair->now.dcs + index * slots, pair->old.dcs + position * slots, slots);
    return gain + gain_by_dcs(error, pair->floor);
}

/* In MCUs. A run's values stay in the nearest cache, and a task repays handing it to a thread. */
enum { RUN = 256, RUNS_IN_TASK = 8, TASK = RUN * RUNS_IN_TASK };

static ALWAYS_INLINE void add_up_slots(int32_t *sums, const uint16_t *values, int mcus, int slots)
{
    for (ptrdiff_t mcu = 0; mcu < mcus; mcu++) {
        int sum = 0;
        for (int slot = 0; slot < slots; slot++)
            /* NOLINTNEXTLINE(*.uninitialized.Assign): all mcus * slots were filled. */
            sum += values[mcu * slots + slot];
        sums[mcu] = sum;
    }
}

/* mcu_distance() for each MCU of a run, in loops that vectorise. */
static void find_distances(int32_t *distances, const int16_t *a, const int16_t *b, int mcus,
                           int slots)
{
    uint16_t differences[RUN * MAX_MACHINE_SLOTS];
    for (int i = 0; i < mcus * slots; i++)
        differences[i] = difference(a[i], b[i]);
    if (slots == 4)
        add_up_slots(distances, differences, mcus, 4);
    else if (slots == 6)
        add_up_slots(distances, differences, mcus, 6);
    else if (slots == 3)
        add_up_slots(distances, differences, mcus, 3);
    else
        add_up_slots(distances, differences, mcus, slots);
}

/* A step is a DC less that of the component's previous block. One plain loop first takes each from
 * the same slot of the previous MCU, which is right for a component with one block. The others are
 * then redone. */
static void find_features_of_run(const Features *features, const Grid *grid, int first, int mcus)
{
    static const int16_t zeros[RUN * MAX_MACHINE_SLOTS];
    const int16_t *dcs = features->dcs;
    int16_t *steps = features->steps;
    ptrdiff_t slots = grid->slot_count, start = max_int(first, 1) * slots,
              end = (first + mcus) * slots;
    if (first == 0)
        memset(steps, 0, (size_t)slots * sizeof *steps);
    for (ptrdiff_t at = start; at < end; at++)
        steps[at] = (int16_t)(dcs[at] - dcs[at - slots]);
    for (int slot = 0; slot < slots; slot++) {
        int p = grid->part_of[slot];
        ptrdiff_t back = slot > grid->parts[p].first_slot
                             ? 1
                             : slots + 1 - (ptrdiff_t)grid->parts[p].h * grid->parts[p].v;
        for (ptrdiff_t at = start + slot; back != slots && at < end; at += slots)
            steps[at] = (int16_t)(dcs[at] - dcs[at - back]);
    }
    find_distances(features->activity + first, steps + first * slots, zeros, mcus, (int)slots);
}

static void find_features(void *context, int task, int worker)
{
    (void)worker;
    const Comparison *pair = context;
    const Grid *grid = &pair->received->grid;
    for (int first = task * TASK; first < (task + 1) * TASK; first += RUN) {
        if (first < pair->received->count)
            find_features_of_run(&pair->now, grid, first,
                                 min_int(RUN, pair->received->count - first));
        if (first < grid->mcus)
            find_features_of_run(&pair->old, grid, first, min_int(RUN, grid->mcus - first));
    }
}

/* The first four fields are set. False if memory runs out or the threads are stopped. */
static bool comparison_start(Comparison *pair, Motion motion, Scratch *memory)
{
    const Received *received = pair->received;
    const Grid *grid = &received->grid;
    size_t room = (size_t)max_int(received->count, grid->mcus),
           blocks = room * (size_t)grid->slot_count;
    int32_t *activity = jfif_scratch_reserve(
        memory, room, 2 * sizeof(int32_t) + 3 * sizeof(int16_t) * (size_t)grid->slot_count);
    if (!activity)
        return false;
    int16_t *words = (int16_t *)(activity + 2 * room), *predicted = words + 2 * blocks;
    if (is_moving(motion))
        jfif_predict_dcs(predicted, pair->reference, motion, pair->threads);
    pair->now = (Features){received->dcs, words, activity};
    pair->old = (Features){is_moving(motion) ? predicted : pair->reference->dcs, words + blocks,
                           activity + room};
    jfif_parallel_for(pair->threads, div_ceil((int)room, TASK), find_features, pair);
    for (int slot = 0; slot < grid->slot_count; slot++)
        pair->floor += 2 + pair->image->steps[grid->part_of[slot]][0] / 2;
    pair->has_end = find_end_shift(received, &pair->end_shift);
    pair->end_shift = pair->has_end ? pair->end_shift : 0;
    return !jfif_is_stopped(pair->threads);
}

/* All of the run's MCUs have a position in the picture. */
static void find_gains_of_run(int16_t *restrict gains, const Comparison *pair, int first, int mcus,
                              int shift)
{
    ptrdiff_t slots = pair->received->grid.slot_count, position = first + shift;
    int32_t errors[RUN];
    const int32_t *now = pair->now.activity + first, *old = pair->old.activity + position;
    find_distances(errors, pair->now.steps + first * slots, pair->old.steps + position * slots,
                   mcus, (int)slots);
    for (int i = 0; i < mcus; i++)
        gains[i] = (int16_t)gain_by_steps(errors[i], now[i], old[i], pair->floor);
    if (pair->received->restart_interval) {
        find_distances(errors, pair->now.dcs + first * slots, pair->old.dcs + position * slots,
                       mcus, (int)slots);
        for (int i = 0; i < mcus; i++)
            gains[i] = (int16_t)(gains[i] + gain_by_dcs(errors[i], pair->floor));
    }
    const uint8_t *marks = pair->received->marks + first,
                  *is_known = pair->reference->is_known + position;
    for (int i = 0; i < mcus; i++)
        gains[i] = (int16_t)(gains[i] * ((marks[i] != MARK_BAD) & is_known[i]));
}

typedef struct {
    int16_t *gains;
    const Comparison *pair;
    int shift;
} GainWork;

static void find_gains_of_task(void *context, int task, int worker)
{
    (void)worker;
    const GainWork *work = context;
    const Received *received = work->pair->received;
    int first = task * TASK, end = min_int(first + TASK, received->count);
    memset(work->gains + first, 0, (size_t)(end - first) * sizeof *work->gains);
    end = min_int(end, received->grid.mcus - work->shift);
    for (first = max_int(first, -work->shift); first < end; first += RUN)
        find_gains_of_run(work->gains + first, work->pair, first, min_int(RUN, end - first),
                          work->shift);
}

/* gain_at() for every received MCU, vectorised. */
static void find_gains(int16_t *gains, const Comparison *pair, int shift)
{
    jfif_parallel_for(pair->threads, div_ceil(pair->received->count, TASK), find_gains_of_task,
                      &(GainWork){gains, pair, shift});
}

/* Their sum for the MCUs from `first` up to `end`, from a sample if they are many. */
static int gain_over(const Comparison *pair, int first, int end, int shift)
{
    enum { MOST_WEIGHED = 256 };
    int64_t total = 0;
    int step = (end - first) / MOST_WEIGHED * 2 + 1;
    for (int index = first; index < end; index += step)
        total += (int64_t)step * gain_at(pair, index, shift);
    return (int)(total < INT_MIN ? INT_MIN : total > INT_MAX ? INT_MAX : total);
}

/* How far the old DCs of a part are above the fragment's. */
static int typical_offset(const Comparison *pair, const Fragment *fragment, int part)
{
    const Grid *grid = &pair->received->grid;
    ptrdiff_t slot = grid->parts[part].first_slot, slots = grid->slot_count;
    Samples samples = {.count = 0};
    for (int index = fragment->first; index < fragment->end;
         index += (fragment->end - fragment->first) / MAX_SAMPLES * 2 + 1)
        if (can_compare(pair, index, fragment->shift))
            add_sample(&samples, pair->old.dcs[(index + fragment->shift) * slots + slot] -
                                     pair->now.dcs[index * slots + slot]);
    return jfif_typical_value(&samples);
}

/* Sets the offsets that bring a fragment's DCs to the old ones. */
static void find_offsets(const Comparison *pair, Fragment *fragment)
{
    for (int p = 0; p < pair->received->grid.part_count; p++)
        fragment->offsets[p] = typical_offset(pair, fragment, p);
}

/* Of the error in an MCU's DCs, with the shift and the offsets of `fit`. */
static int dc_cost(const Comparison *pair, const Fragment *fit, int index)
{
    const Grid *grid = &pair->received->grid;
    const int16_t *now = received_dcs(pair->received, index),
                  *old = pair->old.dcs + (ptrdiff_t)(index + fit->shift) * grid->slot_count;
    int error = 0;
    for (int slot = 0; slot < grid->slot_count; slot++)
        error += abs((int16_t)(now[slot] + fit->offsets[grid->part_of[slot]] - old[slot]));
    return error_cost(error, pair->floor);
}

/* Divides the received MCUs into rough fragments by a Viterbi search. Each likely shift is a state,
 * and a change of state has a penalty. Say that 90 MCUs were lost after MCU 500, and 40 more later:
 *
 *   index       0 ......... 500 ......... 2000 ......... the end
 *   shift 0     ============
 *   shift 90                 ==============                        found by search
 *   shift 130                               ===============        from the count at the end */

enum { CHANGE_PRICE = 40 * BIT, STRETCH = 64 /* MCUs that are enough to tell a shift by. */ };

enum { GAIN_BY_CHANCE = BIT / 5 }; /* What an MCU may gain, on average, from another scene. */

enum { MAX_SHIFTS = 16 };

/* Where the best path came from: by a change from state `best`, for the states in `changed`. */
typedef struct {
    uint16_t changed;
    uint8_t best;
} Backpointer;

typedef struct {
    const Comparison *pair;
    Backpointer *backpointers;
    int16_t *gains; /* By state, and then by MCU. */
    int shifts[MAX_SHIFTS], shift_count;
    int end_state;
} Path;

static int16_t *gains_of(const Path *path, int state)
{
    return path->gains + (ptrdiff_t)state * path->pair->received->count;
}

static int add_state(Path *path, int shift)
{
    ASSERT(path->shift_count < MAX_SHIFTS);
    find_gains(gains_of(path, path->shift_count), path->pair, shift);
    path->shifts[path->shift_count] = shift;
    return path->shift_count++;
}

static int gain_of_stretch(const Path *path, int state, int first)
{
    const int16_t *gains = gains_of(path, state) + first;
    int sum = 0;
    for (int i = 0; i < STRETCH; i++)
        sum += gains[i];
    return sum;
}

/* The best score, beyond chance, of any run of MCUs from the scan's start, or back from its end. */
static int64_t gain_at_end(const Path *path, int state, bool is_last)
{
    const int16_t *gains = gains_of(path, state);
    int64_t total = 0, most = 0;
    for (int i = 0, count = path->pair->received->count; i < count; i++) {
        total += gains[is_last ? count - 1 - i : i] - GAIN_BY_CHANCE;
        most = total > most ? total : most;
    }
    return most;
}

/* Whether either end of the scan matches the reference. If not, the scene has changed, and a search
 * would waste time. */
static bool has_familiar_end(const Path *path)
{
    return gain_at_end(path, 0, false) + gain_at_end(path, path->end_state, true) >=
           CHANGE_PRICE / 2;
}

/* The shift at which a stretch differs least. Each that is tried comes out of `tries`. */
static int search_shift(const Path *path, int first, int64_t *tries)
{
    const Comparison *pair = path->pair;
    enum { MOST_SURPLUS = 32, MOST_TRIES = 2048 };
    const Received *received = pair->received;
    ptrdiff_t slots = received->grid.slot_count;
    int missing = received->grid.mcus - received->count, best = 0, least = INT_MAX;
    int lowest = max_int(min_int(missing, 0) - MOST_SURPLUS, -first);
    int highest =
        min_int(max_int(missing, 0) + MOST_SURPLUS, received->grid.mcus - STRETCH - first);
    for (int shift = lowest, left = MOST_TRIES; shift <= highest && left > 0;
         shift++, left--, --*tries) {
        int error = distance(pair->now.steps + first * slots,
                             pair->old.steps + (first + shift) * slots, STRETCH * (int)slots);
        best = error < least ? shift : best;
        least = min_int(error, least);
    }
    return best;
}

/* Markers leave only a few shifts open: as many as the MCUs that are missing have room for. */
static void add_marker_shifts(Path *path)
{
    const Comparison *pair = path->pair;
    const Received *received = pair->received;
    int missing = received->grid.mcus - received->count, unit = shift_unit(received);
    for (int index = 0; index < received->count; index++)
        missing += received->marks[index] == MARK_BAD;
    if (!pair->has_end)
        missing = min_int(missing, 6 * unit);
    /* Negative shifts are tried too, if the scan ends cleanly and so can be counted from its end.
     */
    for (int shift = unit; abs(shift) <= missing && path->shift_count<MAX_SHIFTS; shift = shift> 0
                               ? -shift
                               : unit - shift)
        if (shift != path->shifts[path->end_state] && (shift > 0 || pair->has_end))
            add_state(path, shift);
}

/* Searches where a stretch with some detail fits none of the shifts so far. */
static void find_shifts(Path *path)
{
    const Comparison *pair = path->pair;
    enum { FITS = STRETCH * BIT / 2 };
    const Received *received = pair->received;
    int usual = FITS, stride = clamp_int(received->grid.columns * 3 / 2, STRETCH / 2, 2 * STRETCH);
    int64_t earned = 0; /* The search's allowance grows along the scan, so that a busy start cannot
                           use it all. */
    for (int first = 0, last = 0;
         first + STRETCH <= received->count && path->shift_count < MAX_SHIFTS; first += stride) {
        earned += first ? stride / 2 : 2048;
        int best = gain_of_stretch(path, last, first), busy = 0;
        for (int i = 0; i < path->shift_count && 3 * best < 2 * usual; i++) {
            int gain = gain_of_stretch(path, i, first);
            last = gain > best ? i : last;
            best = max_int(gain, best);
        }
        for (int index = first; index < first + STRETCH; index++)
            busy +=
                received->marks[index] != MARK_BAD && pair->now.activity[index] > 2 * pair->floor;
        bool fits = 3 * best >= 2 * usual;
        usual = max_int((3 * usual + best) / 4, FITS * 3 / 4);
        if (fits || 4 * busy < STRETCH || earned <= 0)
            continue;
        int shift = search_shift(path, first, &earned);
        if (gain_over(pair, first, first + STRETCH, shift) > max_int(best, 0) + FITS / 2)
            last = add_state(path, shift);
    }
}

/* The penalty for a change of shift: low after a bad MCU, and infinite within a restart interval.
 */
static int64_t change_price(const Received *received, int index)
{
    if (index > 0 && received->marks[index - 1] == MARK_BAD)
        return BIT;
    if (!received->restart_interval)
        return CHANGE_PRICE;
    if (index == 0 || index % received->restart_interval)
        return INT_MAX;
    /* A loss of exactly eight intervals leaves the marker numbers in order, but is rare. */
    return received->marks[index - 1] == MARK_SURPLUS ? CHANGE_PRICE / 4 : 2 * CHANGE_PRICE;
}

/* Viterbi's algorithm. Returns the last state. It needs to be only roughly right, so it weighs one
 * MCU in three. */
static int best_path(const Path *path)
{
    const Comparison *pair = path->pair;
    enum { SAMPLING = 3 };
    const Received *received = pair->received;
    int64_t totals[MAX_SHIFTS] = {0};
    int best = 0;
    for (int i = 1; i < path->shift_count; i++)
        totals[i] = INT_MIN;
    for (int index = 0; index < received->count; index++) {
        bool is_weighed = index % SAMPLING == 0;
        Backpointer back_step = path->backpointers[index] = (Backpointer){0, (uint8_t)best};
        int64_t price = change_price(received, index);
        if (!is_weighed && (price == CHANGE_PRICE || price == INT_MAX))
            continue;
        int64_t after_change = totals[best] - price;
        for (int i = 0; i < path->shift_count; i++) {
            /* A smaller shift means that data was inserted, which is rare, so it costs extra. */
            int back = received->restart_interval
                           ? 0
                           : max_int(path->shifts[back_step.best] - path->shifts[i], 0);
            int64_t by_change = after_change - (int64_t)back * BIT / 2;
            back_step.changed |= (uint16_t)((by_change > totals[i]) << i);
            totals[i] = by_change > totals[i] ? by_change : totals[i];
            totals[i] += is_weighed ? SAMPLING * gains_of(path, i)[index] : 0;
            best = i == 0 || totals[i] > totals[best] ? i : best;
        }
        path->backpointers[index] = back_step;
    }

    /* Too few MCUs, and a clean end, mean a break somewhere, unless whole rows were never sent. Too
     * many may be padding. */
    bool must_reach_end = pair->has_end && received->count <= received->grid.mcus &&
                          (received->count == received->grid.mcus ||
                           received->count % received->grid.columns || received->restart_interval);
    return must_reach_end ? path->end_state : best;
}

/* Backtracks the Viterbi path into fragments. Without restart markers a bad MCU also ends one,
 * since DC prediction breaks there. */
static void trace_fragments(Fragments *fragments, const Path *path, int state)
{
    const Comparison *pair = path->pair;
    const Received *received = pair->received;
    int end = received->count;
    for (int index = received->count - 1; index >= 0; index--) {
        bool changes = path->backpointers[index].changed >> state & 1;
        bool is_cut = received->marks[index] == MARK_BAD && !received->restart_interval;
        bool has_room = fragments->count < MAX_FRAGMENTS - 1 || index == 0;
        if (changes || is_cut || index == 0) {
            if (has_room && (end - index > 8 || index == 0 || end == received->count))
                add_fragment(fragments, (Fragment){index + is_cut, end, path->shifts[state]});
            end = index;
        }
        state = changes ? path->backpointers[index].best : state;
    }
    for (int i = 0; i < fragments->count / 2; i++) {
        Fragment swapped = fragments->of[i];
        fragments->of[i] = fragments->of[fragments->count - 1 - i];
        fragments->of[fragments->count - 1 - i] = swapped;
    }
}

/* Finds none if neither end of the received MCUs is like the reference frame. False if memory runs
 * out or the threads are stopped. */
static bool find_path(Fragments *fragments, const Comparison *pair, Scratch *memory)
{
    size_t count = (size_t)pair->received->count;
    Path path = {pair, jfif_scratch_reserve(memory, count,
                                            sizeof(Backpointer) + MAX_SHIFTS * sizeof(int16_t))};
    if (!path.backpointers)
        return false;
    path.gains = (int16_t *)(path.backpointers + count);
    fragments->count = 0;
    add_state(&path, 0);
    if (pair->end_shift)
        path.end_state = add_state(&path, pair->end_shift);
    if (pair->received->restart_interval)
        add_marker_shifts(&path);
    else if (has_familiar_end(&path))
        find_shifts(&path);
    else
        return !jfif_is_stopped(pair->threads);
    trace_fragments(fragments, &path, best_path(&path));
    return !jfif_is_stopped(pair->threads);
}

enum { LEAST_GAIN = 12 * BIT }; /* For a fragment that touches neither end of the picture. */

/* The shift, of those from `lowest` to `highest`, at which a sample of the piece fits best. */
static int best_shift(const Comparison *pair, Fragment piece, int lowest, int highest)
{
    enum { MOST_WEIGHED = 96 };
    int step = (piece.end - piece.first) / MOST_WEIGHED | 1, best = lowest, most = INT_MIN;
    for (int shift = lowest; shift <= highest; shift++) {
        int gain = 0;
        for (int index = piece.first; index < piece.end; index += step)
            gain += gain_at(pair, index, shift);
        best = gain > most ? shift : best;
        most = max_int(gain, most);
    }
    return best;
}

/* How much more the DCs jump where this shift starts rows than they do two MCUs to each side. */
static int row_start_evidence(const Comparison *pair, Fragment piece, int shift)
{
    const int32_t *activity = pair->now.activity;
    int columns = pair->received->grid.columns, first = piece.first + 2, total = 0;
    for (int index = first + (columns - (first + shift) % columns) % columns; index + 2 < piece.end;
         index += columns)
        total += error_cost(activity[index], pair->floor) -
                 error_cost((activity[index - 2] + activity[index + 2]) / 2, pair->floor);
    return total;
}

/* A pan looks like a shift, and a mended reference may itself be out of place. The jump from the
 * picture's right edge to its left is not fooled by either. */
static int snap_to_rows(const Comparison *pair, Fragment piece, int shift)
{
    enum { REACH = 3 };
    int best = shift, most = 3 * max_int(row_start_evidence(pair, piece, shift), 0) / 2 + 2 * BIT;
    for (int other = shift - REACH; other <= shift + REACH; other++) {
        int evidence = row_start_evidence(pair, piece, other);
        best = evidence > most ? other : best;
        most = max_int(evidence, most);
    }
    return best;
}

/* With known gaps there are no breaks to find. Each piece is sound to its end, and starts with a
 * few MCUs that were read out of step. Shifts only grow, but for the MCUs that those add. */
static void place_pieces(Fragments *fragments, const Comparison *pair)
{
    enum { SLACK = 16, MOST_TRIES = 2048 };
    const Received *received = pair->received;
    const Fragments *pieces = &received->pieces;
    int missing = received->grid.mcus - received->count, least = 0;
    fragments->count = 0;
    for (int i = 0; i < pieces->count && !jfif_is_stopped(pair->threads); i++) {
        Fragment piece = pieces->of[i];
        bool is_anchored = i == 0 || (i == pieces->count - 1 && pair->has_end);
        for (int index = min_int(piece.first + SLACK, piece.end) - 1; i && index >= piece.first;
             index--)
            piece.first = received->marks[index] == MARK_BAD ? index + 1 : piece.first;
        piece.shift = i == 0        ? 0
                      : is_anchored ? pair->end_shift
                                    : best_shift(pair, piece, least - SLACK,
                                                 min_int(missing + SLACK, least + MOST_TRIES));
        int gain = gain_over(pair, piece.first, piece.end, piece.shift);
        piece.shift = is_anchored ? piece.shift : snap_to_rows(pair, piece, piece.shift);
        if (is_anchored || gain >= LEAST_GAIN)
            add_fragment(fragments, piece);
        least = gain >= 8 * LEAST_GAIN ? piece.shift : least;
    }
}

/* The most that an MCU of a fragment should cost, by its DCs. */
static int allowed_cost(const Comparison *pair, const Fragment *core)
{
    Samples costs = {.count = 0};
    for (int index = core->first; index < core->end;
         index += (core->end - core->first) / 128 * 2 + 1)
        if (can_compare(pair, index, core->shift))
            add_sample(&costs, dc_cost(pair, core, index));
    return jfif_typical_value(&costs) + BIT;
}

/* Goes from `inner` towards `outer`, and returns the index after the MCUs that add most. DCs
 * join the evidence: they show a break in flat areas too. */
static int grow(const Comparison *pair, const Fragment *core, int allowed, int inner, int outer)
{
    int step = outer > inner ? 1 : -1, end = inner;
    int64_t total = 0, best = 0;
    for (int index = inner; index != outer && pair->received->marks[index] != MARK_BAD;
         index += step) {
        if (can_compare(pair, index, core->shift))
            total += gain_at(pair, index, core->shift) +
                     clamp_int(allowed - dc_cost(pair, core, index), -2 * BIT, BIT / 2) - BIT / 4;
        if (total >= best)
            end = index + step, best = total;
    }
    return end;
}

/* Refines a fragment's end. It grows outwards from a point inside the rough end, and starts further
 * in if that fails. */
static int find_end(const Comparison *pair, const Fragment *core, int rough, int innermost,
                    int outer)
{
    int allowed = allowed_cost(pair, core), step = outer > innermost ? 1 : -1;
    for (int inset = max_int(2 * pair->received->grid.columns, STRETCH);; inset *= 2) {
        int inner = inset < step * (rough - innermost) ? rough - step * inset : innermost;
        int end = grow(pair, core, allowed, inner, outer);
        if (inner == innermost || step * (end - inner) > inset / 4)
            return end;
    }
}

/* The middle of a fragment, far from any break, with its DC offsets. */
static Fragment core_of(const Comparison *pair, Fragment fragment)
{
    int third = (fragment.end - fragment.first) / 3;
    bool is_first = fragment.first == 0 && !fragment.shift,
         is_last = fragment.end == pair->received->count && pair->has_end;
    fragment.first += is_first ? 0 : is_last ? 2 * third : third / 2;
    fragment.end -= is_first ? 2 * third : is_last ? 0 : third / 2;
    find_offsets(pair, &fragment);
    return fragment;
}

/* The path shows only roughly where a break is, and may have missed a short fragment. */
static void trim_ends(const Comparison *pair, Fragments *fragments)
{
    enum { MARGIN = 2 };
    const Received *received = pair->received;
    int reach = 2 * max_int(received->grid.columns, STRETCH), earliest = 0;
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        Fragment rough = *fragment, core = core_of(pair, rough);
        int middle = core.first + (core.end - core.first) / 2;
        if (rough.first > 0 || rough.shift)
            fragment->first = find_end(pair, &core, rough.first, middle,
                                       max_int(rough.first - reach, earliest) - 1) +
                              1 + MARGIN;
        if (rough.end < received->count)
            fragment->end = find_end(pair, &core, rough.end, middle,
                                     min_int(rough.end + reach, received->count)) -
                            MARGIN;
        earliest = rough.first;
    }
}

/* Where two fragments overlap, in the scan or in the picture, both lose the overlap. */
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

/* The first fragment's DCs are true, so its offset from the reference is a change of exposure. That
 * is taken off the other fragments' offsets. */
static void match_dcs(const Comparison *pair, Fragments *fragments)
{
    const Grid *grid = &pair->received->grid;
    int drift[MAX_COMPONENTS] = {0};
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        find_offsets(pair, fragment);
        for (int p = 0; p < grid->part_count; p++) {
            drift[p] = fragment->first == 0 && fragment->end > 2 * grid->columns
                           ? fragment->offsets[p]
                           : drift[p];
            fragment->offsets[p] =
                fragment->first == 0
                    ? 0
                    : nearest_multiple(fragment->offsets[p] - drift[p], pair->image->steps[p][0]);
        }
    }
}

static void settle_pieces(const Comparison *pair, Fragments *fragments)
{
    for (Fragment *piece = fragments->of; piece < fragments->of + fragments->count; piece++) {
        Fragment core = core_of(pair, *piece);
        int inner = min_int(piece->first + STRETCH / 2, (piece->first + piece->end) / 2);
        if (piece->first > 0)
            piece->first =
                grow(pair, &core, allowed_cost(pair, &core), inner, piece->first - 1) + 2;
    }
    part_neighbours(fragments);
    for (Fragment *piece = fragments->of; piece < fragments->of + fragments->count; piece++) {
        if (piece->first > 0)
            find_offsets(pair, piece);
        for (int p = 0; p < pair->received->grid.part_count; p++)
            piece->offsets[p] = nearest_multiple(piece->offsets[p], pair->image->steps[p][0]);
    }
}

static void settle_without_markers(const Comparison *pair, Fragments *fragments)
{
    const Grid *grid = &pair->received->grid;
    int kept = 0;
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        bool is_first = fragment->first == 0 && !fragment->shift;
        if (!is_first &&
            gain_over(pair, fragment->first, fragment->end, fragment->shift) < LEAST_GAIN &&
            !(pair->has_end && fragment->end + fragment->shift == grid->mcus &&
              fragment->end - fragment->first > grid->columns))
            continue;
        fragments->of[kept++] = *fragment;
    }
    fragments->count = kept;
    trim_ends(pair, fragments);
    part_neighbours(fragments);
    match_dcs(pair, fragments);
}

/* If no interval at a break is marked bad, one of the two beside it joins the two ends of the gap.
 * Both are dropped. */
static void settle_with_markers(const Received *received, Fragments *fragments)
{
    for (Fragment *fragment = fragments->of; fragment + 1 < fragments->of + fragments->count;
         fragment++) {
        if (received->marks[fragment->end - 1] != MARK_BAD &&
            received->marks[fragment[1].first] != MARK_BAD) {
            fragment->end -= received->restart_interval;
            fragment[1].first += received->restart_interval;
        }
    }
}

/* How much better the DCs fit in their place than a third of a row along. */
static int64_t dc_gain(const Comparison *pair, Fragment fragment)
{
    int step = (fragment.end - fragment.first) / 128 * 2 + 1;
    Fragment elsewhere = fragment;
    elsewhere.shift += pair->received->grid.columns / 3 + 1;
    fragment = core_of(pair, fragment);
    memcpy(elsewhere.offsets, fragment.offsets, sizeof fragment.offsets);
    int64_t gain = 0;
    for (int index = elsewhere.first; index < elsewhere.end; index += step)
        if (can_compare(pair, index, fragment.shift) && can_compare(pair, index, elsewhere.shift))
            gain += dc_cost(pair, &elsewhere, index) - dc_cost(pair, &fragment, index);
    return gain * step;
}

/* Whether the reference shows the same scene. Only fragments anchored at the start or the end
 * count, since a free search finds some match in any picture. Known gaps leave it little freedom.
 */
static bool is_related(const Comparison *pair, const Fragments *fragments)
{
    int64_t gain = 0, by_dcs = 0, mcus = 0;
    for (const Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        if (fragment->shift == 0 || fragment->shift == pair->end_shift ||
            pair->received->pieces.count) {
            gain += gain_over(pair, fragment->first, fragment->end, fragment->shift);
            by_dcs += dc_gain(pair, *fragment);
            mcus += fragment->end - fragment->first;
        }
    }
    return gain >= CHANGE_PRICE + mcus * GAIN_BY_CHANCE && by_dcs >= mcus * BIT / 2;
}

AlignmentResult jfif_align(Fragments *fragments, const Alignment *alignment, Scratch *memory,
                           Scratch *path_memory)
{
    const Received *received = alignment->received;
    Comparison pair = {received, alignment->image, alignment->reference, alignment->threads};
    Fragments found;
    if (!comparison_start(&pair, alignment->motion, memory))
        return ALIGNMENT_FAILED;
    if (received->pieces.count)
        place_pieces(&found, &pair);
    else if (!find_path(&found, &pair, path_memory))
        return ALIGNMENT_FAILED;
    if (!is_related(&pair, &found))
        return ALIGNMENT_UNRELATED;
    *fragments = found;
    if (received->restart_interval)
        settle_with_markers(received, fragments);
    else if (received->pieces.count)
        settle_pieces(&pair, fragments);
    else
        settle_without_markers(&pair, fragments);
    return ALIGNED;
}
