#include "entropy/read/frame_reader.h"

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
    const Frame *frame = &coefficients->frame;
    coefficients->top = top;
    for (int i = 0; i < reader->scan_count; i++) {
        ScanReader *scan_reader = &((OpenScan *)reader->scans.data)[i].reader;
        const Scan *scan = scan_reader->scan;
        /* In a scan of one component, each data unit is an MCU (T.81 A.2.2). */
        int each = scan->part_count > 1 ? 1 : frame->components[scan->parts[0].component].v;
        int end = min_int((top + coefficients->rows) * each, scan_rows(frame, scan));
        for (int row = top * each; row < end; row++)
            if (!read_row(&reader->reading, scan_reader, coefficients, row))
                return false;
    }
    return true;
}
