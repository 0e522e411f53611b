/* SPDX-License-Identifier: MIT */
#include "mend/alignment.h"

#include "base/parallel.h"
#include "mend/viterbi.h"

#include <limits.h>

/* The least score for a fragment that touches neither end of the picture. */
enum { LEAST_SCORE = 12 * BIT };

/* The shift, of those from `lowest` to `highest`, at which a sample of the piece fits best. */
static int best_shift(const Comparison *pair, Fragment piece, int lowest, int highest)
{
    enum { MOST_WEIGHED = 96 };
    int step = (piece.end - piece.first) / MOST_WEIGHED | 1, best = lowest, most = INT_MIN;
    for (int shift = lowest; shift <= highest; shift++) {
        int score = 0;
        for (int index = piece.first; index < piece.end; index += step)
            score += score_at(pair, index, shift);
        best = score > most ? shift : best;
        most = max_int(score, most);
    }
    return best;
}

/* With known gaps there are no breaks to find. Each piece is sound to its end, but starts with a
 * few MCUs that were read before the codes synchronised. Apart from those, shifts only grow. */
static void place_pieces(Fragments *fragments, const Comparison *pair)
{
    enum { SLACK = 16, MOST_TRIES = 2048 };
    const Received *received = pair->received;
    const Fragments *pieces = &received->pieces;
    int missing = received->grid.mcus - received->count, least = 0;
    fragments->count = 0;
    for (int i = 0; i < pieces->count && !jfif_is_stopped(pair->threads); i++) {
        Fragment piece = pieces->of[i];
        bool is_anchored = i == 0 || (i == pieces->count - 1 && pair->has_end);
        for (int index = min_int(piece.first + SLACK, piece.end) - 1; i && index >= piece.first;
             index--)
            piece.first = received->marks[index] == MARK_BAD ? index + 1 : piece.first;
        piece.shift = i == 0        ? 0
                      : is_anchored ? pair->end_shift
                                    : best_shift(pair, piece, least - SLACK,
                                                 min_int(missing + SLACK, least + MOST_TRIES));
        int score = jfif_score_over(pair, piece.first, piece.end, piece.shift);
        if (is_anchored || score >= LEAST_SCORE)
            add_fragment(fragments, piece);
        least = score >= 8 * LEAST_SCORE ? piece.shift : least;
    }
}

/* The highest DC cost that an MCU of this fragment should have. */
static int allowed_cost(const Comparison *pair, const Fragment *core)
{
    Samples costs = {.count = 0};
    for (int index = core->first; index < core->end;
         index += (core->end - core->first) / 128 * 2 + 1)
        if (can_compare(pair, index, core->shift))
            add_sample(&costs, jfif_dc_cost(pair, core, index));
    return jfif_typical_value(&costs) + BIT;
}

/* Extends a fragment from `inner` towards `outer`, and returns the end that gives the highest total
 * score. The DCs themselves count too, since they show a break in flat areas. */
static int grow(const Comparison *pair, const Fragment *core, int allowed, int inner, int outer)
{
    int step = outer > inner ? 1 : -1, end = inner;
    int64_t total = 0, best = 0;
    for (int index = inner; index != outer && pair->received->marks[index] != MARK_BAD;
         index += step) {
        if (can_compare(pair, index, core->shift))
            total += score_at(pair, index, core->shift) +
                     clamp_int(allowed - jfif_dc_cost(pair, core, index), -2 * BIT, BIT / 2) -
                     BIT / 4;
        if (total >= best)
            end = index + step, best = total;
    }
    return end;
}

/* Refines a fragment's end. It grows outwards from a point inside the rough end, and starts further
 * in if that fails. */
static int find_end(const Comparison *pair, const Fragment *core, int rough, int innermost,
                    int outer)
{
    int allowed = allowed_cost(pair, core), step = outer > innermost ? 1 : -1;
    for (int inset = max_int(2 * pair->received->grid.columns, WINDOW);; inset *= 2) {
        int inner = inset < step * (rough - innermost) ? rough - step * inset : innermost;
        int end = grow(pair, core, allowed, inner, outer);
        if (inner == innermost || step * (end - inner) > inset / 4)
            return end;
    }
}

