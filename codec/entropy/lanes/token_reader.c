#include "entropy/lanes/token_reader.h"

#include "base/assert.h"

TokenSource jfif_token_source(TokenReader *reader, const ScanSource *from, const CodedScan *scan,
                              LossListener listener)
{
    const Scan *header = &scan->header;
    ScanData data = scan_data(from->data, &scan->extent);
    TokenSource source = {
        .machine = &reader->machine,
        .kernels = from->kernels,
        .threads.count = 1,
        .restart_interval = header->restart_interval,
        .cursor.bit = segment_start(&data, 0) * 8,
        .cursor.intervals = jfif_first_interval(data, from->frame, header, listener),
    };
    const BlockDecoders *of_slot[MAX_MACHINE_SLOTS];
    int slots = 0;
    for (int p = 0; p < header->part_count; p++) {
        const Component *component = &from->frame->components[header->parts[p].component];
        const BlockDecoders *decoders = jfif_decoders_for_part(reader->decoders, scan->huffman, p);
        source.slot_ends[p] = slots + (header->part_count > 1 ? component->h * component->v : 1);
        ASSERT(source.slot_ends[p] <= MAX_MACHINE_SLOTS);
        while (slots < source.slot_ends[p])
            of_slot[slots++] = decoders;
    }
    jfif_token_machine_build(&reader->machine, of_slot, slots);
    return source;
}
