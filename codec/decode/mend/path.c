#include "decode/mend/path.h"

#include "base/assert.h"

#include <limits.h>

enum { MAX_SHIFTS = 16 };

/* Where the best path came from: by a change from state `best`, for the states in `changed`. */
typedef struct {
    uint16_t changed;
    uint8_t best;
} Turn;

typedef struct {
    const Comparison *pair;
    Turn *turns;
    int16_t *gains; /* By state, and then by MCU. */
    int shifts[MAX_SHIFTS], shift_count;
    int end_state;
} Path;

static int16_t *gains_of(const Path *path, int state)
{
    return path->gains + (ptrdiff_t)state * path->pair->survey->count;
}

static int add_state(Path *path, int shift)
{
    ASSERT(path->shift_count < MAX_SHIFTS);
    jfif_find_gains(gains_of(path, path->shift_count), path->pair, shift);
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

/* The most that the first MCUs gain, or the last ones, beyond what chance gives. */
static int64_t gain_at_end(const Path *path, int state, bool is_last)
{
    const int16_t *gains = gains_of(path, state);
    int64_t total = 0, most = 0;
    for (int i = 0, count = path->pair->survey->count; i < count; i++) {
        total += gains[is_last ? count - 1 - i : i] - GAIN_BY_CHANCE;
        most = total > most ? total : most;
    }
    return most;
}

/* Otherwise the scene has changed, and searching would only waste time. */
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
    const Survey *survey = pair->survey;
    ptrdiff_t slots = survey->grid.slot_count;
    int missing = survey->grid.mcus - survey->count, best = 0, least = INT_MAX;
    int lowest = max_int(min_int(missing, 0) - MOST_SURPLUS, -first);
    int highest = min_int(max_int(missing, 0) + MOST_SURPLUS, survey->grid.mcus - STRETCH - first);
    for (int shift = lowest, left = MOST_TRIES; shift <= highest && left > 0;
         shift++, left--, --*tries) {
        int error = distance(pair->now.steps + first * slots,
                             pair->then.steps + (first + shift) * slots, STRETCH * (int)slots);
        best = error < least ? shift : best;
        least = min_int(error, least);
    }
    return best;
}