/* The middle of a fragment, far from any break, with its DC offsets. */
static Fragment core_of(const Comparison *pair, Fragment fragment)
{
    int third = (fragment.end - fragment.first) / 3;
    bool is_first = fragment.first == 0 && !fragment.shift,
         is_last = fragment.end == pair->received->count && pair->has_end;
    fragment.first += is_first ? 0 : is_last ? 2 * third : third / 2;
    fragment.end -= is_first ? 2 * third : is_last ? 0 : third / 2;
    jfif_find_offsets(pair, &fragment);
    return fragment;
}

/* The Viterbi path gives only a rough position for each break, and may have missed a short
 * fragment. */
static void trim_ends(const Comparison *pair, Fragments *fragments)
{
    enum { MARGIN = 2 };
    const Received *received = pair->received;
    int reach = 2 * max_int(received->grid.columns, WINDOW), earliest = 0;
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        Fragment rough = *fragment, core = core_of(pair, rough);
        int middle = core.first + (core.end - core.first) / 2;
        if (rough.first > 0 || rough.shift)
            fragment->first = find_end(pair, &core, rough.first, middle,
                                       max_int(rough.first - reach, earliest) - 1) +
                              1 + MARGIN;
        if (rough.end < received->count)
            fragment->end = find_end(pair, &core, rough.end, middle,
                                     min_int(rough.end + reach, received->count)) -
                            MARGIN;
        earliest = rough.first;
    }
}

/* Where two fragments overlap, in the scan or in the picture, both lose the overlap. */
static void remove_overlaps(Fragments *fragments)
{
    for (Fragment *later = fragments->of + 1; later < fragments->of + fragments->count; later++) {
        Fragment *earlier = later - 1;
        int overlap = earlier->end - later->first + max_int(earlier->shift - later->shift, 0);
        if (overlap > 0) {
            earlier->end -= overlap;
            later->first += overlap;
        }
    }
}

static void settle_pieces(const Comparison *pair, Fragments *fragments)
{
    for (Fragment *piece = fragments->of; piece < fragments->of + fragments->count; piece++) {
        Fragment core = core_of(pair, *piece);
        int inner = min_int(piece->first + WINDOW / 2, (piece->first + piece->end) / 2);
        if (piece->first > 0)
            piece->first =
                grow(pair, &core, allowed_cost(pair, &core), inner, piece->first - 1) + 2;
    }
    remove_overlaps(fragments);
}

static void settle_without_markers(const Comparison *pair, Fragments *fragments)
{
    const Grid *grid = &pair->received->grid;
    int kept = 0;
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        bool is_first = fragment->first == 0 && !fragment->shift;
        if (!is_first &&
            jfif_score_over(pair, fragment->first, fragment->end, fragment->shift) < LEAST_SCORE &&
            !(pair->has_end && fragment->end + fragment->shift == grid->mcus &&
              fragment->end - fragment->first > grid->columns))
            continue;
        fragments->of[kept++] = *fragment;
    }
    fragments->count = kept;
    trim_ends(pair, fragments);
    remove_overlaps(fragments);
}

/* If neither interval at a break is marked bad, one of them is spliced from the two sides of the
 * gap. Both are dropped. */
static void settle_with_markers(const Received *received, Fragments *fragments)
{
    for (Fragment *fragment = fragments->of; fragment + 1 < fragments->of + fragments->count;
         fragment++) {
        if (received->marks[fragment->end - 1] != MARK_BAD &&
            received->marks[fragment[1].first] != MARK_BAD) {
            fragment->end -= received->restart_interval;
            fragment[1].first += received->restart_interval;
        }
    }
}

/* How much better the DCs fit in their place than a third of a row along. */
static int64_t dc_score(const Comparison *pair, Fragment fragment)
{
    int step = (fragment.end - fragment.first) / 128 * 2 + 1;
    Fragment elsewhere = fragment;
    elsewhere.shift += pair->received->grid.columns / 3 + 1;
    fragment = core_of(pair, fragment);
    memcpy(elsewhere.offsets, fragment.offsets, sizeof fragment.offsets);
    int64_t score = 0;
    for (int index = elsewhere.first; index < elsewhere.end; index += step)
        if (can_compare(pair, index, fragment.shift) && can_compare(pair, index, elsewhere.shift))
            score += jfif_dc_cost(pair, &elsewhere, index) - jfif_dc_cost(pair, &fragment, index);
    return score * step;
}

