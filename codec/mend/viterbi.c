/* SPDX-License-Identifier: MIT */
#include "mend/viterbi.h"

#include "base/assert.h"
#include "base/parallel.h"

#include <limits.h>

enum { MAX_SHIFTS = 16 };

/* Where the best path came from: by a change from state `best`, for the states in `changed`. */
typedef struct {
    uint16_t changed;
    uint8_t best;
} Backpointer;

typedef struct {
    const Comparison *pair;
    Backpointer *backpointers;
    int16_t *scores; /* By state, and then by MCU. */
    int shifts[MAX_SHIFTS], shift_count;
    int end_state;
} Path;

static int16_t *scores_of(const Path *path, int state)
{
    return path->scores + (ptrdiff_t)state * path->pair->received->count;
}

static int add_state(Path *path, int shift)
{
    ASSERT(path->shift_count < MAX_SHIFTS);
    jfif_find_scores(scores_of(path, path->shift_count), path->pair, shift);
    path->shifts[path->shift_count] = shift;
    return path->shift_count++;
}

static int score_of_window(const Path *path, int state, int first)
{
    const int16_t *scores = scores_of(path, state) + first;
    int sum = 0;
    for (int i = 0; i < WINDOW; i++)
        sum += scores[i];
    return sum;
}

/* The best score, beyond chance, of any run of MCUs from the scan's start, or back from its end. */
static int64_t score_at_end(const Path *path, int state, bool is_last)
{
    const int16_t *scores = scores_of(path, state);
    int64_t total = 0, most = 0;
    for (int i = 0, count = path->pair->received->count; i < count; i++) {
        total += scores[is_last ? count - 1 - i : i] - SCORE_BY_CHANCE;
        most = total > most ? total : most;
    }
    return most;
}

/* Whether either end of the scan matches the reference. If not, the scene has changed, and a search
 * would waste time. */
static bool matches_at_an_end(const Path *path)
{
    return score_at_end(path, 0, false) + score_at_end(path, path->end_state, true) >=
           CHANGE_PENALTY / 2;
}

/* The shift at which a window differs least. Each shift that is tried is subtracted from `tries`.
 */
static int search_shift(const Path *path, int first, int64_t *tries)
{
    const Comparison *pair = path->pair;
    enum { MOST_SURPLUS = 32, MOST_TRIES = 2048 };
    const Received *received = pair->received;
    ptrdiff_t slots = received->grid.slot_count;
    int missing = received->grid.mcus - received->count, best = 0, least = INT_MAX;
    int lowest = max_int(min_int(missing, 0) - MOST_SURPLUS, -first);
    int highest = min_int(max_int(missing, 0) + MOST_SURPLUS, received->grid.mcus - WINDOW - first);
    for (int shift = lowest, left = MOST_TRIES; shift <= highest && left > 0;
         shift++, left--, --*tries) {
        int error = distance(pair->now.gradients + first * slots,
                             pair->old.gradients + (first + shift) * slots, WINDOW * (int)slots);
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
    for (int shift = unit; abs(shift) <= missing && (path->shift_count < MAX_SHIFTS);
         shift = (shift > 0) ? -shift : unit - shift)
        if (shift != path->shifts[path->end_state] && (shift > 0 || pair->has_end))
            add_state(path, shift);
}

/* Searches where a window with some detail fits none of the shifts so far. */
static void find_shifts(Path *path)
{
    const Comparison *pair = path->pair;
    enum { FITS = WINDOW * BIT / 2 };
    const Received *received = pair->received;
    int usual = FITS, stride = clamp_int(received->grid.columns * 3 / 2, WINDOW / 2, 2 * WINDOW);
    /* The search's allowance grows along the scan, so that a detailed start cannot use it all. */
    int64_t earned = 0;
    for (int first = 0, last = 0;
         first + WINDOW <= received->count && path->shift_count < MAX_SHIFTS; first += stride) {
        earned += first ? stride / 2 : 2048;
        int best = score_of_window(path, last, first), busy = 0;
        for (int i = 0; i < path->shift_count && 3 * best < 2 * usual; i++) {
            int score = score_of_window(path, i, first);
            last = score > best ? i : last;
            best = max_int(score, best);
        }
        for (int index = first; index < first + WINDOW; index++)
            busy +=
                received->marks[index] != MARK_BAD && pair->now.activity[index] > 2 * pair->floor;
        bool fits = 3 * best >= 2 * usual;
        usual = max_int((3 * usual + best) / 4, FITS * 3 / 4);
        if (fits || 4 * busy < WINDOW || earned <= 0)
            continue;
        int shift = search_shift(path, first, &earned);
        if (jfif_score_over(pair, first, first + WINDOW, shift) > max_int(best, 0) + FITS / 2)
            last = add_state(path, shift);
    }
}

/* The penalty for a change of shift: low after a bad MCU, and infinite within a restart interval.
 */
static int64_t change_penalty(const Received *received, int index)
{
    if (index > 0 && received->marks[index - 1] == MARK_BAD)
        return BIT;
    if (!received->restart_interval)
        return CHANGE_PENALTY;
    if (index == 0 || index % received->restart_interval)
        return INT_MAX;
    /* A loss of exactly eight intervals leaves the marker numbers in order, but is rare. */
    return received->marks[index - 1] == MARK_SURPLUS ? CHANGE_PENALTY / 4 : 2 * CHANGE_PENALTY;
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
        int64_t penalty = change_penalty(received, index);
        if (!is_weighed && (penalty == CHANGE_PENALTY || penalty == INT_MAX))
            continue;
        int64_t after_change = totals[best] - penalty;
        for (int i = 0; i < path->shift_count; i++) {
            /* A smaller shift means that data was inserted, which is rare, so it costs extra. */
            int back = received->restart_interval
                           ? 0
                           : max_int(path->shifts[back_step.best] - path->shifts[i], 0);
            int64_t by_change = after_change - (int64_t)back * BIT / 2;
            back_step.changed |= (uint16_t)((by_change > totals[i]) << i);
            totals[i] = by_change > totals[i] ? by_change : totals[i];
            totals[i] += is_weighed ? SAMPLING * scores_of(path, i)[index] : 0;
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

bool jfif_find_path(Fragments *fragments, const Comparison *pair, Scratch *memory)
{
    size_t count = (size_t)pair->received->count;
    Path path = {pair, jfif_scratch_reserve(memory, count,
                                            sizeof(Backpointer) + MAX_SHIFTS * sizeof(int16_t))};
    if (!path.backpointers)
        return false;
    path.scores = (int16_t *)(path.backpointers + count);
    fragments->count = 0;
    add_state(&path, 0);
    if (pair->end_shift)
        path.end_state = add_state(&path, pair->end_shift);
    if (pair->received->restart_interval)
        add_marker_shifts(&path);
    else if (matches_at_an_end(&path))
        find_shifts(&path);
    else
        return !jfif_is_stopped(pair->threads);
    trace_fragments(fragments, &path, best_path(&path));
    return !jfif_is_stopped(pair->threads);
}
