#include "decode/mend/comparison.h"

#include "base/parallel.h"

#include <limits.h>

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

/* A step is from the part's block before. For a part of one block, that is a whole MCU back, so all
 * slots are first taken for such in one plain loop. */
static void find_features_of_run(const Features *features, const Grid *grid, int first, int mcus)
{
    static const int16_t zeros[RUN * MAX_MACHINE_SLOTS];
    const int16_t *levels = features->levels;
    int16_t *steps = features->steps;
    ptrdiff_t slots = grid->slot_count, start = max_int(first, 1) * slots,
              end = (first + mcus) * slots;
    if (first == 0)
        memset(steps, 0, (size_t)slots * sizeof *steps);
    for (ptrdiff_t at = start; at < end; at++)
        steps[at] = (int16_t)(levels[at] - levels[at - slots]);
    for (int slot = 0; slot < slots; slot++) {
        int p = grid->part_of[slot];
        ptrdiff_t back = slot > grid->parts[p].first_slot
                             ? 1
                             : slots + 1 - (ptrdiff_t)grid->parts[p].h * grid->parts[p].v;
        for (ptrdiff_t at = start + slot; back != slots && at < end; at += slots)
            steps[at] = (int16_t)(levels[at] - levels[at - back]);
    }
    find_distances(features->activity + first, steps + first * slots, zeros, mcus, (int)slots);
}

static void find_features(void *context, int task, int worker)
{
    (void)worker;
    const Comparison *pair = context;
    const Grid *grid = &pair->survey->grid;
    for (int first = task * TASK; first < (task + 1) * TASK; first += RUN) {
        if (first < pair->survey->count)
            find_features_of_run(&pair->now, grid, first,
                                 min_int(RUN, pair->survey->count - first));
        if (first < grid->mcus)
            find_features_of_run(&pair->then, grid, first, min_int(RUN, grid->mcus - first));
    }
}

bool jfif_comparison_start(Comparison *pair, Motion motion, Scratch *memory)
{
    const Survey *survey = pair->survey;
    const Grid *grid = &survey->grid;
    size_t room = (size_t)max_int(survey->count, grid->mcus),
           blocks = room * (size_t)grid->slot_count;
    int32_t *activity = jfif_scratch_reserve(
        memory, room, 2 * sizeof(int32_t) + 3 * sizeof(int16_t) * (size_t)grid->slot_count);
    if (!activity)
        return false;
    int16_t *words = (int16_t *)(activity + 2 * room), *predicted = words + 2 * blocks;
    if (is_moving(motion))
        jfif_predict_levels(predicted, pair->before, motion, pair->threads);
    pair->now = (Features){survey->levels, words, activity};
    pair->then = (Features){is_moving(motion) ? predicted : pair->before->levels, words + blocks,
                            activity + room};
    jfif_parallel_for(pair->threads, div_ceil((int)room, TASK), find_features, pair);
    for (int slot = 0; slot < grid->slot_count; slot++)
        pair->floor += 2 + pair->canvas->steps[grid->part_of[slot]][0] / 2;
    pair->has_end = find_end_shift(survey, &pair->end_shift);
    pair->end_shift = pair->has_end ? pair->end_shift : 0;
    return !jfif_is_stopped(pair->threads);
}

/* All of the run's MCUs have a position in the picture. */
static void find_gains_of_run(int16_t *restrict gains, const Comparison *pair, int first, int mcus,
                              int shift)
{
    ptrdiff_t slots = pair->survey->grid.slot_count, position = first + shift;
    int32_t errors[RUN];
    const int32_t *now = pair->now.activity + first, *then = pair->then.activity + position;
    find_distances(errors, pair->now.steps + first * slots, pair->then.steps + position * slots,
                   mcus, (int)slots);
    for (int i = 0; i < mcus; i++)
        gains[i] = (int16_t)gain_by_steps(errors[i], now[i], then[i], pair->floor);
    if (pair->survey->restart_interval) {
        find_distances(errors, pair->now.levels + first * slots,
                       pair->then.levels + position * slots, mcus, (int)slots);
        for (int i = 0; i < mcus; i++)
            gains[i] = (int16_t)(gains[i] + gain_by_levels(errors[i], pair->floor));
    }
    const uint8_t *marks = pair->survey->marks + first,
                  *is_known = pair->before->is_known + position;
    for (int i = 0; i < mcus; i++)
        gains[i] = (int16_t)(gains[i] * ((marks[i] != MARK_BAD) & is_known[i]));
}

typedef struct {
    int16_t *gains;
    const Comparison *pair;
    int shift;
} GainWork;

static void find_gains(void *context, int task, int worker)
{
    (void)worker;
    const GainWork *work = context;
    const Survey *survey = work->pair->survey;
    int first = task * TASK, end = min_int(first + TASK, survey->count);
    memset(work->gains + first, 0, (size_t)(end - first) * sizeof *work->gains);
    end = min_int(end, survey->grid.mcus - work->shift);
    for (first = max_int(first, -work->shift); first < end; first += RUN)
        find_gains_of_run(work->gains + first, work->pair, first, min_int(RUN, end - first),
                          work->shift);
}

void jfif_find_gains(int16_t *gains, const Comparison *pair, int shift)
{
    jfif_parallel_for(pair->threads, div_ceil(pair->survey->count, TASK), find_gains,
                      &(GainWork){gains, pair, shift});
}

int jfif_gain_over(const Comparison *pair, int first, int end, int shift)
{
    enum { MOST_WEIGHED = 256 };
    int64_t total = 0;
    int step = (end - first) / MOST_WEIGHED * 2 + 1;
    for (int index = first; index < end; index += step)
        total += (int64_t)step * gain_at(pair, index, shift);
    return (int)(total < INT_MIN ? INT_MIN : total > INT_MAX ? INT_MAX : total);
}

/* How far the old levels of a part are above the fragment's. */
static int typical_offset(const Comparison *pair, const Fragment *fragment, int part)
{
    const Grid *grid = &pair->survey->grid;
    ptrdiff_t slot = grid->parts[part].first_slot, slots = grid->slot_count;
    Samples samples = {.count = 0};
    for (int index = fragment->first; index < fragment->end;
         index += (fragment->end - fragment->first) / MAX_SAMPLES * 2 + 1)
        if (can_compare(pair, index, fragment->shift))
            add_sample(&samples, pair->then.levels[(index + fragment->shift) * slots + slot] -
                                     pair->now.levels[index * slots + slot]);
    return jfif_typical_value(&samples);
}

void jfif_find_offsets(const Comparison *pair, Fragment *fragment)
{
    for (int p = 0; p < pair->survey->grid.part_count; p++)
        fragment->offsets[p] = typical_offset(pair, fragment, p);
}

int jfif_level_cost(const Comparison *pair, const Fragment *fit, int index)
{
    const Grid *grid = &pair->survey->grid;
    const int16_t *now = survey_levels(pair->survey, index),
                  *then = pair->then.levels + (ptrdiff_t)(index + fit->shift) * grid->slot_count;
    int error = 0;
    for (int slot = 0; slot < grid->slot_count; slot++)
        error += abs((int16_t)(now[slot] + fit->offsets[grid->part_of[slot]] - then[slot]));
    return error_cost(error, pair->floor);
}
