/* SPDX-License-Identifier: MIT */
#include "pixel/resample.h"

#include "base/assert.h"

static int div_floor(int value, int divisor)
{
    return (value - (value < 0 ? divisor - 1 : 0)) / divisor;
}

static Filter make_filter(const Axis *from, const Axis *to)
{
    /* In these units, half of a pixel and half of either sample are whole numbers. */
    int pixel = 2 * from->samples * to->samples;
    int tile = 2 * from->pixels * to->samples, spacing = 2 * to->pixels * from->samples;
    Filter filter = {
        .period = 1, .input_size = from->size, .tile = tile, .box = max_int(tile, spacing)};
    while (filter.period * spacing % tile)
        filter.period++;
    filter.advance = filter.period * spacing / tile;
    int centre = !to->cosited ? spacing / 2 : to->is_mirrored ? spacing - pixel / 2 : pixel / 2;
    int origin = from->cosited ? (pixel - tile) / 2 : 0;
    for (int i = 0; i < filter.period; i++) {
        int low = i * spacing + centre - filter.box / 2 - origin;
        int high = low + filter.box, first = div_floor(low, tile), last = div_floor(high - 1, tile);
        filter.phases[i].first = first;
        filter.phases[i].count = last - first + 1;
        filter.phases[i].first_weight = (first + 1) * tile - low;
        filter.phases[i].last_weight = high - last * tile;
    }
    return filter;
}

/* i / period, for a period of 1, 2, 3 or 4. It runs for every row, and small CPUs divide slowly. */
static int periods_before(const Filter *filter, int i)
{
    return filter->period == 3 ? i / 3 : i >> (filter->period >> 1);
}

static int phase_of(const Filter *filter, int i)
{
    return i - periods_before(filter, i) * filter->period;
}

static int first_input(const Filter *filter, int i)
{
    return periods_before(filter, i) * filter->advance + filter->phases[phase_of(filter, i)].first;
}

static int tap_weight(const Filter *filter, int phase, int tap)
{
    return tap == 0                                 ? filter->phases[phase].first_weight
           : tap == filter->phases[phase].count - 1 ? filter->phases[phase].last_weight
                                                    : filter->tile;
}

void jfif_filter_reach(const Filter *filter, int i, int *first, int *last)
{
    int start = first_input(filter, i);
    *first = clamp_int(start, 0, filter->input_size - 1);
    *last =
        clamp_int(start + filter->phases[phase_of(filter, i)].count - 1, 0, filter->input_size - 1);
}

static bool is_identity(const Filter *filter)
{
    return filter->period == 1 && filter->advance == 1 && filter->phases[0].count == 1;
}

/* Whether the filter has at most `most` taps, and all weights are whole multiples of the kernels'
 * unit. */
static bool suits_kernels(const Filter *filter, int most)
{
    bool suits = true;
    for (int phase = 0; phase < filter->period; phase++)
        for (int tap = 0; tap < filter->phases[phase].count; tap++)
            suits &= tap < most && tap_weight(filter, phase, tap) * FILTER_UNIT % filter->box == 0;
    return suits;
}

/* Lists the taps from input `first` on. False if there are more than `most`. */
static bool list_taps(AnyFilter *list, const Filter *x, int first, int most)
{
    *list = (AnyFilter){x->period, x->advance};
    for (int phase = 0; phase < x->period; phase++) {
        int start = x->phases[phase].first - first;
        if (start < 0 || start + x->phases[phase].count > most)
            return false;
        for (int tap = 0; tap < x->phases[phase].count; tap++)
            list->taps[phase][start + tap] = tap_weight(x, phase, tap) * FILTER_UNIT / x->box;
    }
    return true;
}

static void choose_kernel(Resampler *resampler)
{
    const Kernels *kernels = resampler->kernels;
    const Filter *x = &resampler->x, *y = &resampler->y;
    int ratio = x->period * x->advance, most = any_filter_taps(x->advance);
    AnyFilter list;
    if (!suits_kernels(y, 2) || !suits_kernels(x, most) || (ratio > 2 && ratio != 4))
        return;
    for (int phase = 0; phase < y->period; phase++)
        resampler->lower_weights[phase] = y->phases[phase].last_weight * FILTER_UNIT / y->box;
    if (resampler->is_wide || ratio > 2 || !list_taps(&list, x, -1, most)) {
        resampler->first_tap = x->phases[0].first;
        if (list_taps(&list, x, resampler->first_tap, most))
            resampler->any_filter = list;
        return;
    }
    for (int i = 0; i < 6; i++)
        resampler->row_filter.taps[i / 3][i % 3] = (int16_t)list.taps[i / 3][i % 3];
    resampler->only_halves_height = is_identity(x) && y->period == 1 && y->phases[0].count == 2 &&
                                    resampler->lower_weights[0] == FILTER_UNIT / 2;
    resampler->filter_row = x->period == 2    ? kernels->resampling.filter_double
                            : x->advance == 2 ? kernels->resampling.filter_halve
                                              : kernels->resampling.filter_keep;
}

void jfif_resampler_init(Resampler *resampler, const Channel *from, const Channel *to, int depth,
                         const Kernels *kernels)
{
    *resampler = (Resampler){.x = make_filter(&from->x, &to->x),
                             .y = make_filter(&from->y, &to->y),
                             .is_wide = depth > 8,
                             .kernels = kernels};
    resampler->is_identity = is_identity(&resampler->x) && is_identity(&resampler->y);
    choose_kernel(resampler);
}

