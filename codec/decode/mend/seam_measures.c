#include "decode/mend/seam_measures.h"

/* At an edge, every cosine of the DCT is 1 or -1. */
static void find_sides(const Seams *seams, int index)
{
    enum { ROOT_2 = 181, ROOT_2_BITS = 7 };
    const Survey *survey = seams->survey;
    /* By zigzag position: 1 and 2 for the even and odd vertical frequencies, 3 and 4 for
     * horizontal. */
    static const uint8_t sum_of[BLOCK_SIZE] = {
        [3] = 1, [10] = 1, [21] = 1, [2] = 2, [9] = 2, [20] = 2, [35] = 2,
        [5] = 3, [14] = 3, [27] = 3, [1] = 4, [6] = 4, [15] = 4, [28] = 4};
    int sums[MAX_MACHINE_SLOTS][5] = {0};
    const Token *tokens = canvas_tokens(seams->canvas);
    for (uint32_t i = survey->ranges[index].first; i < survey->ranges[index].end; i++) {
        /* Tokens at higher places have no value, so it does not matter where they count. */
        unsigned slot = tokens[i].place / PLACES_PER_SLOT,
                 k = (tokens[i].place - slot * PLACES_PER_SLOT - 1) % BLOCK_SIZE;
        sums[slot][sum_of[k]] +=
            (int16_t)(tokens[i].value * seams->canvas->steps[survey->grid.part_of[slot]][k]);
    }
    for (int slot = 0; slot < survey->grid.slot_count; slot++) {
        const int *sum = sums[slot], level = survey_levels(survey, index)[slot];
        seams->sides[(ptrdiff_t)index * survey->grid.slot_count + slot] =
            (Sides){(int16_t)(level + ((sum[1] + sum[2]) * ROOT_2 >> ROOT_2_BITS)),
                    (int16_t)(level + ((sum[1] - sum[2]) * ROOT_2 >> ROOT_2_BITS)),
                    (int16_t)(level + ((sum[3] + sum[4]) * ROOT_2 >> ROOT_2_BITS)),
                    (int16_t)(level + ((sum[3] - sum[4]) * ROOT_2 >> ROOT_2_BITS))};
    }
}

static const Sides *sides_of(const Seams *seams, int index, int part)
{
    const Grid *grid = &seams->survey->grid;
    return seams->sides + (ptrdiff_t)index * grid->slot_count + grid->parts[part].first_slot;
}

/* From the bottom of one MCU to the top of another, in column x of a part's blocks. */
static int step_down(const Seams *seams, int upper, int lower, int part, int x)
{
    const Grid *grid = &seams->survey->grid;
    return (
        int16_t)(sides_of(seams, lower, part)[x].top -
                 sides_of(seams, upper, part)[(grid->parts[part].v - 1) * grid->parts[part].h + x]
                     .bottom);
}

static int floor_of(const Seams *seams)
{
    return 8 + seams->canvas->steps[0][0];
}

static int seam_cost(const Seams *seams, int upper, int lower)
{
    const Grid *grid = &seams->survey->grid;
    int error = 0;
    for (int p = 0; p < grid->part_count; p++)
        for (int x = 0; x < grid->parts[p].h; x++)
            error += abs(step_down(seams, upper, lower, p, x));
    return error_cost(error, floor_of(seams));
}

static int jump_cost(const Seams *seams, int index)
{
    const Grid *grid = &seams->survey->grid;
    int error = 0;
    for (int p = 0; p < grid->part_count; p++)
        for (int y = 0, h = grid->parts[p].h; y < grid->parts[p].v; y++)
            error += abs((int16_t)(sides_of(seams, index, p)[(ptrdiff_t)y * h].left -
                                   sides_of(seams, index - 1, p)[y * h + h - 1].right));
    return error_cost(error, floor_of(seams));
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
    for (int index = 0; index < count; index++)
        find_sides(seams, index);
    for (int index = 1; index < count; index++)
        costs[index] = jump_cost(seams, index);
    find_excess(seams->jumps, costs, 1, count, 3);
    for (int index = columns; index < count; index++)
        costs[index] = seam_cost(seams, index - columns, index);
    find_excess(seams->excess, costs, columns, count, columns);
    for (int index = count - 1; index >= 0; index--) {
        sum +=
            seams->excess[index] - (index + columns < count ? seams->excess[index + columns] : 0);
        seams->scores[index] = sum;
    }
}

bool jfif_measure_seams(Seams *seams, Scratch *memory)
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
