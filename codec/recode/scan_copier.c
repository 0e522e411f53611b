#include "recode/scan_copier.h"

#include "recode/headers.h"

typedef struct {
    ByteBuffer *out;
    const Kernels *kernels;
    const PictureBlocks *checked;
    /* What the segments so far have set. */
    const HuffmanTable *huffman[2][TABLE_SLOTS];
    int restart_interval;
} Copier;

static void write_entropy_tables(Copier *copier, const Frame *frame, const CodedScan *scan)
{
    for (int p = 0; p < scan->header.part_count; p++) {
        for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++) {
            if (!scan_uses_tables(frame, &scan->header, kind))
                continue;
            int slot =
                kind == TABLE_DC ? scan->header.parts[p].dc_table : scan->header.parts[p].ac_table;
            const HuffmanTable *table = &scan->huffman[p][kind],
                               **written = &copier->huffman[kind][slot];
            if (frame->arithmetic) {
                jfif_write_dac(copier->out, kind, slot, scan->conditioning[p][kind]);
            } else if (!*written || memcmp(*written, table, sizeof *table) != 0) {
                jfif_write_dht(copier->out, kind, slot, table);
                *written = table;
            }
        }
    }
}

static void write_stuffed(const Copier *copier, const uint8_t *bytes, size_t size)
{
    uint8_t *room = size ? jfif_buffer_room(copier->out, 2 * size) : NULL;
    if (room)
        copier->out->size += (size_t)(copier->kernels->stuff(room, bytes, size) - room);
}

/* In a sound scan, each interval is one segment. A damaged one keeps its restart markers as they
 * came, for the next decoder to find its way by. */
static void write_data(const Copier *copier, const Frame *frame, const Scan *scan, ScanData data)
{
    const PictureBlocks *checked = copier->checked;
    int count = data.extent.segment_count;
    int64_t intervals =
        scan->restart_interval ? (scan_mcus(frame, scan) - 1) / scan->restart_interval + 1 : 1;
    if (checked->is_sound && intervals < count)
        count = (int)intervals;
    size_t last_end = (size_t)((checked->end_bit + 7) / 8);
    for (int i = 0; i < count; i++) {
        size_t start = segment_start(&data, i), end = segment_end_byte(&data, i);
        if (checked->is_sound && last_end > start && last_end < end)
            end = last_end;
        write_stuffed(copier, data.bytes + start, end - start);
        if (i + 1 < count && is_restart(data.segments[i].marker))
            jfif_write_marker(copier->out, data.segments[i].marker);
    }
}

static void copy_frame(Copier *copier, const Picture *picture, const CodedFrame *coded,
                       Frame header)
{
    ByteBuffer *out = copier->out;
    if (header.process != PROCESS_LOSSLESS)
        jfif_write_quant_tables(out, &header, coded->quant);
    if (picture->hierarchical && (coded->expand_across || coded->expand_down)) {
        jfif_begin_segment(out, MARKER_EXP, 1);
        jfif_buffer_put8(out, coded->expand_across << 4 | coded->expand_down);
    }
    jfif_write_frame(out, MARKER_SOF0 + frame_sof(&header), &header);
    for (int i = 0; i < coded->scan_count; i++) {
        const CodedScan *scan = frame_scan(picture, coded, i);
        if (scan->header.restart_interval != copier->restart_interval)
            jfif_write_dri(out, scan->header.restart_interval);
        copier->restart_interval = scan->header.restart_interval;
        write_entropy_tables(copier, &header, scan);
        jfif_write_scan(out, &header, &scan->header);
        write_data(copier, &header, &scan->header, scan_data(&picture->data, &scan->extent));
    }
}

void jfif_copy_scans(ByteBuffer *out, const RecodingPlan *plan, const PictureBlocks *checked)
{
    const Picture *picture = plan->picture;
    Copier copier = {out, plan->coding.kernels, checked};
    if (picture->hierarchical)
        jfif_write_frame(out, MARKER_DHP, &picture->outline);
    for (int i = 0; i < picture->frame_count; i++) {
        const CodedFrame *coded = picture_frame(picture, i);
        copy_frame(&copier, picture, coded, i == 0 ? plan->frame : coded->header);
    }
}
