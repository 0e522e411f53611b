/* SPDX-License-Identifier: MIT */
#include "decode/parse/scan_end.h"

#include "entropy/read/frame_reader.h"

typedef struct {
    int64_t mcus;       /* Whole ones, up to the end of the data or the first fault. */
    size_t spare_bytes; /* Of the last interval, after those. */
} McuCount;

/* The codes of any other scan do not show where its data units end. */
static inline bool can_count_mcus(const Frame *frame, const Scan *scan)
{
    return !frame->arithmetic && is_first_pass(frame, scan);
}

typedef struct {
    HuffmanDecoder decoders[MAX_COMPONENTS][2];
    int units[MAX_COMPONENTS]; /* Of each part, in an MCU. */
    int part_count;
    unsigned unit_length; /* In coefficients or samples. */
    const uint8_t *bytes;
    uint64_t end_bit;
} Counter;

static bool skip_unit(const Counter *counter, BitReader *bits, const HuffmanDecoder decoders[2])
{
    for (unsigned k = 0; k < counter->unit_length;) {
        Symbol symbol = read_symbol(bits, &decoders[k ? TABLE_AC : TABLE_DC]);
        if (!symbol)
            return false;
        k += symbol_advance(symbol);
    }
    return bit_position(bits, counter->bytes) <= counter->end_bit;
}

static bool skip_mcu(const Counter *counter, BitReader *bits)
{
    for (int part = 0; part < counter->part_count; part++)
        for (int unit = 0; unit < counter->units[part]; unit++)
            if (!skip_unit(counter, bits, counter->decoders[part]))
                return false;
    return true;
}

static void prepare_parts(Counter *counter, const Frame *frame, const CodedScan *scan)
{
    counter->part_count = scan->header.part_count;
    counter->unit_length = frame->process == PROCESS_SEQUENTIAL ? BLOCK_SIZE : 1;
    for (int part = 0; part < counter->part_count; part++) {
        const Component *component = &frame->components[scan->header.parts[part].component];
        counter->units[part] = counter->part_count > 1 ? component->h * component->v : 1;
        for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++)
            jfif_huffman_decoder_build(&counter->decoders[part][kind], &scan->huffman[part][kind],
                                       kind, false);
    }
}

/* Counts up to `most`. Only the last restart interval is read: markers vouch for the others. Gives
 * no MCUs if memory runs out. */
static McuCount count_mcus(const ScanSource *source, const CodedScan *scan, int64_t most,
                           const JfifThreads *threads)
{
    ScanData data = scan_data(source->data, &scan->extent);
    int last = data.extent.segment_count - 1, interval = scan->header.restart_interval;
    Counter *counter = jfif_new_object(sizeof *counter);
    if (!counter)
        return (McuCount){0};
    prepare_parts(counter, source->frame, scan);
    counter->bytes = data.bytes;
    counter->end_bit = segment_end_bit(&data, last);

    int64_t mcus = (int64_t)last * interval, end = interval ? mcus + interval : most;
    uint64_t reached = segment_start(&data, last) * 8;
    BitReader bits = bit_reader_at(data.bytes, reached);
    for (; mcus < end && mcus < most && !jfif_is_stopped(threads) && skip_mcu(counter, &bits);
         mcus++)
        reached = bit_position(&bits, data.bytes);
    McuCount count = {mcus < most ? mcus : most, (size_t)(counter->end_bit - reached) / 8};
    jfif_free_object(counter);
    return count;
}

typedef struct {
    ScanSource source;
    const CodedScan *scan;
} LocatedScan;

static LocatedScan latest_scan(const Picture *picture)
{
    const CodedFrame *frame = picture_frame(picture, picture->frame_count - 1);
    return (LocatedScan){{&frame->header, &picture->data, NULL},
                         frame_scan(picture, frame, frame->scan_count - 1)};
}

