/* SPDX-License-Identifier: MIT */
#include "mend/received.h"

#include <limits.h>

/* The loss counts MCUs from the start of the piece that is being read. */
static void mark_loss(void *context, const Loss *loss)
{
    Received *received = context;
    if (loss->first < loss->end)
        memset(received->marks + received->count + loss->first, MARK_BAD,
               (size_t)(loss->end - loss->first));
}

static void mark_surplus(void *context, const Scan *scan, int64_t first_mcu, uint64_t bit)
{
    (void)scan;
    Received *received = context;
    memset(received->marks + first_mcu, MARK_SURPLUS, (size_t)received->restart_interval);
    if (received->surplus_count < MOST_ODD_INTERVALS) {
        received->surpluses[received->surplus_count].first_mcu = (int)first_mcu;
        received->surpluses[received->surplus_count].bit = bit;
    }
    received->surplus_count++;
}

/* An interval with data left over is spliced from the two sides of a gap, and is bad, unless it has
 * only lost its closing marker. */
static void judge_odd_intervals(Received *received, TokenReader *reader, const ScanSource *source,
                                const CodedScan *scan)
{
    for (int i = 0; received->surplus_count <= MOST_ODD_INTERVALS && i < received->surplus_count;
         i++) {
        uint64_t next_byte = (received->surpluses[i].bit + 7) / 8 * 8;
        bool is_sound =
            jfif_count_surplus(reader, source, scan, next_byte) == received->restart_interval;
        memset(received->marks + received->surpluses[i].first_mcu, is_sound ? MARK_NONE : MARK_BAD,
               (size_t)received->restart_interval);
    }
}

/* Reads from one gap to the next, or the whole scan if it has restart markers. */
static bool read_piece(Received *received, TokenImage *image, TokenReader *reader, TokenSource from,
                       int room)
{
    ptrdiff_t first = received->count;
    uint8_t *marks = received->marks + first;
    Intervals *intervals = &from.cursor.intervals;
    from.restart_interval = received->restart_interval;
    from.cursor.reads_past_faults = !from.restart_interval;
    if (!from.restart_interval)
        intervals->mcu_count = intervals->length = intervals->end = room;
    memset(marks, MARK_NONE, (size_t)room);
    if (!jfif_read_into_token_sink(&(TokenSink){room, image, received->ranges + first,
                                                received->dcs + first * received->grid.slot_count,
                                                marks},
                                   &reader->window, &from))
        return false;
    received->ends_cleanly =
        intervals->data.extent.closed &&
        (from.restart_interval || reader->window.source.cursor.ran_out_between_mcus);
    return true;
}

static int last_good_mcu(const Received *received, int first, int end)
{
    while (end > first && received->marks[end - 1] == MARK_BAD)
        end--;
    return end;
}

static bool read_between_gaps(Received *received, TokenImage *image, TokenReader *reader,
                              TokenSource from, int room)
{
    const ScanData whole = from.cursor.intervals.data;
    for (int i = 0; i < whole.extent.segment_count && i < MAX_FRAGMENTS && received->count < room;
         i++) {
        ScanData *data = &from.cursor.intervals.data;
        *data = (ScanData){whole.bytes,
                           whole.segments + i,
                           {segment_start(&whole, i), .segment_count = 1,
                            .closed = whole.extent.closed && is_last_segment(&whole, i)}};
        from.cursor.bit = (uint64_t)data->extent.start * 8;
        /* No MCU, sound or bad, is shorter than a bit. */
        int first = received->count,
            most = (int)min_size((size_t)(segment_end_bit(data, 0) - from.cursor.bit) + 1,
                                 (size_t)(room - first));
        if (!read_piece(received, image, reader, from, most))
            return false;
        int end = last_good_mcu(received, first, first + most);
        received->pieces.of[received->pieces.count++] = (Fragment){first, end};
        received->ends_cleanly &= end > first;
        received->count = min_int(end + 1, room);
        if (end < first + most) /* The tokens of consecutive MCUs must follow each other. */
            image->token_count = received->ranges[end].end;
    }
    return true;
}

bool jfif_read_received(Received *received, TokenImage *image, TokenReader *reader,
                        const ScanSource *source, const CodedScan *scan, const JfifThreads *threads)
{
    const Grid *grid = &image->grid;
    int interval = scan->header.restart_interval < grid->mcus ? scan->header.restart_interval : 0;
    int room = interval ? grid->mcus : grid->mcus + grid->mcus / 4 + 16;
    size_t slots = (size_t)grid->slot_count, size = (size_t)room;
    received->ranges = jfif_scratch_zeroed(&received->memory, size,
                                           sizeof(TokenRange) + slots * sizeof(int16_t) + 1);
    if (!received->ranges)
        return false;
    received->dcs = (int16_t *)(received->ranges + size);
    received->marks = (uint8_t *)(received->dcs + size * slots);
    received->restart_interval = interval;
    received->grid = *grid;
    received->count = received->pieces.count = received->surplus_count = 0;

    TokenSource from = jfif_token_source(
        reader, source, scan, (LossListener){mark_loss, received, interval ? mark_surplus : NULL});
    from.threads = *threads;
    if (!interval && from.cursor.intervals.data.segments->marker == MARKER_GAP) {
        if (!read_between_gaps(received, image, reader, from, room))
            return false;
    } else {
        if (!read_piece(received, image, reader, from, room))
            return false;
        judge_odd_intervals(received, reader, source, scan);
        received->count = room;
    }
    received->count = last_good_mcu(received, 0, received->count);
    jfif_add_up_dcs(received->dcs, image, received->count, interval, true);
    return true;
}

