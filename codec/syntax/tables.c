/* SPDX-License-Identifier: MIT */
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

/* Tables K.1 and K.2 */
const uint8_t jfif_standard_quant[2][64] = {
    {16, 11, 10, 16, 24,  40,  51,  61,  12, 12, 14, 19, 26,  58,  60,  55,
     14, 13, 16, 24, 40,  57,  69,  56,  14, 17, 22, 29, 51,  87,  80,  62,
     18, 22, 37, 56, 68,  109, 103, 77,  24, 35, 55, 64, 81,  104, 113, 92,
     49, 64, 78, 87, 103, 121, 120, 101, 72, 92, 95, 98, 112, 100, 103, 99},
    {17, 18, 24, 47, 99, 99, 99, 99, 18, 21, 26, 66, 99, 99, 99, 99, 24, 26, 56, 99, 99, 99,
     99, 99, 47, 66, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
     99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99},
};

/* Tables K.3 to K.6 */
const HuffmanTable jfif_standard_huffman[2][2] = {
    [TABLE_DC] = {{{0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0},
                   {0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0a, 0x0b}},
                  {{0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0},
                   {0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0a, 0x0b}}},
    [TABLE_AC] =
        {{{0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125},
          {0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61,
           0x07, 0x22, 0x71, 0x14, 0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52,
           0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72, 0x82, 0x09, 0x0a, 0x16, 0x17, 0x18, 0x19, 0x1a, 0x25,
           0x26, 0x27, 0x28, 0x29, 0x2a, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0x3a, 0x43, 0x44, 0x45,
           0x46, 0x47, 0x48, 0x49, 0x4a, 0x53, 0x54, 0x55, 0x56, 0x57, 0x58, 0x59, 0x5a, 0x63, 0x64,
           0x65, 0x66, 0x67, 0x68, 0x69, 0x6a, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78, 0x79, 0x7a, 0x83,
           0x84, 0x85, 0x86, 0x87, 0x88, 0x89, 0x8a, 0x92, 0x93, 0x94, 0x95, 0x96, 0x97, 0x98, 0x99,
           0x9a, 0xa2, 0xa3, 0xa4, 0xa5, 0xa6, 0xa7, 0xa8, 0xa9, 0xaa, 0xb2, 0xb3, 0xb4, 0xb5, 0xb6,
           0xb7, 0xb8, 0xb9, 0xba, 0xc2, 0xc3, 0xc4, 0xc5, 0xc6, 0xc7, 0xc8, 0xc9, 0xca, 0xd2, 0xd3,
           0xd4, 0xd5, 0xd6, 0xd7, 0xd8, 0xd9, 0xda, 0xe1, 0xe2, 0xe3, 0xe4, 0xe5, 0xe6, 0xe7, 0xe8,
           0xe9, 0xea, 0xf1, 0xf2, 0xf3, 0xf4, 0xf5, 0xf6, 0xf7, 0xf8, 0xf9, 0xfa}},
         {{0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119},
          {0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41, 0x51, 0x07, 0x61,
           0x71, 0x13, 0x22, 0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1, 0x09, 0x23, 0x33,
           0x52, 0xf0, 0x15, 0x62, 0x72, 0xd1, 0x0a, 0x16, 0x24, 0x34, 0xe1, 0x25, 0xf1, 0x17, 0x18,
           0x19, 0x1a, 0x26, 0x27, 0x28, 0x29, 0x2a, 0x35, 0x36, 0x37, 0x38, 0x39, 0x3a, 0x43, 0x44,
           0x45, 0x46, 0x47, 0x48, 0x49, 0x4a, 0x53, 0x54, 0x55, 0x56, 0x57, 0x58, 0x59, 0x5a, 0x63,
           0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0x6a, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78, 0x79, 0x7a,
           0x82, 0x83, 0x84, 0x85, 0x86, 0x87, 0x88, 0x89, 0x8a, 0x92, 0x93, 0x94, 0x95, 0x96, 0x97,
           0x98, 0x99, 0x9a, 0xa2, 0xa3, 0xa4, 0xa5, 0xa6, 0xa7, 0xa8, 0xa9, 0xaa, 0xb2, 0xb3, 0xb4,
           0xb5, 0xb6, 0xb7, 0xb8, 0xb9, 0xba, 0xc2, 0xc3, 0xc4, 0xc5, 0xc6, 0xc7, 0xc8, 0xc9, 0xca,
           0xd2, 0xd3, 0xd4, 0xd5, 0xd6, 0xd7, 0xd8, 0xd9, 0xda, 0xe2, 0xe3, 0xe4, 0xe5, 0xe6, 0xe7,
           0xe8, 0xe9, 0xea, 0xf2, 0xf3, 0xf4, 0xf5, 0xf6, 0xf7, 0xf8, 0xf9, 0xfa}}},
};
