/* SPDX-License-Identifier: MIT */
#include "syntax/frame.h"

static JfifStatus check_precision(const Frame *frame, bool any_process, JfifMessage *message)
{
    bool valid = any_process || frame->process == PROCESS_LOSSLESS
                     ? frame->precision >= 2 && frame->precision <= 16
                     : frame->precision == 8 || frame->precision == 12;
    return valid ? JFIF_OK
                 : jfif_fail(message, JFIF_BAD_HEADER, "a precision of %d bits is not valid here",
                             frame->precision);
}

static JfifStatus parse_components(Frame *frame, const uint8_t *fields, JfifMessage *message)
{
    for (int c = 0; c < frame->component_count; c++, fields += 3) {
        Component component = {fields[0], fields[1] >> 4, fields[1] & 15, fields[2]};
        if (component.h < 1 || component.h > 4 || component.v < 1 || component.v > 4)
            return jfif_fail(message, JFIF_BAD_HEADER, "sampling factors %dx%d are not from 1 to 4",
                             component.h, component.v);
        if (component.quant_table > 3 && frame->process != PROCESS_LOSSLESS)
            return jfif_fail(message, JFIF_BAD_HEADER, "there is no quantisation table %d",
                             component.quant_table);
        if (frame->component_count == 1)
            component.h = component.v = 1;
        frame->components[c] = component;
        frame->max_h = max_int(frame->max_h, component.h);
        frame->max_v = max_int(frame->max_v, component.v);
    }
    return JFIF_OK;
}

JfifStatus jfif_parse_frame(Frame *frame, int code, JfifBytes payload, JfifMessage *message)
{
    const uint8_t *fields = payload.data;
    if (payload.size < 6 || payload.size < 6 + 3 * (size_t)fields[5])
        return jfif_fail(message, JFIF_BAD_HEADER, "the frame header is too short");
    int sof = code == MARKER_DHP ? PROCESS_SEQUENTIAL : code - MARKER_SOF0;
    *frame = (Frame){
        .process = sof == 0 ? PROCESS_SEQUENTIAL : (Process)(sof & 3),
        .baseline = sof == 0,
        .differential = sof & SOF_DIFFERENTIAL,
        .arithmetic = sof & SOF_ARITHMETIC,
        .precision = fields[0],
        .height = load_be16(fields + 1),
        .width = load_be16(fields + 3),
        .component_count = fields[5],
    };
    if (frame->component_count < 1 || frame->component_count > MAX_COMPONENTS)
        return jfif_fail(message, JFIF_UNSUPPORTED, "pictures with %d components are not supported",
                         frame->component_count);
    if (frame->width == 0)
        return jfif_fail(message, JFIF_BAD_HEADER, "the picture's width is 0");
    JfifStatus status = check_precision(frame, code == MARKER_DHP, message);
    return status == JFIF_OK ? parse_components(frame, fields + 6, message) : status;
}

/* Ids can repeat, so each component matches once. */
static int find_component(const Frame *frame, int id, unsigned taken)
{
    for (int c = 0; c < frame->component_count; c++)
        if (frame->components[c].id == id && !(taken >> c & 1))
            return c;
    return -1;
}

static JfifStatus check_lossless_scan(const Scan *scan, const Frame *frame, JfifMessage *message)
{
    if (!frame->differential && (scan->first < 1 || scan->first > 7))
        return jfif_fail(message, JFIF_BAD_HEADER, "there is no predictor %d", scan->first);
    if (scan->low_bit >= frame->precision)
        return jfif_fail(message, JFIF_BAD_HEADER, "a point transform of %d leaves none of %d bits",
                         scan->low_bit, frame->precision);
    if (scan->restart_interval % scan_columns(frame, scan))
        return jfif_fail(message, JFIF_BAD_HEADER,
                         "a lossless restart interval of %d MCUs is not whole rows",
                         scan->restart_interval);
    return JFIF_OK;
}

