/* SPDX-License-Identifier: MIT */
#include "entropy/read/intervals.h"

const char *jfif_describe_fault(Fault fault)
{
    static const char *const descriptions[] = {
        [FAULT_NONE] = "no fault",
        [FAULT_INVALID_CODE] = "the data holds an invalid code",
        [FAULT_LONG_RUN] = "a run of zeros passes the end of its block",
        [FAULT_SHORT_DATA] = "the data ends before the picture does",
        [FAULT_RESTART_MARKER] = "a restart marker is missing or misnumbered",
        [FAULT_SURPLUS] = "the data holds more MCUs than the picture",
    };
    return descriptions[fault];
}

static void move_to(Intervals *intervals, int segment, int64_t first)
{
    int64_t end = first + intervals->length;
    intervals->segment = segment;
    intervals->first = first < intervals->mcu_count ? first : intervals->mcu_count;
    intervals->end = end < intervals->mcu_count ? end : intervals->mcu_count;
}

Intervals jfif_first_interval(ScanData data, const Frame *frame, const Scan *scan,
                              LossListener listener)
{
    int64_t mcu_count = scan_mcus(frame, scan);
    Intervals intervals = {.data = data,
                           .frame = frame,
                           .scan = scan,
                           .mcu_count = mcu_count,
                           .length = scan->restart_interval ? scan->restart_interval : mcu_count,
                           .listener = listener};
    move_to(&intervals, 0, 0);
    return intervals;
}

void jfif_check_for_surplus(const Intervals *intervals, uint64_t bit)
{
    bool is_only = intervals->length >= intervals->mcu_count,
         is_final = intervals->end == intervals->mcu_count;
    if (intervals->listener.note_surplus && (is_only ? intervals->data.extent.closed : !is_final) &&
        bit + (is_only ? 7 : UNNOTICED_BITS) <
            segment_end_bit(&intervals->data, intervals->segment))
        intervals->listener.note_surplus(intervals->listener.context, intervals->scan,
                                         intervals->first, bit);
    if (intervals->listener.note_padding &&
        bit + 7 < segment_end_bit(&intervals->data, intervals->segment))
        intervals->listener.note_padding(intervals->listener.context, bit);
    if (intervals->listener.note_end && is_final)
        intervals->listener.note_end(intervals->listener.context, bit);
}

void jfif_skip_intervals(Intervals *intervals, int count)
{
    move_to(intervals, intervals->segment + count, intervals->first + count * intervals->length);
}

/* A marker's number gives the count of lost intervals only modulo 8. If the scan is whole from here
 * on, counting back from its end gives the exact count. Returns the number of the interval after
 * the segment, or -1. */
static int64_t count_from_end(const Intervals *intervals, int segment)
{
    const ScanData *data = &intervals->data;
    int last = data->extent.segment_count - 1;
    if (!data->extent.closed || segment < data->extent.in_sequence_from)
        return -1;
    int64_t total = (intervals->mcu_count + intervals->length - 1) / intervals->length;
    bool trailing_marker = data->segments[last].end == segment_start(data, last);
    int64_t next = total - (last - segment) + trailing_marker;
    return next > 0 && data->segments[segment].marker == MARKER_RST0 + (next - 1) % 8 ? next : -1;
}

/* Returns the segment whose marker can be trusted, and how many intervals before it are lost. The
 * next marker shows whether a doubtful one is false, misnumbered or right. */
static int find_restart(const Intervals *intervals, bool in_doubt, int64_t *lost)
{
    const ScanData *data = &intervals->data;
    int expected = expected_restart_marker(intervals), segment = intervals->segment;
    int64_t next = intervals->first / intervals->length + 1;
    for (; !is_last_segment(data, segment); segment++) {
        int marker = data->segments[segment].marker, after = data->segments[segment + 1].marker;
        if (!is_restart(marker))
            continue;
        int64_t counted = in_doubt || marker != expected ? count_from_end(intervals, segment) : -1;
        if (counted >= next)
            *lost = counted - next;
        else if (marker == expected || restart_follows(after, expected))
            *lost = 0;
        else if (after == expected)
            continue;
        else
            *lost = (marker - expected + 8) % 8;
        return segment;
    }
    *lost = intervals->mcu_count;
    return segment - 1;
}

/* A fault shows some way after the damage, so its whole interval is dropped. The MCUs before the
 * fault are kept if the data was simply truncated, or if there are no restart markers. */
static int64_t first_suspect_mcu(const Intervals *intervals, Fault fault, int64_t reached)
{
    const ScanData *data = &intervals->data;
    bool ends_as_meant = intervals->end == intervals->mcu_count && data->extent.closed;
    bool is_cut = fault == FAULT_SHORT_DATA &&
                  (data->segments[intervals->segment].marker == MARKER_GAP ||
                   (is_last_segment(data, intervals->segment) && !ends_as_meant));
    bool is_only_interval = intervals->length >= intervals->mcu_count;
    return is_cut || is_only_interval ? reached : intervals->first;
}

void jfif_next_interval(Intervals *intervals, Fault fault, int64_t reached)
{
    const ScanData *data = &intervals->data;
    int segment = intervals->segment;
    bool is_final = intervals->end == intervals->mcu_count;
    bool in_order = !is_last_segment(data, segment) &&
                    data->segments[segment].marker == expected_restart_marker(intervals);
    if (!fault && (is_final || in_order)) {
        move_to(intervals, segment + !is_final, intervals->end);
        return;
    }

    int64_t first_lost = fault ? first_suspect_mcu(intervals, fault, reached) : intervals->end;
    if (!fault)
        fault = is_last_segment(data, segment) ? FAULT_SHORT_DATA : FAULT_RESTART_MARKER;

    int64_t lost;
    int marked = find_restart(intervals, first_lost < intervals->end, &lost);
    move_to(intervals, marked + 1,
            lost >= intervals->mcu_count ? lost : intervals->end + lost * intervals->length);
    intervals->listener.lose(
        intervals->listener.context,
        &(Loss){intervals->frame, intervals->scan, fault, first_lost, intervals->first});
}
