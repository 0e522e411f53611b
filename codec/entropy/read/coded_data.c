/* SPDX-License-Identifier: MIT */
#include "entropy/read/coded_data.h"

#include "base/assert.h"

#include <limits.h>

void jfif_coded_data_free(CodedData *data)
{
    jfif_scratch_free(&data->bytes);
    jfif_scratch_free(&data->segments);
}

static bool make_room(CodedData *data, size_t input_left)
{
    size_t needed = data->size + input_left + SEGMENT_GAP + UNSTUFF_SLACK + CODED_DATA_SLACK;
    if (needed <= data->bytes.capacity)
        return true;
    return data->size ? jfif_scratch_grow(&data->bytes, needed, 1)
                      : jfif_scratch_reserve(&data->bytes, needed + needed / 8, 1);
}

static bool end_segment(CodedData *data, int marker)
{
    if ((data->segment_count + 1) * sizeof(Segment) > data->segments.capacity &&
        !jfif_scratch_grow(&data->segments, data->segment_count + 64, sizeof(Segment)))
        return false;
    ASSERT(data->size + SEGMENT_GAP + CODED_DATA_SLACK <= data->bytes.capacity);
    Segment *segments = data->segments.data;
    segments[data->segment_count++] = (Segment){data->size & (UINT64_MAX >> 8), (uint8_t)marker};
    memset((uint8_t *)data->bytes.data + data->size, 0xff, SEGMENT_GAP);
    data->size += SEGMENT_GAP;
    return true;
}

/* Leaves `rest` at the marker that ends the segment, and returns its code. */
static int copy_segment(CodedData *data, JfifBytes *rest, const Kernels *kernels)
{
    for (;;) {
        Copied copied = kernels->entropy.unstuff((uint8_t *)data->bytes.data + data->size,
                                                 rest->data, rest->size);
        data->size += copied.written;
        *rest = skip_bytes(*rest, copied.read);
        while (rest->size >= 2 && rest->data[1] == 0xff)
            *rest = skip_bytes(*rest, 1);
        if (rest->size < 2 || rest->data[1] != 0)
            return rest->size < 2 ? MARKER_NONE : rest->data[1];
    }
}

/* The same, but a gap ends a segment too. It uses up the gaps that it passes. */
static int copy_up_to_gap(CodedData *data, JfifBytes *rest, const Kernels *kernels, JfifGaps *gaps)
{
    size_t at = (uintptr_t)rest->data - (uintptr_t)gaps->frame;
    for (; gaps->count > 0 && *gaps->offsets < at; gaps->count--)
        gaps->offsets++;
    if (gaps->count == 0 || *gaps->offsets - at > rest->size)
        return copy_segment(data, rest, kernels);
    JfifBytes before = {rest->data, *gaps->offsets - at};
    size_t size = before.size;
    int code = copy_segment(data, &before, kernels);
    *rest = skip_bytes(*rest, code == MARKER_NONE ? size : size - before.size);
    if (code != MARKER_NONE)
        return code;
    gaps->offsets++, gaps->count--;
    return MARKER_GAP;
}

static int skip_segment(JfifBytes *rest)
{
    *rest = skip_bytes(*rest, jfif_find_marker(*rest));
    return rest->size < 2 ? MARKER_NONE : rest->data[1];
}

/* Damage can imitate any marker, so an unexpected one ends the scan only if its length is credible.
 */
static bool ends_scan(int code, JfifBytes from_marker, bool is_sole)
{
    if (code == MARKER_NONE || code == MARKER_EOI || code == MARKER_SOI)
        return true;
    if (code == MARKER_DNL)
        return starts_with(from_marker, "\xff\xdc\x00\x04", 4);
    if (is_sole || !has_length(code))
        return false;
    JfifBytes rest = skip_bytes(from_marker, 2), payload;
    if (code == MARKER_DHT || code == MARKER_SOS || !jfif_take_payload(&rest, &payload))
        return true;
    return rest.size == 0 || rest.data[0] == 0xff || payload.size < 256;
}

static void describe_scan(const CodedData *data, ScanExtent *extent, int last_marker)
{
    extent->segment_count = (int)(data->segment_count - extent->first_segment);
    extent->closed = last_marker != MARKER_NONE && last_marker != MARKER_SOI;
    const Segment *segments = scan_data(data, extent).segments;
    int from = extent->segment_count - 2;
    while (from > 0 && restart_follows(segments[from].marker, segments[from - 1].marker))
        from--;
    extent->in_sequence_from = from;
}

bool jfif_take_scan_data(CodedData *data, ScanExtent *extent, JfifBytes *rest,
                         const Kernels *kernels, int64_t interval_count, bool is_sole,
                         JfifGaps gaps)
{
    /* Allows for some false markers. Segments beyond that cannot belong to the picture. */
    size_t allowance = interval_count > 1 ? min_size((size_t)interval_count * 2 + 16, INT_MAX) : 1;
    *extent = (ScanExtent){.start = data->size, .first_segment = data->segment_count};
    int code;
    for (;; *rest = skip_bytes(*rest, code == MARKER_GAP ? 0 : 2)) {
        if (data->segment_count - extent->first_segment < allowance) {
            if (!make_room(data, rest->size))
                return false;
            code = copy_up_to_gap(data, rest, kernels, &gaps);
            allowance += code == MARKER_GAP && allowance < INT_MAX;
            if (!end_segment(data, code))
                return false;
        } else {
            code = skip_segment(rest);
        }
        if (!is_restart(code) && code != MARKER_GAP && ends_scan(code, *rest, is_sole))
            break;
    }
    memset((uint8_t *)data->bytes.data + data->size, 0xff, CODED_DATA_SLACK);
    describe_scan(data, extent, code);
    return true;
}

size_t jfif_count_final_zeros(const CodedData *data, const ScanExtent *extent)
{
    ScanData scan = scan_data(data, extent);
    int last = extent->segment_count - 1;
    size_t start = segment_start(&scan, last), end = segment_end_byte(&scan, last), at = end;
    while (at > start && scan.bytes[at - 1] == 0)
        at--;
    return end - at;
}

void jfif_drop_final_bytes(CodedData *data, size_t count)
{
    Segment *last = (Segment *)data->segments.data + data->segment_count - 1;
    ASSERT((size_t)last->end + SEGMENT_GAP == data->size && count <= last->end);
    last->end = (last->end - count) & (UINT64_MAX >> 8);
    data->size -= count;
    memset((uint8_t *)data->bytes.data + last->end, 0xff, SEGMENT_GAP + CODED_DATA_SLACK);
}
