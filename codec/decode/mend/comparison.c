#include "decode/mend/comparison.h"

#include <limits.h>

static ALWAYS_INLINE void add_up_steps(int32_t *activity, const int16_t *steps, int mcus, int slots)
{
    for (ptrdiff_t mcu = 0; mcu < mcus; mcu++) {
        int sum = 0;
        for (int slot = 0; slot < slots; slot++)
            sum += abs(steps[mcu * slots + slot]);
        activity[mcu] = sum;
    }
}

/* A step is from the part's block before. For a part of one block, that is a whole MCU back, so all
 * slots are first taken for such in one plain loop. */
static void find_features(const Features *features, const Grid *grid, int mcus)
{
    const int16_t *levels = features->levels;
    int16_t *steps = features->steps;
    ptrdiff_t slots = grid->slot_count, blocks = mcus * slots;
    memset(steps, 0, (size_t)slots * sizeof *steps);
    for (ptrdiff_t at = slots; at < blocks; at++)
        steps[at] = (int16_t)(levels[at] - levels[at - slots]);
    for (int slot = 0; slot < slots; slot++) {
        int p = grid->part_of[slot];
        ptrdiff_t back = slot > grid->parts[p].first_slot
                             ? 1
                             : slots + 1 - (ptrdiff_t)grid->parts[p].h * grid->parts[p].v;
        for (ptrdiff_t at = slots + slot; back != slots && at < blocks; at += slots)
            steps[at] = (int16_t)(levels[at] - levels[at - back]);
    }
    if (slots == 4)
        add_up_steps(features->activity, steps, mcus, 4);
    else if (slots == 6)
        add_up_steps(features->activity, steps, mcus, 6);
    else
        add_up_steps(features->activity, steps, mcus, (int)slots);
}

bool jfif_comparison_start(Comparison *pair, Motion motion, Scratch *memory)
{
    const Survey *survey = pair->survey;
    const Grid *grid = &survey->grid;
    size_t room = (size_t)max_int(survey->count, grid->mcus),
           blocks = room * (size_t)grid->slot_count;
    int32_t *activity = jfif_scratch_reserve(memory, room,
                                             2 * sizeof(int32_t) + sizeof(uint32_t) +
                                                 3 * sizeof(int16_t) * (size_t)grid->slot_count);
    if (!activity)
        return false;
    pair->spare = (uint32_t *)(activity + 2 * room);
    int16_t *words = (int16_t *)(pair->spare + room), *predicted = words + 2 * blocks;
    if (is_moving(motion))
        jfif_predict_levels(predicted, pair->before, motion);
    pair->now = (Features){survey->levels, words, activity};
    pair->then = (Features){is_moving(motion) ? predicted : pair->before->levels, words + blocks,
                            activity + room};
    find_features(&pair->now, grid, survey->count);
    find_features(&pair->then, grid, grid->mcus);
    for (int slot = 0; slot < grid->slot_count; slot++)
        pair->floor += 2 + pair->canvas->steps[grid->part_of[slot]][0] / 2;
    pair->has_end = find_end_shift(survey, &pair->end_shift);
    pair->end_shift = pair->has_end ? pair->end_shift : 0;
    return true;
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
