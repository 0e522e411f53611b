/* SPDX-License-Identifier: MIT */
#include "mend/seams.h"

#include "base/parallel.h"

/* The mean along each side of a block, in the units of a dequantised DC. */
typedef struct {
    int16_t top, bottom, left, right;
} Sides;

/* A side's mean depends only on the DC and on a block's first column or row of coefficients. These
 * are their zigzag positions, from frequency 1 to 7. */
enum { DOWN, ACROSS, AXES };
enum { FREQUENCIES = 7 };
static const uint8_t term_positions[AXES][FREQUENCIES] = {{2, 3, 9, 10, 20, 21, 35},
                                                          {1, 5, 6, 14, 15, 27, 28}};

/* A run of MCUs has a row of values for each such term, so that the sums vectorise. All other
 * tokens go to row 0. */
enum { RUN_MCUS = 32, TERM_ROWS = 1 + MAX_MACHINE_SLOTS * AXES * FREQUENCIES };
_Static_assert(TERM_ROWS <= UINT8_MAX, "a byte must name a row");

typedef struct {
    Sides *sides;
    const Received *received;
    const TokenImage *image;
    struct {
        uint8_t row;
        bool ends_mcu;
    } positions[POSITION_COUNT];
} SideFinder;

static int term_row(int slot, int axis, int frequency)
{
    return (slot * AXES + axis) * FREQUENCIES + frequency;
}

static void describe_positions(SideFinder *finder)
{
    int slots = finder->received->grid.slot_count;
    for (int slot = 0; slot < slots; slot++) {
        for (int axis = 0; axis < AXES; axis++) {
            for (int frequency = 1; frequency <= FREQUENCIES; frequency++) {
                int position = slot * POSITIONS_PER_SLOT + term_positions[axis][frequency - 1] + 1;
                finder->positions[position].row = finder->positions[position + BLOCK_ENDED].row =
                    (uint8_t)term_row(slot, axis, frequency);
            }
        }
    }
    for (int position = (slots - 1) * POSITIONS_PER_SLOT; position < slots * POSITIONS_PER_SLOT;
         position++)
        finder->positions[position].ends_mcu = position_ends_mcu((unsigned)position, slots);
    finder->positions[POSITION_LOST].ends_mcu = true;
}

enum { ROUND = 4 };

/* All of a round's loads come before its stores, so that none has to wait for an address. */
static ALWAYS_INLINE void take_terms(int16_t (*terms)[RUN_MCUS], const SideFinder *finder,
                                     const Token *tokens, int count, size_t *mcu)
{
    int16_t *targets[ROUND], values[ROUND];
    UNROLL
    for (int i = 0; i < count; i++) {
        targets[i] = &terms[finder->positions[tokens[i].position].row][*mcu % RUN_MCUS];
        values[i] = tokens[i].value;
        *mcu += finder->positions[tokens[i].position].ends_mcu;
    }
    UNROLL
    for (int i = 0; i < count; i++)
        *targets[i] = values[i];
}

/* One loop takes all the MCUs, since a branch at the end of each would be mispredicted. Tokens of a
 * long code after the last MCU wrap round, and land in row 0. */
static void gather_terms(int16_t (*terms)[RUN_MCUS], const SideFinder *finder, int first, int mcus)
{
    const TokenRange *ranges = finder->received->ranges + first;
    const Token *tokens = token_image_tokens(finder->image), *end = tokens + ranges[mcus - 1].end;
    size_t mcu = 0;
    const Token *token = tokens + ranges->first;
    for (; end - token >= ROUND; token += ROUND)
        take_terms(terms, finder, token, ROUND, &mcu);
    for (; token < end; token++)
        take_terms(terms, finder, token, 1, &mcu);
}

/* At the near side, every cosine of the DCT is about 1. At the far one, the odd ones are -1. */
static void add_up_axis(int16_t near[RUN_MCUS], int16_t far[RUN_MCUS], int16_t (*terms)[RUN_MCUS],
                        const uint16_t *steps, int slot, int axis)
{
    enum { ROOT_2 = 181, ROOT_2_BITS = 7 };
    for (int mcu = 0; mcu < RUN_MCUS; mcu++) {
        int16_t sums[2] = {0}; /* Of the even frequencies, and of the odd. */
        UNROLL
        for (int frequency = 1; frequency <= FREQUENCIES; frequency++)
            sums[frequency % 2] = (int16_t)(sums[frequency % 2] +
                                            (int16_t)(terms[term_row(slot, axis, frequency)][mcu] *
                                                      steps[term_positions[axis][frequency - 1]]));
        near[mcu] = (int16_t)((int16_t)(sums[0] + sums[1]) * ROOT_2 >> ROOT_2_BITS);
        far[mcu] = (int16_t)((int16_t)(sums[0] - sums[1]) * ROOT_2 >> ROOT_2_BITS);
    }
}

