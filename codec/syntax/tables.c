#include "syntax/tables.h"

void jfif_tables_init(Tables *tables)
{
    *tables = (Tables){0};
    for (int slot = 0; slot < TABLE_SLOTS; slot++) {
        tables->huffman[TABLE_DC][slot] = jfif_standard_huffman[TABLE_DC][slot > 0];
        tables->huffman[TABLE_AC][slot] = jfif_standard_huffman[TABLE_AC][slot > 0];
    }
    jfif_reset_conditioning(tables);
}

void jfif_reset_conditioning(Tables *tables)
{
    memset(tables->conditioning[TABLE_DC], DEFAULT_DC_CONDITIONING, TABLE_SLOTS);
    memset(tables->conditioning[TABLE_AC], DEFAULT_AC_CONDITIONING, TABLE_SLOTS);
}

JfifStatus jfif_parse_dqt(Tables *tables, JfifBytes payload, JfifMessage *message)
{
    while (payload.size > 0) {
        int slot = payload.data[0] & 15;
        size_t step_size = payload.data[0] >> 4 ? 2 : 1;
        if (slot >= TABLE_SLOTS || payload.size < 1 + 64 * step_size)
            return jfif_fail(message, JFIF_BAD_HEADER, "a quantisation table is broken");
        const uint8_t *step = payload.data + 1;
        for (int k = 0; k < 64; k++, step += step_size)
            tables->quant[slot].steps[k] = (uint16_t)(step_size == 2 ? load_be16(step) : *step);
        tables->has_quant[slot] = true;
        tables->own_quant |= 1U << slot;
        payload = skip_bytes(payload, 1 + 64 * step_size);
    }
    return JFIF_OK;
}

int jfif_huffman_symbol_count(const HuffmanTable *table)
{
    int count = 0;
    for (int i = 0; i < MAX_CODE_LENGTH; i++)
        count += table->counts[i];
    return count;
}

int jfif_huffman_room(const HuffmanTable *table)
{
    int room = 1 << MAX_CODE_LENGTH;
    for (int length = 1; length <= MAX_CODE_LENGTH; length++)
        room -= table->counts[length - 1] << (MAX_CODE_LENGTH - length);
    return room;
}

JfifStatus jfif_parse_dht(Tables *tables, JfifBytes payload, JfifMessage *message)
{
    enum { HEAD = 1 + MAX_CODE_LENGTH };
    while (payload.size >= HEAD) {
        int kind = payload.data[0] >> 4, slot = payload.data[0] & 15;
        HuffmanTable table = {0};
        memcpy(table.counts, payload.data + 1, sizeof table.counts);
        size_t count = (size_t)jfif_huffman_symbol_count(&table);
        if (kind > TABLE_AC || slot >= TABLE_SLOTS || count > sizeof table.symbols ||
            count > payload.size - HEAD || jfif_huffman_room(&table) < 0)
            return jfif_fail(message, JFIF_BAD_HEADER, "a Huffman table is broken");
        memcpy(table.symbols, payload.data + HEAD, count);
        if (count > 0)
            tables->huffman[kind][slot] = table;
        tables->own_huffman[kind] |= 1U << slot;
        payload = skip_bytes(payload, HEAD + count);
    }
    return JFIF_OK;
}

JfifStatus jfif_parse_dac(Tables *tables, JfifBytes payload, JfifMessage *message)
{
    for (; payload.size >= 2; payload = skip_bytes(payload, 2)) {
        int kind = payload.data[0] >> 4, slot = payload.data[0] & 15;
        uint8_t value = payload.data[1];
        if (kind > TABLE_AC || slot >= TABLE_SLOTS ||
            (kind == TABLE_DC && (value & 15) > value >> 4))
            return jfif_fail(message, JFIF_BAD_HEADER, "a conditioning table is broken");
        tables->conditioning[kind][slot] = value;
    }
    return JFIF_OK;
}

void jfif_write_dqt(ByteBuffer *out, int slot, const QuantTable *table)
{
    bool wide = false;
    for (int k = 0; k < 64; k++)
        wide |= table->steps[k] > 255;
    jfif_begin_segment(out, MARKER_DQT, wide ? 129 : 65);
    jfif_buffer_put8(out, wide << 4 | slot);
    for (int k = 0; k < 64; k++)
        (wide ? jfif_buffer_put16 : jfif_buffer_put8)(out, table->steps[k]);
}

void jfif_write_dht(ByteBuffer *out, TableKind kind, int slot, const HuffmanTable *table)
{
    size_t count = (size_t)jfif_huffman_symbol_count(table);
    jfif_begin_segment(out, MARKER_DHT, 1 + sizeof table->counts + count);
    jfif_buffer_put8(out, (int)kind << 4 | slot);
    jfif_buffer_append(out, table->counts, sizeof table->counts);
    jfif_buffer_append(out, table->symbols, count);
}

void jfif_write_default_dac(ByteBuffer *out, const bool kinds[2], int first_slot, int last_slot)
{
    static const int defaults[2] = {DEFAULT_DC_CONDITIONING, DEFAULT_AC_CONDITIONING};
    int count = (kinds[TABLE_DC] + kinds[TABLE_AC]) * (last_slot - first_slot + 1);
    if (count > 0)
        jfif_begin_segment(out, MARKER_DAC, 2 * (size_t)count);
    for (int slot = first_slot; slot <= last_slot; slot++)
        for (int kind = TABLE_DC; kind <= TABLE_AC; kind++)
            if (kinds[kind])
                jfif_buffer_put16(out, kind << 12 | slot << 8 | defaults[kind]);
}

void jfif_write_dac(ByteBuffer *out, TableKind kind, int slot, int conditioning)
{
    jfif_begin_segment(out, MARKER_DAC, 2);
    jfif_buffer_put16(out, (int)kind << 12 | slot << 8 | conditioning);
}

void jfif_write_dri(ByteBuffer *out, int restart_interval)
{
    jfif_begin_segment(out, MARKER_DRI, 2);
    jfif_buffer_put16(out, restart_interval);
}
