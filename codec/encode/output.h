/* A coded frame, as pieces that threads can make and write apart. */
#pragma once

#include "encode/plan.h"
#include "entropy/bit_stream.h"
#include "entropy/huffman_encoder.h"

typedef struct {
    ByteBuffer header; /* Marker segments, which come before the bits. */
    BitStream bits;
    bool runs_on;      /* The next piece continues its bits, with no padding between. */
    BitWriter earlier; /* What the piece before leaves over. */
    size_t offset, size;
    Scratch work; /* For whoever codes the piece. */
} Piece;

typedef struct {
    Scratch memory;
    int count;
    JfifThreads threads;
    const Kernels *kernels;
    bool omit_standard_tables;
    int restart_interval; /* That the headers so far have set. */
    uint8_t *destination;
} Output;

void jfif_output_start(Output *output, const Plan *plan);
void jfif_output_free(Output *output);

/* Adds empty pieces and returns the first, or NULL. Earlier pieces may move. */
Piece *jfif_output_add(Output *output, int count);

/* Writes a DRI segment if the scan needs one. Call it in the order of the scans. */
void jfif_output_restart_interval(Output *output, Piece *piece, const Scan *scan);
/* Writes the entropy tables that the scan uses, and its header. */
void jfif_output_scan_header(const Output *output, Piece *piece, const Plan *plan,
                             const Frame *frame, const Scan *scan, const ScanTables *tables);

/* Ends the picture, joins the pieces and returns their total size, or 0 if memory ran out. */
size_t jfif_output_finish(Output *output);
void jfif_output_write(Output *output, uint8_t *destination);