static void note_count(void *context, const Loss *loss)
{
    *(int64_t *)context = loss->first;
}

int jfif_count_surplus(TokenReader *reader, const ScanSource *source, const CodedScan *scan,
                       uint64_t bit)
{
    ScanData data = scan_data(source->data, &scan->extent);
    int segment = 0;
    while (segment_end_bit(&data, segment) < bit)
        segment++;
    data.extent.segment_count = segment + 1;
    if (is_all_zero(data.bytes + bit / 8 + 1,
                    segment_end_byte(&data, segment) - (size_t)(bit / 8) - 1) &&
        segment_end_bit(&data, segment) - bit > 24)
        return 0;
    const TokenMachine *machine =
        jfif_token_source(reader, source, scan, (LossListener){0}).machine;
    int64_t count = 0, most = scan_mcus(source->frame, &scan->header) + 16;
    Cursor cursor = {
        {data, source->frame, &scan->header, most, most, {note_count, &count}, segment, 0, most},
        bit};
    Token tokens[256];
    while (cursor.intervals.first < most)
        jfif_read_tokens(machine, &cursor, UINT64_MAX, tokens, COUNT_OF(tokens));
    return cursor.ran_out_between_mcus ? (int)count : 0;
}

void jfif_place_fragment(TokenImage *image, uint8_t *is_lost, const Received *received,
                         const Fragment *fragment)
{
    const Grid *grid = &image->grid;
    ptrdiff_t first = max_int(fragment->first, -fragment->shift), slots = grid->slot_count;
    ptrdiff_t end = min_int(fragment->end, grid->mcus - fragment->shift);
    while (first < end) {
        const uint8_t *bad = memchr(received->marks + first, MARK_BAD, (size_t)(end - first));
        ptrdiff_t count = (bad ? bad - received->marks : end) - first,
                  position = first + fragment->shift;
        int16_t *dcs = image->dcs + position * slots;
        memcpy(image->ranges + position, received->ranges + first,
               (size_t)count * sizeof(TokenRange));
        memset(is_lost + position, false, (size_t)count);
        memcpy(dcs, received->dcs + first * slots, (size_t)(count * slots) * sizeof *dcs);
        for (int slot = 0; slot < slots; slot++) {
            int offset = fragment->offsets[grid->part_of[slot]];
            for (ptrdiff_t at = slot; offset && at < count * slots; at += slots)
                dcs[at] = (int16_t)(dcs[at] + offset);
        }
        first += count + 1;
    }
}

/* One pass of a radix sort, which has no branches to mispredict on noise. */
static void sort_by_byte(int16_t *to, const int16_t *from, int count, int shift)
{
    _Static_assert(MAX_SAMPLES <= UINT8_MAX, "a byte must count the samples");
    uint8_t places[256] = {0};
    for (int i = 0; i < count; i++)
        places[(uint8_t)((from[i] - INT16_MIN) >> shift)]++;
    for (int byte = 0, place = 0; byte < 256; byte++) {
        int many = places[byte];
        places[byte] = (uint8_t)place;
        place += many;
    }
    for (int i = 0; i < count; i++)
        to[places[(uint8_t)((from[i] - INT16_MIN) >> shift)]++] = from[i];
}

int jfif_typical_value(Samples *samples)
{
    int16_t half_sorted[MAX_SAMPLES];
    sort_by_byte(half_sorted, samples->values, samples->count, 0);
    sort_by_byte(samples->values, half_sorted, samples->count, 8);
    const int16_t *values = samples->values;
    int count = (samples->count + 1) / 2, narrowest = INT_MAX, sum = 0, ties = 0;
    /* Quantised values often tie. Taking the first such half would darken every estimate. */
    for (int first = 0, running = 0; count && first + count <= samples->count; first++) {
        for (int i = first ? count - 1 : 0; i < count; i++)
            running += values[first + i];
        int width = values[first + count - 1] - values[first];
        if (width < narrowest)
            narrowest = width, sum = ties = 0;
        sum += width == narrowest ? running : 0;
        ties += width == narrowest;
        running -= values[first];
    }
    count *= ties;
    return count ? nearest_multiple(sum, count) / count : 0;
}
