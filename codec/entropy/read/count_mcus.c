#include "entropy/read/count_mcus.h"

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
                                       kind);
    }
}

McuCount jfif_count_mcus(const ScanSource *source, const CodedScan *scan, int64_t most,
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
