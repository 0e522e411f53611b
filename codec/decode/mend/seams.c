#include "decode/mend/seams.h"

#include "decode/mend/evidence.h"

/* The mean along each side of a block, as a level. */
typedef struct {
    int16_t top, bottom, left, right;
} Sides;

typedef struct {
    const Survey *survey;
    const Canvas *canvas;
    Sides *sides;    /* By block. */
    int32_t *excess; /* By MCU: how much more the seam above it shows than those over and under. */
    int32_t *jumps;  /* The same for the seam on its left. */
    int32_t *scores; /* For a break before it: the excess over the row that follows. */
    int end_shift;
    bool has_end;
} Seams;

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

static void measure_seams(const Seams *seams)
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

/* The evidence, from one index up to another, that rows start where this shift has them. */
static int64_t row_starts(const Seams *seams, int first, int end, int shift)
{
    int columns = seams->survey->grid.columns;
    int64_t total = 0;
    for (int index = first + (columns - (first + shift) % columns) % columns; index < end;
         index += columns)
        total += seams->jumps[index];
    return total;
}

/* MCUs that are in doubt. */
typedef struct {
    int first, end;
} Doubt;

static void widen(Doubt *doubt, Doubt more)
{
    *doubt = doubt->first < doubt->end
                 ? (Doubt){min_int(doubt->first, more.first), max_int(doubt->end, more.end)}
                 : more;
}

/* Takes in the places near a break that score nearly as well, and the MCUs that fall into step. */
static Doubt doubt_around(const Seams *seams, int peak)
{
    enum { NEARLY = 5 * BIT, BEFORE = 2, AFTER = 4 };
    int reach = seams->survey->grid.columns, count = seams->survey->count;
    Doubt doubt = {peak, peak + 1};
    for (int index = max_int(peak - reach, 0); index < min_int(peak + reach, count); index++)
        if (seams->scores[index] + NEARLY >= seams->scores[peak])
            widen(&doubt, (Doubt){index, index + 1});
    return (Doubt){max_int(doubt.first - BEFORE, 0), min_int(doubt.end + AFTER, count)};
}

/* The best place for a single break, by both kinds of evidence, and what each of them says. */
static int find_one_break(const Seams *seams, int64_t *by_rows)
{
    int columns = seams->survey->grid.columns, best = 0;
    int64_t rows = 0, most = INT64_MIN;
    for (int index = seams->survey->count - 1; index >= 0; index--) {
        if (seams->has_end && index % columns == 0)
            rows -= seams->jumps[index];
        if (seams->has_end && (index + seams->end_shift) % columns == 0)
            rows += seams->jumps[index];
        if (rows + seams->scores[index] > most)
            most = rows + seams->scores[index], best = index, *by_rows = rows;
    }
    return best;
}

static int clear_score(const Seams *seams)
{
    return 12 * BIT + seams->survey->grid.columns * BIT * 2 / 3;
}

/* Whether rows start, between two places, as clearly as they do in the trusted stretch. */
static bool keeps_rows(const Seams *seams, Doubt tested, Doubt trusted, int shift)
{
    int64_t known = row_starts(seams, trusted.first, trusted.end, shift),
            found = row_starts(seams, tested.first, tested.end, shift);
    return found > 4 * BIT &&
           2 * found * (trusted.end - trusted.first) > known * (tested.end - tested.first);
}

/* A straight edge in the picture can look like a break, but rows then go on starting where they
 * did. */
