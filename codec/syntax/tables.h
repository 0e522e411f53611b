/* SPDX-License-Identifier: MIT */
/* Quantisation, Huffman and conditioning tables (T.81 B.2.4), and the examples of Annex K. */
#pragma once

#include "jfif/status.h"
#include "syntax/markers.h"

enum { TABLE_SLOTS = 4, MAX_CODE_LENGTH = 16 };

typedef enum {
    TABLE_DC, /* Also for lossless differences. */
    TABLE_AC,
} TableKind;

typedef struct {
    uint8_t counts[MAX_CODE_LENGTH]; /* Of codes with 1 to 16 bits. */
    uint8_t symbols[256];            /* Zero after the last one, so that tables compare as bytes. */
} HuffmanTable;

typedef struct {
    uint16_t steps[64]; /* In zigzag order. */
} QuantTable;

/* U << 4 | L for DC and lossless tables, and Kx for AC tables (T.81 F.1.4.4). */
enum { DEFAULT_DC_CONDITIONING = 0x10, DEFAULT_AC_CONDITIONING = 5 };

typedef struct {
    QuantTable quant[TABLE_SLOTS];
    bool has_quant[TABLE_SLOTS];
    HuffmanTable huffman[2][TABLE_SLOTS];
    uint8_t conditioning[2][TABLE_SLOTS];
    /* A bit for each slot that the picture itself has filled. */
    unsigned own_quant, own_huffman[2];
} Tables;

/* By table class: luma, then chroma. The quantisation tables are in row order. */
extern const HuffmanTable jfif_standard_huffman[2][2];
extern const uint8_t jfif_standard_quant[2][64];

/* No quantisation tables, and the standard Huffman ones. */
void jfif_tables_init(Tables *tables);
/* Unlike the other tables, conditioning does not outlast a picture. */
void jfif_reset_conditioning(Tables *tables);

JfifStatus jfif_parse_dqt(Tables *tables, JfifBytes payload, JfifMessage *message);
JfifStatus jfif_parse_dht(Tables *tables, JfifBytes payload, JfifMessage *message);
JfifStatus jfif_parse_dac(Tables *tables, JfifBytes payload, JfifMessage *message);

int jfif_huffman_symbol_count(const HuffmanTable *table);
/* How many of the 2^16 longest codes the table leaves unused: negative if it is impossible. */
int jfif_huffman_room(const HuffmanTable *table);

void jfif_write_dqt(ByteBuffer *out, int slot, const QuantTable *table);
void jfif_write_dht(ByteBuffer *out, TableKind kind, int slot, const HuffmanTable *table);
void jfif_write_default_dac(ByteBuffer *out, const bool kinds[2], int first_slot, int last_slot);
void jfif_write_dac(ByteBuffer *out, TableKind kind, int slot, int conditioning);
void jfif_write_dri(ByteBuffer *out, int restart_interval);
