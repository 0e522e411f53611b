#include "decode/mend/seam_measures.h"

static const Sides *sides_of(const Seams *seams, int index, int part)
{
    const Grid *grid = &seams->survey->grid;
    return seams->sides + (ptrdiff_t)index * grid->slot_count + grid->parts[part].first_slot;
}

/* The blocks that meet where two MCUs do, by their slots in the earlier and in the later one. */
typedef struct {
    int distance; /* Between the MCUs, in the survey. */
    int count, earlier[MAX_MACHINE_SLOTS], later[MAX_MACHINE_SLOTS];
} Joint;

static Joint joint_of(const Grid *grid, bool is_above)
{
    Joint joint = {is_above ? grid->columns : 1};
    for (int p = 0; p < grid->part_count; p++) {
        int h = grid->parts[p].h, v = grid->parts[p].v;
        for (int i = 0; i < (is_above ? h : v); i++, joint.count++) {
            int slot = joint.later[joint.count] =
                grid->parts[p].first_slot + (is_above ? i : i * h);
            joint.earlier[joint.count] = slot + (is_above ? (v - 1) * h : h - 1);
        }
    }
    return joint;
}

/* How much the seam above each MCU shows, or that on its left. */
static ALWAYS_INLINE void find_costs(int32_t *costs, const Seams *seams, bool is_above)
{
    const Joint joint = joint_of(&seams->survey->grid, is_above);
    ptrdiff_t slots = seams->survey->grid.slot_count, count = seams->survey->count;
    int floor = 8 + seams->canvas->steps[0][0];
    for (ptrdiff_t index = joint.distance; index < count; index++) {
        const Sides *later = seams->sides + index * slots,
                    *earlier = later - joint.distance * slots;
        int error = 0;
        for (int i = 0; i < joint.count; i++)
            error += abs(
                (int16_t)(is_above ? later[joint.later[i]].top - earlier[joint.earlier[i]].bottom
                                   : later[joint.later[i]].left - earlier[joint.earlier[i]].right));
        costs[index] = error_cost(error, floor);
    }
}

/* Leaves each cost less the mean of those `distance` before and after it. Those before `first` have
 * none. */
static void find_excess(int32_t *excess, const int32_t *costs, int first, int count, int distance)
{
    for (int i = 0; i < count; i++) {
        int before = i - distance >= first ? i - distance : i + distance,
            after = i + distance < count ? i + distance : before;
        excess[i] =
            i < first || before >= count ? 0 : costs[i] - (costs[before] + costs[after]) / 2;
    }
}

static void find_scores(const Seams *seams)
{
    int count = seams->survey->count, columns = seams->survey->grid.columns, sum = 0;
    int32_t *costs = seams->scores;
    find_costs(costs, seams, false);
    find_excess(seams->jumps, costs, 1, count, 3);
    find_costs(costs, seams, true);
    find_excess(seams->excess, costs, columns, count, columns);
    for (int index = count - 1; index >= 0; index--) {
        sum +=
            seams->excess[index] - (index + columns < count ? seams->excess[index + columns] : 0);
        seams->scores[index] = sum;
    }
}

bool jfif_measure_seams(Seams *seams, Scratch *memory, const JfifThreads *threads)
{
    const Survey *survey = seams->survey;
    size_t count = (size_t)survey->count;
    int32_t *words = jfif_scratch_reserve(
        memory, count, 3 * sizeof *words + (size_t)survey->grid.slot_count * sizeof(Sides));
    if (!words)
        return false;
    *seams = (Seams){survey, seams->canvas, (Sides *)(words + 3 * count),
                     words,  words + count, words + 2 * count};
    seams->has_end = find_end_shift(survey, &seams->end_shift);
    if (!jfif_find_sides(seams->sides, survey, seams->canvas, threads))
        return false;
    find_scores(seams);
    return true;
}

int64_t jfif_row_starts(const Seams *seams, int first, int end, int shift)
{
    int columns = seams->survey->grid.columns;
    int64_t total = 0;
    for (int index = first + (columns - (first + shift) % columns) % columns; index < end;
         index += columns)
        total += seams->jumps[index];
    return total;
}

/* From the bottom of a block of the head to the top of one of the tail, some rows of blocks further
 * down. Half of the slope on the two sides is taken to go on between them. */
static int offset_across(const Seams *seams, int above, int below, int rows, int part, int x,
                         int *roughness)
{
    const Grid *grid = &seams->survey->grid;
    Sides upper = sides_of(seams, above, part)[(grid->parts[part].v - 1) * grid->parts[part].h + x],
          lower = sides_of(seams, below, part)[x];
    int slopes[2] = {(int16_t)(upper.bottom - upper.top), (int16_t)(lower.bottom - lower.top)};
    *roughness = abs(slopes[0]) + abs(slopes[1]) + abs((int16_t)(upper.left - upper.right)) +
                 abs((int16_t)(lower.left - lower.right));
    return (int16_t)(upper.bottom - lower.top) + (slopes[0] + slopes[1]) * min_int(rows, 2) / 4;
}

/* From the first row of the tail to the nearest MCUs of the head above it. A smooth place, or a
 * narrow gap, says more; and so does one that is near what most say. */
void jfif_bridge_levels(const Seams *seams, Fragment *tail, int head_end)
{
    const Grid *grid = &seams->survey->grid;
    for (int p = 0; p < grid->part_count; p++) {
        Samples samples = {.count = 0};
        int spreads[MAX_SAMPLES] = {0}, values[MAX_SAMPLES] = {0};
        for (int index = tail->first; index < min_int(tail->first + grid->columns, tail->end);
             index += grid->columns * grid->parts[p].h / MAX_SAMPLES + 1) {
            int position = index + tail->shift,
                rows = max_int(div_ceil(position - head_end + 1, grid->columns), 1),
                above = position - rows * grid->columns;
            for (int x = 0, roughness;
                 above >= 0 && x < grid->parts[p].h && samples.count < MAX_SAMPLES; x++) {
                values[samples.count] = offset_across(
                    seams, above, index, (rows - 1) * grid->parts[p].v, p, x, &roughness);
                spreads[samples.count] = (16 + roughness) * rows / 2;
                add_sample(&samples, values[samples.count]);
            }
        }
        int offset = jfif_typical_value(&samples);
        for (int round = 0; round < 4 && samples.count > 0; round++) {
            int64_t sum = 0, total = 0;
            for (int i = 0; i < samples.count; i++) {
                int64_t spread = spreads[i] + abs(values[i] - offset),
                        weight = ((int64_t)1 << 36) / (spread * spread) + 1;
                sum += weight * values[i];
                total += weight;
            }
            offset = (int)(sum / total);
        }
        tail->offsets[p] = nearest_multiple(offset, seams->canvas->steps[p][0]);
    }
}