static void add_other_breaks(const Seams *seams, Doubt *doubt)
{
    int count = seams->survey->count, columns = seams->survey->grid.columns;
    for (int index = 0; index < count; index++) {
        if (seams->scores[index] < clear_score(seams))
            continue;
        int peak = index;
        for (int end = min_int(index + columns, count); index < end; index++)
            peak = seams->scores[index] > seams->scores[peak] ? index : peak;
        bool is_edge = peak < doubt->first
                           ? keeps_rows(seams, (Doubt){peak, doubt->first}, (Doubt){0, peak}, 0)
                           : peak > doubt->end && seams->has_end &&
                                 keeps_rows(seams, (Doubt){doubt->end, peak}, (Doubt){peak, count},
                                            seams->end_shift);
        if (!is_edge)
            widen(doubt, doubt_around(seams, peak));
    }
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
static void find_offsets(const Seams *seams, Fragment *tail, int head_end)
{
    const Grid *grid = &seams->survey->grid;
    for (int p = 0; p < grid->part_count; p++) {
        Samples samples = {.count = 0};
        int spreads[MAX_SAMPLES], values[MAX_SAMPLES];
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

static Doubt marked_stretch(const Survey *survey, Mark least)
{
    Doubt doubt = {0};
    for (int index = 0; index < survey->count; index++)
        if (survey->marks[index] >= least)
            widen(&doubt, (Doubt){index, index + 1});
    return doubt;
}

static void place_without_markers(Fragments *fragments, const Seams *seams, bool needs_proof)
{
    enum { MOST_BRIDGED_ROWS = 12 }; /* Over more, the levels on the two sides are strangers. */
    const Survey *survey = seams->survey;
    int columns = survey->grid.columns;
    int64_t by_rows = 0;
    int peak = find_one_break(seams, &by_rows);
    bool is_clear = seams->scores[peak] >= clear_score(seams);
    bool must_break = seams->has_end && seams->end_shift > 0 && survey->count % columns;
    bool has_break =
        needs_proof ? by_rows > 16 * BIT && by_rows + seams->scores[peak] >= clear_score(seams)
        : must_break
            ? by_rows + seams->scores[peak] > 8 * BIT
            : is_clear && (by_rows > 0 || seams->end_shift % columns == 0) && seams->has_end;
    Doubt doubt = marked_stretch(survey, MARK_BAD);
    if (doubt.first < doubt.end)
        doubt = (Doubt){max_int(doubt.first - 4, 0), doubt.end + 4};
    if (has_break)
        widen(&doubt, doubt_around(seams, peak));
    if (doubt.first == doubt.end) {
        add_fragment(fragments, (Fragment){0, survey->count});
        return;
    }
    add_other_breaks(seams, &doubt);
    Fragment tail = {max_int(doubt.end, doubt.first - seams->end_shift), survey->count,
                     seams->end_shift};
    add_fragment(fragments, (Fragment){0, doubt.first});
    if (!seams->has_end || doubt.first < columns ||
        tail.first + tail.shift - doubt.first > MOST_BRIDGED_ROWS * columns)
        return;
    /* The likeliest place of a lone break gives the nearest neighbours, and a few wrong ones do no
     * harm. */
    bool is_lone = has_break && doubt.end - doubt.first < 2 * columns && seams->end_shift >= 0 &&
                   peak >= columns && !memchr(survey->marks, MARK_BAD, (size_t)survey->count);
    Fragment nearest = {is_lone ? peak + 2 : tail.first, tail.end, tail.shift};
    find_offsets(seams, &nearest, is_lone ? peak : doubt.first);
    memcpy(tail.offsets, nearest.offsets, sizeof tail.offsets);
    add_fragment(fragments, tail);
}

/* Markers have placed all that they can. What lies between the first loss and the last is in doubt
 * only if there is room for it to be eight intervals further on. */
static void place_with_markers(Fragments *fragments, const Seams *seams)
{
    const Survey *survey = seams->survey;
    int unit = shift_unit(survey), shift = seams->has_end ? seams->end_shift : 0;
    Doubt doubt = marked_stretch(survey, shift ? MARK_SURPLUS : MARK_BAD);
    if (shift && doubt.first == doubt.end) {
        int64_t by_rows = 0;
        int peak = find_one_break(seams, &by_rows);
        doubt = by_rows + seams->scores[peak] > 8 * BIT ? doubt_around(seams, peak)
                                                        : (Doubt){survey->count, survey->count};
    }
    int gap = 0, longest_gap = 0;
    for (int index = doubt.first; index < doubt.end; index++) {
        gap = survey->marks[index] == MARK_BAD ? gap + 1 : 0;
        longest_gap = max_int(gap, longest_gap);
    }
    bool has_room = shift || longest_gap >= unit;
    add_fragment(fragments, (Fragment){0, has_room ? doubt.first : doubt.end});
    add_fragment(fragments, (Fragment){doubt.end, survey->count, shift});
}

bool jfif_place_by_seams(Fragments *fragments, const Survey *survey, const Canvas *canvas,
                         bool needs_proof, Scratch *memory)
{
    size_t count = (size_t)survey->count;
    fragments->count = 0;
    if (count == 0)
        return true;
    int32_t *words = jfif_scratch_reserve(
        memory, count, 3 * sizeof *words + (size_t)survey->grid.slot_count * sizeof(Sides));
    if (!words)
        return false;
    Seams seams = {survey, canvas,        (Sides *)(words + 3 * count),
                   words,  words + count, words + 2 * count};
    seams.has_end = find_end_shift(survey, &seams.end_shift);
    measure_seams(&seams);
    if (survey->restart_interval)
        place_with_markers(fragments, &seams);
    else
        place_without_markers(fragments, &seams, needs_proof);
    return true;
}