void jfif_get_row_pair(const Resampler *resampler, const RowSource *source, int y,
                       const uint8_t **upper, const uint8_t **lower)
{
    int first, last;
    jfif_filter_reach(&resampler->y, y, &first, &last);
    *upper = source->get(source->context, source->channel, first);
    *lower = first == last ? *upper : source->get(source->context, source->channel, last);
}

const int16_t *jfif_blend_rows(const Resampler *resampler, int16_t *room, const RowSource *source,
                               int y, int left, int right)
{
    const Filter *x = &resampler->x;
    int shift = x->period - 1; /* The kernels have periods of 1 and 2. */
    int origin = (left >> shift) * x->advance, start = max_int(origin - 2, 0);
    int end = min_int(((right + shift) >> shift) * x->advance + 2, x->input_size);
    int16_t *sums = room + 32;
    const uint8_t *upper, *lower;
    jfif_get_row_pair(resampler, source, y, &upper, &lower);
    resampler->kernels->resampling.weigh_rows(sums + start, upper + start, lower + start,
                                              resampler->lower_weights[phase_of(&resampler->y, y)],
                                              end - start);
    sums[start - 1] = sums[start - 2] = sums[start];
    sums[end] = sums[end + 1] = sums[end + 2] = sums[end - 1];
    return sums + origin;
}

static void resample_any(const Resampler *resampler, int32_t *room, const RowSource *source, int y,
                         int left, int right, uint8_t *out)
{
    const Filter *x = &resampler->x;
    size_t size = resampler->is_wide ? 2 : 1;
    int first = periods_before(x, left) * x->advance + resampler->first_tap;
    int end = periods_before(x, right - 1) * x->advance + resampler->first_tap +
              any_filter_taps(x->advance);
    int start = clamp_int(first, 0, x->input_size - 1),
        stop = clamp_int(end, start + 1, x->input_size);
    int32_t *sums = room + 16;
    const uint8_t *upper, *lower;
    ASSERT(left % x->period == 0 && first >= -16 && end <= x->input_size + 16);
    jfif_get_row_pair(resampler, source, y, &upper, &lower);
    resampler->kernels->resampling.weigh_any_rows(
        sums + start, upper + (size_t)start * size, lower + (size_t)start * size,
        resampler->lower_weights[phase_of(&resampler->y, y)], resampler->is_wide, stop - start);
    for (int i = first; i < start; i++)
        sums[i] = sums[start];
    for (int i = stop; i < end; i++)
        sums[i] = sums[stop - 1];
    resampler->kernels->resampling.filter_any(out + (size_t)left * size, sums + first,
                                              &resampler->any_filter, resampler->is_wide,
                                              right - left);
}

static ALWAYS_INLINE int filter_plainly(const Filter *filter, int phase, const uint32_t *sums,
                                        int origin, uint64_t column_weight, bool halves_go_down)
{
    int first = clamp_int(origin, 0, filter->input_size - 1);
    int last = clamp_int(origin + filter->phases[phase].count - 1, 0, filter->input_size - 1);
    uint64_t sum = 0, total = 0;
    for (int i = first; i <= last; i++) {
        uint64_t weight = (uint64_t)tap_weight(filter, phase, i - origin);
        sum += weight * sums[i];
        total += weight;
    }
    total *= column_weight;
    total += total == 0;
    return (int)((sum + (total - halves_go_down) / 2) / total);
}

/* At an edge, taps that fall outside are dropped and the rest scaled up. */
static ALWAYS_INLINE void resample_plainly(const Resampler *resampler, uint32_t *sums,
                                           const RowSource *source, int y, int left, int right,
                                           uint8_t *out, bool wide)
{
    const Filter *x = &resampler->x;
    int top, bottom, start, end, unused;
    jfif_filter_reach(&resampler->y, y, &top, &bottom);
    jfif_filter_reach(x, left, &start, &unused);
    jfif_filter_reach(x, right - 1, &unused, &end);
    memset(sums + start, 0, (size_t)(end + 1 - start) * sizeof *sums);
    uint64_t column_weight = 0;
    for (int row = top; row <= bottom; row++) {
        const uint8_t *samples = source->get(source->context, source->channel, row);
        uint32_t weight = (uint32_t)tap_weight(&resampler->y, y % resampler->y.period,
                                               row - first_input(&resampler->y, y));
        for (int i = start; i <= end; i++)
            sums[i] += weight * (uint32_t)get_sample(samples, i, wide);
        column_weight += weight;
    }
    for (int phase = 0; phase < x->period; phase++) {
        int i = left + (phase - left % x->period + x->period) % x->period,
            origin = first_input(x, i);
        for (; i < right; i += x->period, origin += x->advance)
            set_sample(out, i, wide, filter_plainly(x, phase, sums, origin, column_weight, i & 1));
    }
}

const uint8_t *jfif_resample_row(const Resampler *resampler, void *sums, const RowSource *source,
                                 int y, int left, int right, uint8_t *out)
{
    if (resampler->is_identity)
        return source->get(source->context, source->channel, y);
    if (resampler->only_halves_height) {
        const uint8_t *upper, *lower;
        jfif_get_row_pair(resampler, source, y, &upper, &lower);
        resampler->kernels->resampling.mean(out + left, upper + left, lower + left, right - left);
    } else if (resampler->filter_row) {
        resampler->filter_row(out + left, jfif_blend_rows(resampler, sums, source, y, left, right),
                              &resampler->row_filter, right - left);
    } else if (resampler->any_filter.period) {
        resample_any(resampler, sums, source, y, left, right, out);
    } else if (resampler->is_wide) {
        resample_plainly(resampler, sums, source, y, left, right, out, true);
    } else {
        resample_plainly(resampler, sums, source, y, left, right, out, false);
    }
    return out;
}
