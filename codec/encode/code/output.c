/* SPDX-License-Identifier: MIT */
#include "encode/code/output.h"

#include "base/parallel.h"

static Piece *piece_at(const Output *output, int index)
{
    return (Piece *)output->memory.data + index;
}

void jfif_output_start(Output *output, const Coding *coding)
{
    *output = (Output){.memory = output->memory, .coding = *coding};
}

void jfif_output_free(Output *output)
{
    for (int i = 0; i < (int)(output->memory.capacity / sizeof(Piece)); i++) {
        jfif_scratch_free(&piece_at(output, i)->header.memory);
        jfif_coded_bits_free(&piece_at(output, i)->bits);
    }
    jfif_scratch_free(&output->memory);
}

Piece *jfif_output_add(Output *output, int count)
{
    if (!jfif_scratch_grow(&output->memory, (size_t)output->count + (size_t)count, sizeof(Piece)))
        return NULL;
    Piece *first = piece_at(output, output->count);
    for (Piece *piece = first; piece < first + count; piece++) {
        buffer_clear(&piece->header);
        jfif_coded_bits_clear(&piece->bits);
        piece->runs_on = false;
    }
    output->count += count;
    return first;
}

void jfif_output_restart_interval(Output *output, Piece *piece, const Scan *scan)
{
    if (scan->restart_interval != output->restart_interval)
        jfif_write_dri(&piece->header, scan->restart_interval);
    output->restart_interval = scan->restart_interval;
}

void jfif_output_scan_header(const Output *output, Piece *piece, const Frame *frame,
                             const Scan *scan, const ScanTables *tables)
{
    const bool uses[2] = {scan_uses_tables(frame, scan, TABLE_DC),
                          scan_uses_tables(frame, scan, TABLE_AC)};
    int first = scan->parts[0].dc_table, last = scan->parts[scan->part_count - 1].dc_table;
    if (frame->arithmetic)
        jfif_write_default_dac(&piece->header, uses, first, last);
    else if (output->coding.optimal_huffman || !output->omit_standard_tables)
        for (int slot = first; slot <= last; slot++)
            for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++)
                if (uses[kind])
                    jfif_write_dht(&piece->header, kind, slot, &tables->of[kind][slot]);
    jfif_write_scan(&piece->header, frame, scan);
}

static void join_piece(void *context, int index, int worker)
{
    (void)worker;
    const Output *output = context;
    Piece *piece = piece_at(output, index);
    jfif_coded_bits_prepend(&piece->bits, piece->earlier);
    if (!piece->runs_on && piece->bits.pending_count)
        jfif_coded_bits_pad(&piece->bits);
    piece->size =
        piece->header.size + jfif_coded_bits_stuffed_size(&piece->bits, output->coding.kernels);
}

size_t jfif_output_finish(Output *output)
{
    Piece *end = jfif_output_add(output, 1);
    if (!end)
        return 0;
    jfif_write_marker(&end->header, MARKER_EOI);
    BitWriter leftover = {0};
    for (Piece *piece = piece_at(output, 0); piece <= end; piece++) {
        piece->earlier = leftover;
        leftover =
            piece->runs_on ? jfif_coded_bits_leftover(&piece->bits, leftover) : (BitWriter){0};
    }
    jfif_parallel_for(&output->coding.threads, output->count, join_piece, output);
    size_t size = 0;
    for (Piece *piece = piece_at(output, 0); piece <= end; piece++) {
        if (piece->header.failed || coded_bits_failed(&piece->bits))
            return 0;
        piece->offset = size;
        size += piece->size;
    }
    return size;
}

size_t jfif_output_header_size(const Output *output)
{
    size_t size = 0;
    for (int i = 0; i < output->count; i++)
        size += piece_at(output, i)->header.size;
    return size;
}

static void write_piece(void *context, int index, int worker)
{
    (void)worker;
    const Output *output = context;
    const Piece *piece = piece_at(output, index);
    uint8_t *out = output->destination + piece->offset;
    if (piece->header.size)
        memcpy(out, buffer_data(&piece->header), piece->header.size);
    jfif_coded_bits_write(&piece->bits, out + piece->header.size, output->coding.kernels);
}

void jfif_output_write(Output *output, uint8_t *destination)
{
    output->destination = destination;
    jfif_parallel_for(&output->coding.threads, output->count, write_piece, output);
}
