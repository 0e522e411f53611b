/* SPDX-License-Identifier: MIT */
#include "recode/headers.h"

#include "syntax/app_segments.h"

static ModelMarks marks_for(const RecodingPlan *plan, const AppSegments *source)
{
    /* Decoders recognise packed components by the absence of both segments. */
    if (plan->picture->packing != PACKING_NONE)
        return (ModelMarks){0};
    ModelMarks marks = jfif_model_marks(plan->model, plan->frame.process == PROCESS_LOSSLESS);
    /* Some readers invert CMYK only if there is an Adobe segment, so none is added. */
    marks.has_adobe &= plan->model != JFIF_MODEL_CMYK || source->has_adobe;
    return marks;
}

void jfif_write_opening(ByteBuffer *out, const RecodingPlan *plan, const VideoFrame *frame,
                        int index, const AppSegments *source, const JfifRecoderInput *input)
{
    JfifRecoderInput own = index == 0 ? *input : (JfifRecoderInput){.density = input->density};
    bool is_upside_down = plan->rearrangement.turn.mirrors_y;
    jfif_write_marker(out, MARKER_SOI);
    jfif_write_app_segments(out, input->are_complete ? (ModelMarks){0} : marks_for(plan, source),
                            own.density, &own.thumbnail, own.segments);
    if (frame->fields)
        jfif_write_polarity(out, (frame->fields == JFIF_FIELDS_BOTTOM_FIRST) ^ (index > 0) ^
                                     is_upside_down);
    if (plan->picture->limited_range && !input->are_complete)
        jfif_write_limited_range_comment(out);
    /* See jfif_has_reversible_transform(). */
    if (plan->picture->packing == PACKING_REVERSIBLE)
        jfif_write_dht(out, TABLE_AC, 0, &jfif_standard_huffman[TABLE_AC][0]);
}

/* Luma keeps a slot to itself if it had one, as simple decoders expect. */
void jfif_write_quant_tables(ByteBuffer *out, Frame *frame, const QuantTable *tables)
{
    const Frame old = *frame;
    int slots = 0;
    for (int c = 0; c < frame->component_count; c++) {
        int twin = c == 0 || old.components[c].quant_table == old.components[0].quant_table ? 0 : 1;
        while (twin < c && memcmp(&tables[twin], &tables[c], sizeof *tables) != 0)
            twin++;
        if (twin == c)
            jfif_write_dqt(out, slots, &tables[c]);
        frame->components[c].quant_table =
            twin == c ? slots++ : frame->components[twin].quant_table;
    }
}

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
        copier->out->size += (size_t)(copier->kernels->entropy.stuff(room, bytes, size) - room);
}

/* In a sound scan, each interval is one segment. A damaged scan keeps its restart markers as they
 * came, so that the next decoder can resynchronise. */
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