/* Markers leave only a few shifts open: as many as the MCUs that are missing have room for. */
static void add_marker_shifts(Path *path)
{
    const Comparison *pair = path->pair;
    const Survey *survey = pair->survey;
    int missing = survey->grid.mcus - survey->count, unit = shift_unit(survey);
    for (int index = 0; index < survey->count; index++)
        missing += survey->marks[index] == MARK_BAD;
    if (!pair->has_end)
        missing = min_int(missing, 6 * unit);
    /* A scan whose numbers all follow on is counted back from its end, and so may have to move up.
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
    const Survey *survey = pair->survey;
    int usual = FITS, stride = clamp_int(survey->grid.columns * 3 / 2, STRETCH / 2, 2 * STRETCH);
    int64_t earned = 0; /* Spread along the survey, so that a restless start cannot use them up. */
    for (int first = 0, last = 0;
         first + STRETCH <= survey->count && path->shift_count < MAX_SHIFTS; first += stride) {
        earned += first ? stride / 2 : 2048;
        int best = gain_of_stretch(path, last, first), busy = 0;
        for (int i = 0; i < path->shift_count && 3 * best < 2 * usual; i++) {
            int gain = gain_of_stretch(path, i, first);
            last = gain > best ? i : last;
            best = max_int(gain, best);
        }
        for (int index = first; index < first + STRETCH; index++)
            busy += survey->marks[index] != MARK_BAD && pair->now.activity[index] > 2 * pair->floor;
        bool fits = 3 * best >= 2 * usual;
        usual = max_int((3 * usual + best) / 4, FITS * 3 / 4);
        if (fits || 4 * busy < STRETCH || earned <= 0)
            continue;
        int shift = search_shift(path, first, &earned);
        if (jfif_gain_over(pair, first, first + STRETCH, shift) > max_int(best, 0) + FITS / 2)
            last = add_state(path, shift);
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
static int best_path(const Path *path)
{
    const Comparison *pair = path->pair;
    enum { SAMPLING = 3 };
    const Survey *survey = pair->survey;
    int64_t totals[MAX_SHIFTS] = {0};
    int best = 0;
    for (int i = 1; i < path->shift_count; i++)
        totals[i] = INT_MIN;
    for (int index = 0; index < survey->count; index++) {
        bool is_weighed = index % SAMPLING == 0;
        Turn turn = path->turns[index] = (Turn){0, (uint8_t)best};
        int64_t price = change_price(survey, index);
        if (!is_weighed && (price == CHANGE_PRICE || price == INT_MAX))
            continue;
        int64_t after_change = totals[best] - price;
        for (int i = 0; i < path->shift_count; i++) {
            /* Data is seldom added. With markers, a survey's own gaps make up for it. */
            int back = survey->restart_interval
                           ? 0
                           : max_int(path->shifts[turn.best] - path->shifts[i], 0);
            int64_t by_change = after_change - (int64_t)back * BIT / 2;
            turn.changed |= (uint16_t)((by_change > totals[i]) << i);
            totals[i] = by_change > totals[i] ? by_change : totals[i];
            totals[i] += is_weighed ? SAMPLING * gains_of(path, i)[index] : 0;
            best = i == 0 || totals[i] > totals[best] ? i : best;
        }
        path->turns[index] = turn;
    }

    /* Too few MCUs, and a clean end, mean a break somewhere, unless whole rows were never sent. Too
     * many may be padding. */
    bool must_reach_end = pair->has_end && survey->count <= survey->grid.mcus &&
                          (survey->count == survey->grid.mcus ||
                           survey->count % survey->grid.columns || survey->restart_interval);
    return must_reach_end ? path->end_state : best;
}

/* They come out last first. Without restart markers, a bad MCU also ends one, as DC is lost there.
 */
static void trace_fragments(Fragments *fragments, const Path *path, int state)
{
    const Comparison *pair = path->pair;
    const Survey *survey = pair->survey;
    int end = survey->count;
    for (int index = survey->count - 1; index >= 0; index--) {
        bool changes = path->turns[index].changed >> state & 1;
        bool is_cut = survey->marks[index] == MARK_BAD && !survey->restart_interval;
        bool has_room = fragments->count < MAX_FRAGMENTS - 1 || index == 0;
        if (changes || is_cut || index == 0) {
            if (has_room && (end - index > 8 || index == 0 || end == survey->count))
                add_fragment(fragments, (Fragment){index + is_cut, end, path->shifts[state]});
            end = index;
        }
        state = changes ? path->turns[index].best : state;
    }
    for (int i = 0; i < fragments->count / 2; i++) {
        Fragment swapped = fragments->of[i];
        fragments->of[i] = fragments->of[fragments->count - 1 - i];
        fragments->of[fragments->count - 1 - i] = swapped;
    }
}

bool jfif_find_path(Fragments *fragments, const Comparison *pair, Scratch *memory)
{
    size_t count = (size_t)pair->survey->count;
    Path path = {pair,
                 jfif_scratch_reserve(memory, count, sizeof(Turn) + MAX_SHIFTS * sizeof(int16_t))};
    if (!path.turns)
        return false;
    path.gains = (int16_t *)(path.turns + count);
    fragments->count = 0;
    add_state(&path, 0);
    if (pair->end_shift)
        path.end_state = add_state(&path, pair->end_shift);
    if (pair->survey->restart_interval)
        add_marker_shifts(&path);
    else if (has_familiar_end(&path))
        find_shifts(&path);
    else
        return !jfif_is_stopped(pair->threads);
    trace_fragments(fragments, &path, best_path(&path));
    return !jfif_is_stopped(pair->threads);
}
