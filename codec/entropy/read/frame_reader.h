/* SPDX-License-Identifier: MIT */
/* Reads a frame of any process into coefficients, some rows of MCUs at a time. All of its scans
 * advance together, so even a progressive frame need never be held whole. */
#pragma once

#include "entropy/arithmetic_states.h"
#include "entropy/coefficients.h"
#include "entropy/read/huffman_decoder.h"
#include "entropy/read/intervals.h"

/* A scan's header, with the tables that were in force for each part, and its data. */
typedef struct {
    Scan header;
    HuffmanTable huffman[MAX_COMPONENTS][2];
    uint8_t conditioning[MAX_COMPONENTS][2];
    ScanExtent extent;
} CodedScan;

typedef struct {
    uint64_t interval, code; /* A and C of T.81 D.2, with bit 15 at bit 62. */
    int spare_bits;          /* In `code`, below the 16 that count. */
    const uint8_t *bytes;
    size_t next, end;
    uint64_t decisions; /* Since the start of the run. */
} ArithmeticDecoder;

typedef struct ScanReader ScanReader;

/* Reads MCUs that lie in one interval. After a fault, `done` is how many were sound. */
typedef Fault (*ReadRun)(ScanReader *reader, const McuRun *run, int *done);

struct ScanReader {
    const Frame *frame;
    const Scan *scan;
    const Kernels *kernels;
    ReadRun read_run;
    Intervals intervals;
    int16_t predictors[MAX_COMPONENTS];
    struct {
        uint64_t bit;
        unsigned blocks_to_skip; /* EOBRUN */
        const HuffmanDecoder *decoders[MAX_COMPONENTS][2];
    } huffman;
    struct {
        ArithmeticDecoder decoder;
        ArithmeticModel model;
        /* Decisions beyond the one or two that every unit takes. One bit of data can hold 32,768.
         */
        uint64_t extra_decisions;
    } arithmetic;
};

typedef struct {
    const Frame *frame;
    const CodedData *data;
    const Kernels *kernels;
} ScanSource;

/* The reader keeps its tables in `memory`. */
bool jfif_scan_reader_start(ScanReader *reader, Scratch *memory, const ScanSource *source,
                            const CodedScan *scan, LossListener listener);

/* Adds what the scan has for one of its MCU rows to the coefficients. */
void jfif_scan_reader_read_row(ScanReader *reader, const Coefficients *coefficients, int row);

/* From huffman_scans.c and arithmetic_scans.c. */
ReadRun jfif_huffman_reader(const Frame *frame, const Scan *scan, const Kernels *kernels);
Fault jfif_read_arithmetic_run(ScanReader *reader, const McuRun *run, int *done);
void jfif_start_arithmetic_interval(ScanReader *reader);

typedef struct {
    const Frame *frame;
    const QuantTable *quant; /* By component. */
    const CodedScan *scans;
    int scan_count;
    const CodedData *data;
} FrameData;

typedef struct {
    const Kernels *kernels;
    const JfifThreads *threads;
    LossListener losses;
    unsigned
        skips_ac; /* A bit for each component whose scans of AC coefficients are passed over. */
    /* Is told of the arithmetic decisions that the headers do not imply, and returns false to give
     * up. May be NULL. */
    bool (*pay)(void *payer, uint64_t decisions);
    void *payer;
} Reading;

static inline bool reading_skips(const Reading *reading, const Frame *frame, const Scan *scan)
{
    return frame->process == PROCESS_PROGRESSIVE && scan->first > 0 &&
           reading->skips_ac >> scan->parts[0].component & 1;
}

typedef struct {
    Reading reading;
    Scratch scans;
    int scan_count;
} FrameReader;

/* Makes room in `coefficients` for so many rows of the frame's MCUs, and zeroes them. */
bool jfif_make_room_to_read(Coefficients *coefficients, const FrameData *source, int rows);

bool jfif_frame_reader_start(FrameReader *reader, const FrameData *source, const Reading *reading);
void jfif_frame_reader_free(FrameReader *reader);

/* Moves the coefficients, which must be zero, to the next rows of MCUs, from `top` on, and fills
 * them. False if the threads are stopped, or the payer gives up. */
bool jfif_frame_reader_read(FrameReader *reader, Coefficients *coefficients, int top);