/* Whether the data holds every MCU, and how many bytes more. */
static bool holds_every_mcu(LocatedScan at, const JfifThreads *threads, size_t *spare_bytes)
{
    if (!can_count_mcus(at.source.frame, &at.scan->header))
        return false;
    int64_t mcus = scan_mcus(at.source.frame, &at.scan->header);
    McuCount count = count_mcus(&at.source, at.scan, mcus, threads);
    *spare_bytes = count.spare_bytes;
    return count.mcus == mcus;
}

static bool ends_with_its_last_mcu(LocatedScan at, const JfifThreads *threads)
{
    size_t spare_bytes;
    return holds_every_mcu(at, threads, &spare_bytes) && !spare_bytes;
}

/* A table's first code is all zeros. In the standard luma AC table, a run of those means -1 in
 * every coefficient, which no photo has. In a table made for a flat picture it may well be EOB. */
static bool zeros_mean_noise(LocatedScan at)
{
    const Frame *frame = at.source.frame;
    if (frame->process != PROCESS_SEQUENTIAL || frame->arithmetic)
        return false;
    for (int part = 0; part < at.scan->header.part_count; part++)
        if (at.scan->huffman[part][TABLE_AC].symbols[0] != 0)
            return true;
    return false;
}

void jfif_drop_zero_padding(Picture *picture, const JfifThreads *threads)
{
    /* A few zero bytes are kept, since the last blocks of a whole picture can end in zero bits. */
    enum { LONG_RUN = 16, KEPT = 4 };
    LocatedScan at = latest_scan(picture);
    size_t zeros = jfif_count_final_zeros(&picture->data, &at.scan->extent);
    if (zeros < LONG_RUN)
        return;
    /* The zeros are data if two of these hold: they decode to something plausible, a marker follows
     * them, and they end exactly with the last MCU. */
    int signs = !zeros_mean_noise(at) + at.scan->extent.closed;
    if (signs == 0 || (signs == 1 && !ends_with_its_last_mcu(at, threads)))
        jfif_drop_final_bytes(&picture->data, zeros - KEPT);
}

/* So near to 65535 that no real picture has this height. */
enum { OBVIOUS_STAND_IN = 65000 };

/* Video never has such a shape, so a frame that has lost a packet cannot change size. */
bool jfif_is_stand_in_height(const Frame *frame)
{
    enum { TALLER_THAN_VIDEO = 4096 };
    return frame->height == 0 || frame->height >= OBVIOUS_STAND_IN ||
           (frame->height > TALLER_THAN_VIDEO && frame->height > 2 * frame->width);
}

int jfif_count_height(const Picture *picture, const JfifThreads *threads)
{
    const CodedFrame *coded = picture_frame(picture, 0);
    const CodedScan *scan = frame_scan(picture, coded, 0);
    Frame frame = coded->header;
    if (!can_count_mcus(&frame, &scan->header))
        return coded->header.height;
    frame.height = frame.height ? frame.height : MAX_DIMENSION;
    int64_t declared = scan_mcus(&frame, &scan->header);
    int64_t mcus =
        count_mcus(&(ScanSource){&frame, &picture->data, NULL}, scan, declared, threads).mcus;
    int columns = scan_columns(&frame, &scan->header);
    bool ends_with_a_row = mcus % columns == 0 && scan->extent.closed;
    bool is_obvious = coded->header.height == 0 || frame.height >= OBVIOUS_STAND_IN;
    if (mcus < columns || mcus == declared || !(ends_with_a_row || is_obvious))
        return coded->header.height;
    /* A partial row means that the page was cut short. Rounding up makes the scan short of data, so
     * it is flagged. */
    int rows = (int)(mcus / columns) + !ends_with_a_row;
    int units_down =
        scan->header.part_count > 1 ? 1 : frame.components[scan->header.parts[0].component].v;
    return min_int(rows * unit_side(&frame) * frame.max_v / units_down, frame.height);
}

bool jfif_has_all_data(const Picture *picture, const JfifThreads *threads)
{
    size_t spare_bytes;
    LocatedScan at = latest_scan(picture);
    return !picture->lacks_scans &&
           (at.scan->extent.closed || holds_every_mcu(at, threads, &spare_bytes));
}
