/* SPDX-License-Identifier: MIT */
/* A coded picture, in pieces that threads can code and write independently. */
#pragma once

#include "encode/code/coding.h"
#include "entropy/write/coded_bits.h"
#include "entropy/write/huffman_tables.h"

typedef struct {
    ByteBuffer header; /* Marker segments, which come before the bits. */
    CodedBits bits;
    bool runs_on;      /* The next piece's bits follow directly, with no padding. */
    BitWriter earlier; /* The last, partial byte of the previous piece. */
    size_t offset, size;
} Piece;

typedef struct {
    Scratch memory;
    int count;
    Coding coding;
    bool omit_standard_tables;
    int restart_interval; /* As the last DRI segment set it. */
    uint8_t *destination;
} Output;

void jfif_output_start(Output *output, const Coding *coding);
void jfif_output_free(Output *output);

/* Adds empty pieces and returns the first, or NULL. Earlier pieces may move. */
Piece *jfif_output_add(Output *output, int count);

/* Writes a DRI segment if the scan needs one. Call it in the order of the scans. */
void jfif_output_restart_interval(Output *output, Piece *piece, const Scan *scan);
/* Writes the entropy tables that the scan uses, and its header. */
void jfif_output_scan_header(const Output *output, Piece *piece, const Frame *frame,
                             const Scan *scan, const ScanTables *tables);

/* Ends the picture, joins the pieces and returns their total size, or 0 if memory ran out. */
size_t jfif_output_finish(Output *output);

/* How much of that is marker segments. */
size_t jfif_output_header_size(const Output *output);

void jfif_output_write(Output *output, uint8_t *destination);
