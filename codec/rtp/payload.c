#include "rtp/payload.h"

#include "base/zigzag.h"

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

bool jfif_parse_payload(Payload *payload, JfifBytes bytes)
{
    if (bytes.size < 8)
        return false;
    const uint8_t *fields = bytes.data;
    payload->offset = (uint32_t)(fields[1] << 16 | load_be16(fields + 2));
    payload->format =
        (PayloadFormat){fields[4] % HAS_RESTARTS, fields[5], 8 * fields[6], 8 * fields[7]};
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

void jfif_write_payload_header(ByteBuffer *out, const PayloadFormat *format,
                               const PayloadTables *tables)
{
    static const uint8_t scan[] = {3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0};
    bool is_baseline = true;
    jfif_write_marker(out, MARKER_SOI);
    for (int i = 0; i < tables->count; i++) {
        jfif_write_dqt(out, i, &tables->of[i]);
        for (int k = 0; k < STEP_COUNT; k++)
            is_baseline &= tables->of[i].steps[k] <= 255;
    }
    if (format->restart_interval)
        jfif_write_dri(out, format->restart_interval);
    jfif_begin_segment(out, MARKER_SOF0 + !is_baseline, 15);
    jfif_buffer_put8(out, 8);
    jfif_buffer_put16(out, format->height);
    jfif_buffer_put16(out, format->width);
    jfif_buffer_put8(out, 3);
    for (int c = 0; c < 3; c++) {
        jfif_buffer_put8(out, c + 1);
        jfif_buffer_put8(out, c ? 0x11 : format->type ? 0x22 : 0x21);
        jfif_buffer_put8(out, min_int(c, tables->count - 1));
    }
    for (int i = 0; i < 4; i++)
        jfif_write_dht(out, (TableKind)(i % 2), i / 2, &jfif_standard_huffman[i % 2][i / 2]);
    jfif_begin_segment(out, MARKER_SOS, sizeof scan);
    jfif_buffer_append(out, scan, sizeof scan);
}
