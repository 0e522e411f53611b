/* SPDX-License-Identifier: MIT */
#include "mend/match.h"

#include "base/parallel.h"

#include <limits.h>

/* In MCUs. A run fits in L1 cache, and a task is large enough to hand to a thread. */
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

/* A gradient is a DC less that of the component's previous block. One plain loop first takes each
 * from the same slot of the previous MCU, which is right for a component with one block. The others
 * are then redone. */
static void find_features_of_run(const Features *features, const Grid *grid, int first, int mcus)
{
    static const int16_t zeros[RUN * MAX_MACHINE_SLOTS];
    const int16_t *dcs = features->dcs;
    int16_t *gradients = features->gradients;
    ptrdiff_t slots = grid->slot_count, start = max_int(first, 1) * slots,
              end = (first + mcus) * slots;
    if (first == 0)
        memset(gradients, 0, (size_t)slots * sizeof *gradients);
    for (ptrdiff_t at = start; at < end; at++)
        gradients[at] = (int16_t)(dcs[at] - dcs[at - slots]);
    for (int slot = 0; slot < slots; slot++) {
        int p = grid->part_of[slot];
        ptrdiff_t back = slot > grid->parts[p].first_slot
                             ? 1
                             : slots + 1 - (ptrdiff_t)grid->parts[p].h * grid->parts[p].v;
        for (ptrdiff_t at = start + slot; back != slots && at < end; at += slots)
            gradients[at] = (int16_t)(dcs[at] - dcs[at - back]);
    }
    find_distances(features->activity + first, gradients + first * slots, zeros, mcus, (int)slots);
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

bool jfif_comparison_start(Comparison *pair, Motion motion, Scratch *memory)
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
    pair->pan = motion.x / 8 / grid->parts[0].h;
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
static void find_scores_of_run(int16_t *restrict scores, const Comparison *pair, int first,
                               int mcus, int shift)
{
    ptrdiff_t slots = pair->received->grid.slot_count, position = first + shift;
    int32_t errors[RUN];
    const int32_t *now = pair->now.activity + first, *old = pair->old.activity + position;
    find_distances(errors, pair->now.gradients + first * slots,
                   pair->old.gradients + position * slots, mcus, (int)slots);
    for (int i = 0; i < mcus; i++)
        scores[i] = (int16_t)score_by_gradients(errors[i], now[i], old[i], pair->floor);
    if (pair->received->restart_interval) {
        find_distances(errors, pair->now.dcs + first * slots, pair->old.dcs + position * slots,
                       mcus, (int)slots);
        for (int i = 0; i < mcus; i++)
            scores[i] = (int16_t)(scores[i] + score_by_dcs(errors[i], pair->floor));
    }
    const uint8_t *marks = pair->received->marks + first,
                  *is_known = pair->reference->is_known + position;
    for (int i = 0; i < mcus; i++)
        scores[i] = (int16_t)(scores[i] * ((marks[i] != MARK_BAD) & is_known[i]));
}

typedef struct {
    int16_t *scores;
    const Comparison *pair;
    int shift;
} ScoreWork;

static void find_scores_of_task(void *context, int task, int worker)
{
    (void)worker;
    const ScoreWork *work = context;
    const Received *received = work->pair->received;
    int first = task * TASK, end = min_int(first + TASK, received->count);
    memset(work->scores + first, 0, (size_t)(end - first) * sizeof *work->scores);
    end = min_int(end, received->grid.mcus - work->shift);
    for (first = max_int(first, -work->shift); first < end; first += RUN)
        find_scores_of_run(work->scores + first, work->pair, first, min_int(RUN, end - first),
                           work->shift);
}

void jfif_find_scores(int16_t *scores, const Comparison *pair, int shift)
{
    jfif_parallel_for(pair->threads, div_ceil(pair->received->count, TASK), find_scores_of_task,
                      &(ScoreWork){scores, pair, shift});
}

int jfif_score_over(const Comparison *pair, int first, int end, int shift)
{
    enum { MOST_WEIGHED = 256 };
    int64_t total = 0;
    int step = (end - first) / MOST_WEIGHED * 2 + 1;
    for (int index = first; index < end; index += step)
        total += (int64_t)step * score_at(pair, index, shift);
    return (int)(total < INT_MIN ? INT_MIN : total > INT_MAX ? INT_MAX : total);
}

/* How far the old DCs of a part are above the fragment's. What a pan brought in is left out. */
static int typical_offset(const Comparison *pair, const Fragment *fragment, int part)
{
    const Grid *grid = &pair->received->grid;
    ptrdiff_t slots = grid->slot_count;
    int first = grid->parts[part].first_slot, blocks = grid->parts[part].h * grid->parts[part].v;
    Samples samples = {.count = 0};
    for (int index = fragment->first; index < fragment->end;
         index += (fragment->end - fragment->first) / MAX_SAMPLES * 2 + 1) {
        int position = index + fragment->shift, column = position % grid->columns + pair->pan,
            sum = 0;
        if (!can_compare(pair, index, fragment->shift) || column < 0 || column >= grid->columns)
            continue;
        for (int slot = first; slot < first + blocks; slot++)
            sum += pair->old.dcs[position * slots + slot] - pair->now.dcs[index * slots + slot];
        add_sample(&samples, sum / blocks);
    }
    return jfif_typical_value(&samples);
}

void jfif_find_offsets(const Comparison *pair, Fragment *fragment)
{
    for (int p = 0; p < pair->received->grid.part_count; p++)
        fragment->offsets[p] = typical_offset(pair, fragment, p);
}

int jfif_dc_cost(const Comparison *pair, const Fragment *fit, int index)
{
    const Grid *grid = &pair->received->grid;
    const int16_t *now = received_dcs(pair->received, index),
                  *old = pair->old.dcs + (ptrdiff_t)(index + fit->shift) * grid->slot_count;
    int error = 0;
    for (int slot = 0; slot < grid->slot_count; slot++)
        error += abs((int16_t)(now[slot] + fit->offsets[grid->part_of[slot]] - old[slot]));
    return error_cost(error, pair->floor);
}
