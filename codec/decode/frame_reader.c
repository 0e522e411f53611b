#include "decode/frame_reader.h"

#include "decode/scan_damage.h"
#include "pixel/prediction.h"

typedef struct {
    ScanReader reader;
    ScanDamage damage;
    Scratch memory;
} OpenScan;

void jfif_frame_reader_free(FrameReader *reader)
{
    OpenScan *scans = reader->scans.data;
    for (size_t i = 0; i < reader->scans.capacity / sizeof *scans; i++)
        jfif_scratch_free(&scans[i].memory);
    jfif_scratch_free(&reader->scans);
    jfif_scratch_free(&reader->unit_memory);
    jfif_scratch_free(&reader->row_memory);
}

static bool open_scans(FrameReader *reader, const Rendering *rendering, const CodedFrame *frame,
                       unsigned needs_ac)
{
    OpenScan *scans = jfif_scratch_grow(&reader->scans, (size_t)frame->scan_count, sizeof *scans);
    ScanSource source = {&frame->header, &rendering->picture->data, rendering->kernels};
    reader->scan_count = 0;
    for (int i = 0; scans && i < frame->scan_count; i++) {
        const CodedScan *coded = frame_scan(rendering->picture, frame, i);
        const Scan *scan = &coded->header;
        if (frame->header.process == PROCESS_PROGRESSIVE && scan->first > 0 &&
            !(needs_ac >> scan->parts[0].component & 1))
            continue;
        for (int p = 0; p < scan->part_count; p++)
            reader->lossless[scan->parts[p].component].scan = scan;
        OpenScan *open = &scans[reader->scan_count++];
        open->damage = (ScanDamage){rendering->damage, &frame->header, scan};
        if (!jfif_scan_reader_start(&open->reader, &open->memory, &source, coded,
                                    jfif_damage_listener(&open->damage)))
            return false;
    }
    return scans;
}

bool jfif_frame_reader_start(FrameReader *reader, const Rendering *rendering,
                             const CodedFrame *frame, unsigned needs_ac)
{
    /* Stands in for a component whose scan never came, and makes it mid-grey. */
    static const Scan missing_scan = {.first = 1};
    const Frame *header = &frame->header;
    size_t width = (size_t)header->width;
    reader->rendering = rendering;
    reader->frame = header;
    reader->strip_mcu_rows = 8 / unit_side(header);
    uint16_t *rows =
        jfif_scratch_reserve(&reader->row_memory, width * 2 * MAX_COMPONENTS, sizeof *rows);
    if (!rows || !jfif_units_reserve(&reader->units, &reader->unit_memory, header,
                                     mcus_across(header), reader->strip_mcu_rows))
        return false;
    for (int c = 0; c < MAX_COMPONENTS; c++, rows += 2 * width) {
        reader->lossless[c].scan = &missing_scan;
        reader->lossless[c].rows[0] = rows;
        reader->lossless[c].rows[1] = rows + width;
    }
    jfif_frame_reader_clear(reader);
    return open_scans(reader, rendering, frame, needs_ac);
}

void jfif_frame_reader_clear(const FrameReader *reader)
{
    jfif_units_clear(&reader->units, reader->frame, reader->strip_mcu_rows);
}

static bool read_row(FrameReader *reader, ScanReader *scan_reader, int row)
{
    const Rendering *rendering = reader->rendering;
    scan_reader->arithmetic.extra_decisions = 0;
    jfif_scan_reader_read_row(scan_reader, &reader->units, row);
    return jfif_budget_spend(rendering->budget,
                             DECISION_TIME * scan_reader->arithmetic.extra_decisions) &&
           !jfif_is_stopped(&rendering->threads);
}

bool jfif_frame_reader_read_strip(FrameReader *reader, int strip)
{
    const Frame *frame = reader->frame;
    reader->units.first_mcu_row = strip * reader->strip_mcu_rows;
    for (int i = 0; i < reader->scan_count; i++) {
        ScanReader *scan_reader = &((OpenScan *)reader->scans.data)[i].reader;
        const Scan *scan = scan_reader->scan;
        int rows = reader->strip_mcu_rows *
                   (scan->part_count > 1 ? 1 : frame->components[scan->parts[0].component].v);
        for (int row = strip * rows; row < min_int((strip + 1) * rows, scan_rows(frame, scan));
             row++)
            if (!read_row(reader, scan_reader, row))
                return false;
    }
    return true;
}

const uint16_t *jfif_frame_reader_lossless_row(const FrameReader *reader, int c, int y, int *shift)
{
    const Frame *frame = reader->frame;
    const Scan *scan = reader->lossless[c].scan;
    uint16_t *const *rows = reader->lossless[c].rows;
    Prediction prediction = scan_prediction(frame, scan, c, y, rows[1 - y % 2]);
    jfif_add_prediction(rows[y % 2], unit_row(&reader->units, frame, c, y),
                        component_width(frame, c), prediction);
    *shift = scan->low_bit;
    return rows[y % 2];
}