/* T.81 G.1.1.1 */
static JfifStatus check_progressive_scan(const Scan *scan, JfifMessage *message)
{
    bool band_valid = scan->first == 0
                          ? scan->last == 0
                          : scan->first <= scan->last && scan->last < 64 && scan->part_count == 1;
    bool bits_valid =
        scan->low_bit <= 13 && (!scan->high_bit || scan->high_bit == scan->low_bit + 1);
    if (band_valid && bits_valid)
        return JFIF_OK;
    return jfif_fail(message, JFIF_BAD_HEADER,
                     "a progressive scan has impossible values: Ss=%d Se=%d Ah=%d Al=%d",
                     scan->first, scan->last, scan->high_bit, scan->low_bit);
}

JfifStatus jfif_parse_scan(Scan *scan, const Frame *frame, JfifBytes payload, JfifMessage *message)
{
    int count = payload.size ? payload.data[0] : 0;
    if (count < 1 || count > frame->component_count || payload.size < 4 + 2 * (size_t)count)
        return jfif_fail(message, JFIF_BAD_HEADER, "a scan header has a wrong size");
    const uint8_t *fields = payload.data + 1;
    unsigned taken = 0;
    scan->part_count = count;
    for (int p = 0; p < count; p++, fields += 2) {
        int c = find_component(frame, fields[0], taken);
        /* Some writers number the components differently in the two headers. */
        if (c < 0 && count == frame->component_count && !(taken >> p & 1))
            c = p;
        if (c < 0)
            return jfif_fail(message, JFIF_BAD_HEADER, "a scan names an unknown component, %d",
                             fields[0]);
        taken |= 1U << c;
        scan->parts[p] = (ScanPart){c, fields[1] >> 4, fields[1] & 15};
    }
    /* Real sequential files have junk in Ss, Se, Ah and Al. */
    bool sequential = frame->process == PROCESS_SEQUENTIAL;
    scan->first = sequential ? 0 : fields[0];
    scan->last = sequential ? 63 : fields[1];
    scan->high_bit = frame->process == PROCESS_PROGRESSIVE ? fields[2] >> 4 : 0;
    scan->low_bit = sequential ? 0 : fields[2] & 15;
    if (frame->process == PROCESS_LOSSLESS)
        return check_lossless_scan(scan, frame, message);
    return sequential ? JFIF_OK : check_progressive_scan(scan, message);
}

void jfif_write_frame(ByteBuffer *out, int code, const Frame *frame)
{
    jfif_begin_segment(out, code, 6 + 3 * (size_t)frame->component_count);
    jfif_buffer_put8(out, frame->precision);
    jfif_buffer_put16(out, frame->height);
    jfif_buffer_put16(out, frame->width);
    jfif_buffer_put8(out, frame->component_count);
    for (int c = 0; c < frame->component_count; c++) {
        const Component *component = &frame->components[c];
        jfif_buffer_put8(out, component->id);
        jfif_buffer_put8(out, component->h << 4 | component->v);
        jfif_buffer_put8(out, code == MARKER_DHP ? 0 : component->quant_table);
    }
}

void jfif_write_scan(ByteBuffer *out, const Frame *frame, const Scan *scan)
{
    jfif_begin_segment(out, MARKER_SOS, 4 + 2 * (size_t)scan->part_count);
    jfif_buffer_put8(out, scan->part_count);
    for (int p = 0; p < scan->part_count; p++) {
        jfif_buffer_put8(out, frame->components[scan->parts[p].component].id);
        jfif_buffer_put8(out, scan->parts[p].dc_table << 4 | scan->parts[p].ac_table);
    }
    jfif_buffer_put8(out, scan->first);
    jfif_buffer_put8(out, scan->last);
    jfif_buffer_put8(out, scan->high_bit << 4 | scan->low_bit);
}

const char *jfif_process_name(const Frame *frame, bool is_hierarchical)
{
    static const char *const names[][2] = {
        [PROCESS_SEQUENTIAL] = {"extended sequential", "arithmetic sequential"},
        [PROCESS_PROGRESSIVE] = {"progressive", "arithmetic progressive"},
        [PROCESS_LOSSLESS] = {"lossless", "arithmetic lossless"}};
    return is_hierarchical   ? "hierarchical"
           : frame->baseline ? "baseline"
                             : names[frame->process][frame->arithmetic];
}