/* Whether the reference shows the same scene. Only fragments anchored at the start or the end
 * count, since a free search finds some match in any picture. With known gaps the search is narrow,
 * so all count. */
static bool is_related(const Comparison *pair, const Fragments *fragments)
{
    int64_t score = 0, by_dcs = 0, mcus = 0;
    for (const Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        if (fragment->shift == 0 || fragment->shift == pair->end_shift ||
            pair->received->pieces.count) {
            score += jfif_score_over(pair, fragment->first, fragment->end, fragment->shift);
            by_dcs += dc_score(pair, *fragment);
            mcus += fragment->end - fragment->first;
        }
    }
    return score >= CHANGE_PENALTY + mcus * SCORE_BY_CHANCE && by_dcs >= mcus * BIT / 2;
}

/* The first fragment's DCs are true, so its offset from the reference is a change of exposure. That
 * is taken off the other fragments' offsets. */
static void match_dcs(const Comparison *pair, Fragments *fragments)
{
    const Grid *grid = &pair->received->grid;
    int exposure[MAX_COMPONENTS] = {0};
    for (Fragment *fragment = fragments->of; fragment < fragments->of + fragments->count;
         fragment++) {
        jfif_find_offsets(pair, fragment);
        if (fragment->first == 0 && fragment->end > 2 * grid->columns)
            memcpy(exposure, fragment->offsets, sizeof exposure);
        for (int p = 0; p < grid->part_count; p++)
            fragment->offsets[p] = fragment->first == 0
                                       ? 0
                                       : nearest_multiple(fragment->offsets[p] - exposure[p],
                                                          pair->image->steps[p][0]);
    }
}

/* Offsets from a mended frame inherit its errors, which add up. So they come from the anchor, for
 * as long as it shows the same scene. Then the reference takes its place. */
static bool tie_to_anchor(Fragments *fragments, const Alignment *alignment, Scratch *memory)
{
    Anchor *anchor = alignment->anchor;
    DcImage image = anchor->image;
    Comparison pair = {alignment->received, alignment->image, &image, alignment->threads};
    if (anchor->is_new)
        return true;
    if (image.grid.mcus == pair.received->grid.mcus &&
        image.grid.slot_count == pair.received->grid.slot_count) {
        anchor->motion =
            jfif_guess_motion(pair.received, &image, fragments, 0, anchor->motion_before);
        if (!jfif_comparison_start(&pair, anchor->motion, memory))
            return false;
        if (is_related(&pair, fragments)) {
            match_dcs(&pair, fragments);
            return true;
        }
    }
    *anchor = (Anchor){*alignment->reference, alignment->motion, .is_new = true};
    *alignment->reference = image;
    return true;
}

AlignmentResult jfif_align(Fragments *fragments, const Alignment *alignment, Scratch *memory,
                           Scratch *path_memory)
{
    const Received *received = alignment->received;
    Comparison pair = {received, alignment->image, alignment->reference, alignment->threads};
    Fragments found;
    if (!jfif_comparison_start(&pair, alignment->motion, memory))
        return ALIGNMENT_FAILED;
    if (received->pieces.count)
        place_pieces(&found, &pair);
    else if (!jfif_find_path(&found, &pair, path_memory))
        return ALIGNMENT_FAILED;
    if (!is_related(&pair, &found))
        return ALIGNMENT_UNRELATED;
    *fragments = found;
    if (received->restart_interval) {
        settle_with_markers(received, fragments);
        return ALIGNED;
    }
    (received->pieces.count ? settle_pieces : settle_without_markers)(&pair, fragments);
    match_dcs(&pair, fragments);
    return tie_to_anchor(fragments, alignment, memory) ? ALIGNED : ALIGNMENT_FAILED;
}