static void find_sides_of_run(void *context, int run, int worker)
{
    (void)worker;
    const SideFinder *finder = context;
    const Grid *grid = &finder->received->grid;
    int first = run * RUN_MCUS, mcus = min_int(RUN_MCUS, finder->received->count - first);
    ptrdiff_t slots = grid->slot_count;
    int16_t terms[TERM_ROWS][RUN_MCUS];
    memset(terms, 0, (size_t)(1 + slots * AXES * FREQUENCIES) * sizeof *terms);
    gather_terms(terms, finder, first, mcus);
    for (int slot = 0; slot < slots; slot++) {
        int16_t near[AXES][RUN_MCUS], far[AXES][RUN_MCUS];
        for (int axis = 0; axis < AXES; axis++)
            add_up_axis(near[axis], far[axis], terms, finder->image->steps[grid->part_of[slot]],
                        slot, axis);
        const int16_t *dcs = received_dcs(finder->received, first) + slot;
        Sides *sides = finder->sides + first * slots + slot;
        for (ptrdiff_t mcu = 0; mcu < mcus; mcu++) {
            int dc = dcs[mcu * slots];
            sides[mcu * slots] =
                (Sides){(int16_t)(dc + near[DOWN][mcu]), (int16_t)(dc + far[DOWN][mcu]),
                        (int16_t)(dc + near[ACROSS][mcu]), (int16_t)(dc + far[ACROSS][mcu])};
        }
    }
}

/* For each block of the received MCUs, whose tokens the token image has. False if the threads are
 * stopped. */
static bool find_sides(Sides *sides, const Received *received, const TokenImage *image,
                       const JfifThreads *threads)
{
    SideFinder finder = {sides, received, image};
    describe_positions(&finder);
    jfif_parallel_for(threads, div_ceil(received->count, RUN_MCUS), find_sides_of_run, &finder);
    return !jfif_is_stopped(threads);
}

typedef struct {
    const Received *received;
    const TokenImage *image;
    Sides *sides; /* By block. */
    /* By MCU: the cost of the seam above it, less that of the seams a row above and below. */
    int32_t *excess;
    int32_t *jumps; /* The same for the seam on its left. */
    /* By MCU: the evidence for a break before it, which is the excess summed over the next row. */
    int32_t *scores;
    int end_shift;
    bool has_end;
} Seams;

static const Sides *sides_of(const Seams *seams, int index, int part)
{
    const Grid *grid = &seams->received->grid;
    return seams->sides + (ptrdiff_t)index * grid->slot_count + grid->parts[part].first_slot;
}

