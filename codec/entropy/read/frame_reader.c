/* SPDX-License-Identifier: MIT */
#include "entropy/read/frame_reader.h"

static bool prepare_huffman(ScanReader *reader, Scratch *memory, const CodedScan *scan)
{
    const Frame *frame = reader->frame;
    size_t kinds = (size_t)scan_uses_tables(frame, reader->scan, TABLE_DC) +
                   (size_t)scan_uses_tables(frame, reader->scan, TABLE_AC);
    HuffmanDecoder *decoder =
        jfif_scratch_zeroed(memory, (size_t)reader->scan->part_count * kinds, sizeof *decoder);
    for (int part = 0; decoder && part < reader->scan->part_count; part++) {
        for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++) {
            if (scan_uses_tables(frame, reader->scan, kind)) {
                jfif_huffman_decoder_build(decoder, &scan->huffman[part][kind], kind, false);
                reader->huffman.decoders[part][kind] = decoder++;
            }
        }
    }
    reader->read_run = jfif_huffman_reader(frame, reader->scan, reader->kernels);
    return decoder;
}

static bool prepare_arithmetic(ScanReader *reader, Scratch *memory, const CodedScan *scan)
{
    ArithmeticModel *model = &reader->arithmetic.model;
    model->scan = reader->scan;
    memcpy(model->conditioning, scan->conditioning, sizeof model->conditioning);
    model->above_stride = above_stride(reader->frame);
    model->above = jfif_scratch_reserve(memory, MAX_COMPONENTS, model->above_stride);
    reader->read_run = jfif_read_arithmetic_run;
    return model->above;
}

static void start_interval(ScanReader *reader)
{
    const Intervals *intervals = &reader->intervals;
    if (intervals->first == intervals->mcu_count)
        return;
    memset(reader->predictors, 0, sizeof reader->predictors);
    reader->huffman.bit = segment_start(&intervals->data, intervals->segment) * 8;
    reader->huffman.blocks_to_skip = 0;
    if (reader->frame->arithmetic)
        jfif_start_arithmetic_interval(reader);
}

bool jfif_scan_reader_start(ScanReader *reader, Scratch *memory, const ScanSource *source,
                            const CodedScan *scan, LossListener listener)
{
    *reader = (ScanReader){
        .frame = source->frame,
        .scan = &scan->header,
        .kernels = source->kernels,
        .intervals = jfif_first_interval(scan_data(source->data, &scan->extent), source->frame,
                                         &scan->header, listener),
    };
    if (!(source->frame->arithmetic ? prepare_arithmetic(reader, memory, scan)
                                    : prepare_huffman(reader, memory, scan)))
        return false;
    start_interval(reader);
    return true;
}

void jfif_scan_reader_read_row(ScanReader *reader, const Coefficients *coefficients, int row)
{
    Intervals *intervals = &reader->intervals;
    int columns = scan_columns(reader->frame, reader->scan);
    int64_t row_start = (int64_t)row * columns, row_end = row_start + columns;
    McuRun run;
    run.predictors = reader->predictors;
    while (intervals->first < row_end) {
        int64_t first = intervals->first > row_start ? intervals->first : row_start;
        run.mcus = (int)((intervals->end < row_end ? intervals->end : row_end) - first);
        jfif_aim_run(&run, coefficients, reader->scan, (int)(first - row_start), row);
        int done = 0;
        Fault fault = reader->read_run(reader, &run, &done);
        if (!fault && intervals->end > row_end)
            return;
        if (!fault && !reader->frame->arithmetic)
            jfif_check_for_surplus(intervals, reader->huffman.bit);
        jfif_next_interval(intervals, fault, first + done);
        start_interval(reader);
    }
}

typedef struct {
    ScanReader reader;
    Scratch memory;
} OpenScan;

void jfif_frame_reader_free(FrameReader *reader)
{
    OpenScan *scans = reader->scans.data;
    for (size_t i = 0; i < reader->scans.capacity / sizeof *scans; i++)
        jfif_scratch_free(&scans[i].memory);
    jfif_scratch_free(&reader->scans);
}

bool jfif_frame_reader_start(FrameReader *reader, const FrameData *source, const Reading *reading)
{
    reader->reading = *reading;
    OpenScan *scans = jfif_scratch_grow(&reader->scans, (size_t)source->scan_count, sizeof *scans);
    reader->scan_count = 0;
    for (int i = 0; scans && i < source->scan_count; i++) {
        if (reading_skips(reading, source->frame, &source->scans[i].header))
            continue;
        OpenScan *open = &scans[reader->scan_count++];
        if (!jfif_scan_reader_start(&open->reader, &open->memory,
                                    &(ScanSource){source->frame, source->data, reading->kernels},
                                    &source->scans[i], reading->losses))
            return false;
    }
    return scans;
}

bool jfif_make_room_to_read(Coefficients *coefficients, const FrameData *source, int rows)
{
    if (!jfif_coefficients_reserve(coefficients, source->frame, mcus_across(source->frame), rows))
        return false;
    memcpy(coefficients->quant, source->quant, sizeof coefficients->quant);
    jfif_coefficients_clear(coefficients, 0, rows);
    return true;
}

static bool read_row(const Reading *reading, ScanReader *reader, const Coefficients *coefficients,
                     int row)
{
    reader->arithmetic.extra_decisions = 0;
    jfif_scan_reader_read_row(reader, coefficients, row);
    return (!reading->pay || reading->pay(reading->payer, reader->arithmetic.extra_decisions)) &&
           !jfif_is_stopped(reading->threads);
}

bool jfif_frame_reader_read(FrameReader *reader, Coefficients *coefficients, int top)
{
    coefficients->top = top;
    for (int i = 0; i < reader->scan_count; i++) {
        ScanReader *scan_reader = &((OpenScan *)reader->scans.data)[i].reader;
        BlockArea mcus = scan_mcus_held(coefficients, scan_reader->scan);
        for (int row = mcus.top; row < mcus.bottom; row++)
            if (!read_row(&reader->reading, scan_reader, coefficients, row))
                return false;
    }
    return true;
}
