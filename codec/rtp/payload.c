/* SPDX-License-Identifier: MIT */
#include "rtp/payload.h"

#include "base/zigzag.h"
#include "syntax/app_segments.h"

enum { HAS_RESTARTS = 64, STEP_COUNT = 64 };

/* Bit i of `wide` says that table i has 16 bits to a step. */
static void parse_tables(PayloadTables *tables, JfifBytes bytes, int wide)
{
    for (; tables->count < 3; tables->count++) {
        size_t size = 1 + (size_t)(wide >> tables->count & 1);
        if (bytes.size < size * STEP_COUNT)
            return;
        for (size_t k = 0; k < STEP_COUNT; k++)
            tables->of[tables->count].steps[k] =
                (uint16_t)(size == 2 ? load_be16(bytes.data + 2 * k) : bytes.data[k]);
        bytes = skip_bytes(bytes, size * STEP_COUNT);
    }
}

bool jfif_opens_frame(const JfifPacket *packet)
{
    return packet->payload.size >= 4 && is_all_zero(packet->payload.data + 1, 3);
}

bool jfif_parse_payload(Payload *payload, JfifBytes bytes)
{
    if (bytes.size < 8)
        return false;
    const uint8_t *fields = bytes.data;
    payload->offset = (uint32_t)(fields[1] << 16 | load_be16(fields + 2));
    payload->format =
        (PayloadFormat){fields[4] % HAS_RESTARTS, fields[5], 8 * fields[6], 8 * fields[7]};
    payload->format.field = fields[0] <= JFIF_RTP_LONE_FIELD ? fields[0] : JFIF_RTP_PROGRESSIVE;
    payload->tables.count = 0;
    bytes = skip_bytes(bytes, 8);
    if (fields[4] >= HAS_RESTARTS) {
        if (bytes.size < 4)
            return false;
        payload->format.restart_interval = load_be16(bytes.data);
        bytes = skip_bytes(bytes, 4);
    }
    if (payload->format.q >= FIRST_Q_IN_BAND && payload->offset == 0) {
        if (bytes.size < 4 || (size_t)load_be16(bytes.data + 2) > bytes.size - 4)
            return false;
        size_t size = (size_t)load_be16(bytes.data + 2);
        parse_tables(&payload->tables, (JfifBytes){bytes.data + 4, size}, bytes.data[1]);
        bytes = skip_bytes(bytes, 4 + size);
    }
    payload->data = bytes;
    return true;
}

PayloadTables jfif_tables_for_q(int q)
{
    PayloadTables tables = {2};
    int quality = clamp_int(q, 1, 99), percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
    for (int i = 0; i < 2; i++)
        for (int k = 0; k < STEP_COUNT; k++)
            tables.of[i].steps[k] = (uint16_t)clamp_int(
                (jfif_standard_quant[i][zigzag_to_row_order[k]] * percent + 50) / 100, 1, 255);
    return tables;
}

JfifBytes jfif_onvif_segments(JfifBytes extension)
{
    enum { HEAD = 4, REPLAY_SIZE = 16 };
    /* A recording's time comes first, in the same extension (6.3). */
    if (extension.size >= REPLAY_SIZE && starts_with(extension, "\xab\xac", 2))
        extension = skip_bytes(extension, REPLAY_SIZE);
    bool has_segments = extension.size >= HEAD && (starts_with(extension, "\xff\xd8", 2) ||
                                                   starts_with(extension, "\xff\xff", 2));
    return has_segments ? skip_bytes(extension, HEAD) : (JfifBytes){0};
}

/* The next whole segment's code, or MARKER_NONE. */
static int take_segment(JfifBytes *rest, JfifBytes *payload)
{
    int code = jfif_take_marker(rest);
    while (code != MARKER_NONE && !has_length(code))
        code = jfif_take_marker(rest);
    return code != MARKER_NONE && jfif_take_payload(rest, payload) ? code : MARKER_NONE;
}

Overrides jfif_parse_overrides(JfifBytes segments)
{
    Overrides overrides = {segments};
    JfifBytes payload;
    for (int code; (code = take_segment(&segments, &payload)) != MARKER_NONE;) {
        Frame frame;
        overrides.has_quant |= code == MARKER_DQT;
        overrides.has_scan |= code == MARKER_SOS;
        if (is_frame_start(code) &&
            jfif_parse_frame(&frame, code, payload, &(JfifMessage){{0}}) == JFIF_OK)
            overrides.frame = frame;
    }
    return overrides;
}

enum { SIDE_RANGE = 2048 };

/* Senders round a side either way to eighths, and write 0 or its low 8 bits if it is too long. So
 * 2562 may read as 0, 512 or 520. */
static bool could_stand_for(int stated, int side)
{
    return side > 0 && (!stated || stated == side / 8 * 8 % SIDE_RANGE ||
                        stated == div_ceil(side, 8) * 8 % SIDE_RANGE);
}

bool jfif_frame_of_format(Frame *frame, const PayloadFormat *format, const PayloadTables *tables,
                          int width, int height)
{
    bool agrees = could_stand_for(format->width, width) && could_stand_for(format->height, height);
    int last_table = tables->count ? tables->count - 1 : 1;
    width = agrees || !format->width ? width : format->width;
    height = agrees || !format->height ? height : format->height;
    *frame = (Frame){PROCESS_SEQUENTIAL,
                     .baseline = true,
                     .precision = 8,
                     width ? width : SIDE_RANGE,
                     height ? height : SIDE_RANGE,
                     3,
                     {{1, 2, format->type ? 2 : 1, 0},
                      {2, 1, 1, min_int(1, last_table)},
                      {3, 1, 1, min_int(2, last_table)}}};
    for (int i = 0; i < tables->count * STEP_COUNT; i++)
        frame->baseline &= tables->of[i / STEP_COUNT].steps[i % STEP_COUNT] <= 255;
    return agrees;
}

/* Those with this code, or with MARKER_NONE all that may come before the frame header. */
static void copy_segments(ByteBuffer *out, JfifBytes segments, int wanted)
{
    JfifBytes payload;
    for (int code; (code = take_segment(&segments, &payload)) != MARKER_NONE;) {
        if (code == wanted || (!wanted && !is_frame_start(code) && code != MARKER_SOS)) {
            jfif_begin_segment(out, code, payload.size);
            jfif_buffer_append(out, payload.data, payload.size);
        }
    }
}

/* A later table replaces an earlier one, so the overrides need only come last. */
void jfif_write_payload_header(ByteBuffer *out, const PayloadFormat *format,
                               const PayloadTables *tables, const Overrides *overrides)
{
    const Frame *frame = &overrides->frame;
    jfif_write_marker(out, MARKER_SOI);
    if (format->field)
        jfif_write_polarity(out, format->field == JFIF_RTP_ODD_FIELD);
    for (int i = 0; i < tables->count; i++)
        jfif_write_dqt(out, i, &tables->of[i]);
    if (format->restart_interval)
        jfif_write_dri(out, format->restart_interval);
    for (int i = 0; i < 4; i++)
        jfif_write_dht(out, (TableKind)(i % 2), i / 2, &jfif_standard_huffman[i % 2][i / 2]);
    copy_segments(out, overrides->segments, MARKER_NONE);
    jfif_write_frame(out, MARKER_SOF0 + frame_sof(frame), frame);
    if (overrides->has_scan)
        copy_segments(out, overrides->segments, MARKER_SOS);
    else
        jfif_write_scan(
            out, frame,
            &(Scan){frame->component_count, {{0}, {1, 1, 1}, {2, 1, 1}, {3, 1, 1}}, .last = 63});
}