/* The blocks that meet where two MCUs do, by their slots in the earlier and in the later one. */
typedef struct {
    int distance; /* From the earlier MCU to the later, in received MCUs. */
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

/* The cost of the seam above each MCU, or of that on its left. */
static ALWAYS_INLINE void find_costs(int32_t *costs, const Seams *seams, bool is_above)
{
    const Joint joint = joint_of(&seams->received->grid, is_above);
    ptrdiff_t slots = seams->received->grid.slot_count, count = seams->received->count;
    int floor = 8 + seams->image->steps[0][0];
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

/* Subtracts from each cost the mean of the costs `distance` before and after it. MCUs before
 * `first` have no cost. */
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
    int count = seams->received->count, columns = seams->received->grid.columns, sum = 0;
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

/* The caller sets the first two fields. False if memory runs out or the threads are stopped. */
static bool measure_seams(Seams *seams, Scratch *memory, const JfifThreads *threads)
{
    const Received *received = seams->received;
    size_t count = (size_t)received->count;
    int32_t *words = jfif_scratch_reserve(
        memory, count, 3 * sizeof *words + (size_t)received->grid.slot_count * sizeof(Sides));
    if (!words)
        return false;
    *seams = (Seams){received, seams->image,  (Sides *)(words + 3 * count),
                     words,    words + count, words + 2 * count};
    seams->has_end = find_end_shift(received, &seams->end_shift);
    if (!find_sides(seams->sides, received, seams->image, threads))
        return false;
    find_scores(seams);
    return true;
}

/* The evidence, from one index up to another, that rows start where this shift has them. */
static int64_t row_starts(const Seams *seams, int first, int end, int shift)
{
    int columns = seams->received->grid.columns;
    int64_t total = 0;
    for (int index = first + (columns - (first + shift) % columns) % columns; index < end;
         index += columns)
        total += seams->jumps[index];
    return total;
}

/* Estimates the DC offset between a block of the head and one of the tail, some block rows further
 * down. Half of the slope on the two sides is assumed to continue across the gap. */
static int offset_across(const Seams *seams, int above, int below, int rows, int part, int x,
                         int *roughness)
{
    const Grid *grid = &seams->received->grid;
    Sides upper = sides_of(seams, above, part)[(grid->parts[part].v - 1) * grid->parts[part].h + x],
          lower = sides_of(seams, below, part)[x];
    int slopes[2] = {(int16_t)(upper.bottom - upper.top), (int16_t)(lower.bottom - lower.top)};
    *roughness = abs(slopes[0]) + abs(slopes[1]) + abs((int16_t)(upper.left - upper.right)) +
                 abs((int16_t)(lower.left - lower.right));
    return (int16_t)(upper.bottom - lower.top) + (slopes[0] + slopes[1]) * min_int(rows, 2) / 4;
}

/* Sets the tail's DC offsets, so that its first row continues the head, which ends at `head_end`.
 * Each column gives an estimate. They are averaged with more weight for a smooth place, a narrow
 * gap, and agreement with the rest. */
static void bridge_dcs(const Seams *seams, Fragment *tail, int head_end)
{
    const Grid *grid = &seams->received->grid;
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
        tail->offsets[p] = nearest_multiple(offset, seams->image->steps[p][0]);
    }
}

/* MCUs that are in doubt. */
typedef struct {
    int first, end;
} McuRange;

static void widen(McuRange *suspect, McuRange more)
{
    *suspect = suspect->first < suspect->end ? (McuRange){min_int(suspect->first, more.first),
                                                          max_int(suspect->end, more.end)}
                                             : more;
}

/* The MCUs to drop round a break: those that score nearly as high, and a margin for the codes to
 * fall into step. */
static McuRange suspect_around(const Seams *seams, int peak)
{
    enum { NEARLY = 5 * BIT, BEFORE = 2, AFTER = 4 };
    int reach = seams->received->grid.columns, count = seams->received->count;
    McuRange suspect = {peak, peak + 1};
    for (int index = max_int(peak - reach, 0); index < min_int(peak + reach, count); index++)
        if (seams->scores[index] + NEARLY >= seams->scores[peak])
            widen(&suspect, (McuRange){index, index + 1});
    return (McuRange){max_int(suspect.first - BEFORE, 0), min_int(suspect.end + AFTER, count)};
}

/* The likeliest place of a single break, by the seams and by where rows start. `by_rows` gets the
 * second score. */
static int find_one_break(const Seams *seams, int64_t *by_rows)
{
    int columns = seams->received->grid.columns, best = 0;
    int64_t rows = 0, most = INT64_MIN;
    int last = seams->received->count - 1, row_start = last - last % columns,
        shifted_row_start = last - (last + seams->end_shift) % columns;
    for (int index = last; index >= 0; index--) {
        if (seams->has_end && index == row_start)
            rows -= seams->jumps[index], row_start -= columns;
        if (seams->has_end && index == shifted_row_start)
            rows += seams->jumps[index], shifted_row_start -= columns;
        if (rows + seams->scores[index] > most)
            most = rows + seams->scores[index], best = index, *by_rows = rows;
    }
    return best;
}

static int clear_score(const Seams *seams)
{
    return 12 * BIT + seams->received->grid.columns * BIT * 2 / 3;
}

/* Whether the jumps at row starts are as clear between two places as in the trusted MCUs. */
static bool keeps_rows(const Seams *seams, McuRange tested, McuRange trusted, int shift)
{
    int64_t known = row_starts(seams, trusted.first, trusted.end, shift),
            found = row_starts(seams, tested.first, tested.end, shift);
    return found > 4 * BIT &&
           2 * found * (trusted.end - trusted.first) > known * (tested.end - tested.first);
}

/* A straight edge in the picture can look like a break, but rows then go on starting where they
 * did. */
static void add_other_breaks(const Seams *seams, McuRange *suspect)
{
    int count = seams->received->count, columns = seams->received->grid.columns;
    for (int index = 0; index < count; index++) {
        if (seams->scores[index] < clear_score(seams))
            continue;
        int peak = index;
        for (int end = min_int(index + columns, count); index < end; index++)
            peak = seams->scores[index] > seams->scores[peak] ? index : peak;
        bool is_edge =
            peak < suspect->first
                ? keeps_rows(seams, (McuRange){peak, suspect->first}, (McuRange){0, peak}, 0)
                : peak > suspect->end && seams->has_end &&
                      keeps_rows(seams, (McuRange){suspect->end, peak}, (McuRange){peak, count},
                                 seams->end_shift);
        if (!is_edge)
            widen(suspect, suspect_around(seams, peak));
    }
}

static McuRange marked_stretch(const Received *received, Mark least)
{
    McuRange suspect = {0};
    for (int index = 0; index < received->count; index++)
        if (received->marks[index] >= least)
            widen(&suspect, (McuRange){index, index + 1});
    return suspect;
}

/* Whether row starts were clearly in their place before the peak, and are not after it. */
static bool loses_rows(const Seams *seams, int peak)
{
    int columns = seams->received->grid.columns, count = seams->received->count;
    int64_t before = row_starts(seams, 0, peak, 0), after = row_starts(seams, peak, count, 0);
    return peak >= 6 * columns && count - peak >= 6 * columns &&
           before * columns > (int64_t)peak * 2 * BIT && 5 * after * peak < before * (count - peak);
}

/* The weaker the evidence from the count of MCUs, the clearer the seam must be. */
static bool is_break(const Seams *seams, int peak, int64_t by_rows, bool needs_proof)
{
    int columns = seams->received->grid.columns, score = seams->scores[peak];
    if (needs_proof)
        return by_rows > 16 * BIT && by_rows + score >= clear_score(seams);
    if (!seams->has_end)
        return score >= clear_score(seams) && loses_rows(seams, peak);
    if (seams->end_shift > 0 && seams->received->count % columns)
        return by_rows + score > 8 * BIT;
    return score >= clear_score(seams) && (by_rows > 0 || seams->end_shift % columns == 0);
}

static void place_without_markers(Fragments *fragments, const Seams *seams, bool needs_proof)
{
    enum { MOST_BRIDGED_ROWS = 12 }; /* Across a wider gap, the DC offset cannot be estimated. */
    const Received *received = seams->received;
    int columns = received->grid.columns;
    int64_t by_rows = 0;
    int peak = find_one_break(seams, &by_rows);
    bool has_break = is_break(seams, peak, by_rows, needs_proof);
    McuRange suspect = marked_stretch(received, MARK_BAD);
    if (suspect.first < suspect.end)
        suspect = (McuRange){max_int(suspect.first - 4, 0), suspect.end + 4};
    if (has_break)
        widen(&suspect, suspect_around(seams, peak));
    if (suspect.first == suspect.end) {
        add_fragment(fragments, (Fragment){0, received->count});
        return;
    }
    add_other_breaks(seams, &suspect);
    Fragment tail = {max_int(suspect.end, suspect.first - seams->end_shift), received->count,
                     seams->end_shift};
    add_fragment(fragments, (Fragment){0, suspect.first});
    if (!seams->has_end || suspect.first < columns ||
        tail.first + tail.shift - suspect.first > MOST_BRIDGED_ROWS * columns)
        return;
    /* With a single break, the likeliest position gives the nearest neighbours. A few wrong ones do
     * no harm. */
    bool is_lone = has_break && suspect.end - suspect.first < 2 * columns &&
                   seams->end_shift >= 0 && peak >= columns &&
                   !memchr(received->marks, MARK_BAD, (size_t)received->count);
    Fragment nearest = {is_lone ? peak + 2 : tail.first, tail.end, tail.shift};
    bridge_dcs(seams, &nearest, is_lone ? peak : suspect.first);
    memcpy(tail.offsets, nearest.offsets, sizeof tail.offsets);
    add_fragment(fragments, tail);
}

/* Restart markers number intervals modulo 8. So the MCUs between the first loss and the last are
 * dropped only if they could belong eight intervals later. */
static void place_with_markers(Fragments *fragments, const Seams *seams)
{
    const Received *received = seams->received;
    int unit = shift_unit(received), shift = seams->has_end ? seams->end_shift : 0;
    McuRange suspect = marked_stretch(received, shift ? MARK_SURPLUS : MARK_BAD);
    if (shift && suspect.first == suspect.end) {
        int64_t by_rows = 0;
        int peak = find_one_break(seams, &by_rows);
        suspect = by_rows + seams->scores[peak] > 8 * BIT
                      ? suspect_around(seams, peak)
                      : (McuRange){received->count, received->count};
    }
    int gap = 0, longest_gap = 0;
    for (int index = suspect.first; index < suspect.end; index++) {
        gap = received->marks[index] == MARK_BAD ? gap + 1 : 0;
        longest_gap = max_int(gap, longest_gap);
    }
    bool has_room = shift || longest_gap >= unit;
    add_fragment(fragments, (Fragment){0, has_room ? suspect.first : suspect.end});
    add_fragment(fragments, (Fragment){suspect.end, received->count, shift});
}

bool jfif_place_by_seams(Fragments *fragments, const Received *received, const TokenImage *image,
                         bool needs_proof, Scratch *memory, const JfifThreads *threads)
{
    fragments->count = 0;
    if (received->count == 0)
        return true;
    Seams seams = {received, image};
    if (!measure_seams(&seams, memory, threads))
        return false;
    if (received->restart_interval)
        place_with_markers(fragments, &seams);
    else
        place_without_markers(fragments, &seams, needs_proof);
    return true;
}
