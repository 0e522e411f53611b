#include "decode/mend/seams.h"

#include "decode/mend/seam_measures.h"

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
    int last = seams->survey->count - 1, row_start = last - last % columns,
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
    return 12 * BIT + seams->survey->grid.columns * BIT * 2 / 3;
}

/* Whether rows start, between two places, as clearly as they do in the trusted stretch. */
static bool keeps_rows(const Seams *seams, Doubt tested, Doubt trusted, int shift)
{
    int64_t known = jfif_row_starts(seams, trusted.first, trusted.end, shift),
            found = jfif_row_starts(seams, tested.first, tested.end, shift);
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

static Doubt marked_stretch(const Survey *survey, Mark least)
{
    Doubt doubt = {0};
    for (int index = 0; index < survey->count; index++)
        if (survey->marks[index] >= least)
            widen(&doubt, (Doubt){index, index + 1});
    return doubt;
}

/* Whether rows clearly started in their place before the peak, and do not after it. */
static bool loses_rows(const Seams *seams, int peak)
{
    int columns = seams->survey->grid.columns, count = seams->survey->count;
    int64_t before = jfif_row_starts(seams, 0, peak, 0),
            after = jfif_row_starts(seams, peak, count, 0);
    return peak >= 6 * columns && count - peak >= 6 * columns &&
           before * columns > (int64_t)peak * 2 * BIT && 5 * after * peak < before * (count - peak);
}

/* The less that the count of MCUs says, the more the seams must. */
static bool is_break(const Seams *seams, int peak, int64_t by_rows, bool needs_proof)
{
    int columns = seams->survey->grid.columns, score = seams->scores[peak];
    if (needs_proof)
        return by_rows > 16 * BIT && by_rows + score >= clear_score(seams);
    if (!seams->has_end)
        return score >= clear_score(seams) && loses_rows(seams, peak);
    if (seams->end_shift > 0 && seams->survey->count % columns)
        return by_rows + score > 8 * BIT;
    return score >= clear_score(seams) && (by_rows > 0 || seams->end_shift % columns == 0);
}

static void place_without_markers(Fragments *fragments, const Seams *seams, bool needs_proof)
{
    enum { MOST_BRIDGED_ROWS = 12 }; /* Over more, the levels on the two sides are strangers. */
    const Survey *survey = seams->survey;
    int columns = survey->grid.columns;
    int64_t by_rows = 0;
    int peak = find_one_break(seams, &by_rows);
    bool has_break = is_break(seams, peak, by_rows, needs_proof);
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
    jfif_bridge_levels(seams, &nearest, is_lone ? peak : doubt.first);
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
                         bool needs_proof, Scratch *memory, const JfifThreads *threads)
{
    fragments->count = 0;
    if (survey->count == 0)
        return true;
    Seams seams = {survey, canvas};
    if (!jfif_measure_seams(&seams, memory, threads))
        return false;
    if (survey->restart_interval)
        place_with_markers(fragments, &seams);
    else
        place_without_markers(fragments, &seams, needs_proof);
    return true;
}
