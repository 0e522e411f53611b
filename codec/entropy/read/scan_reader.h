/* Reads any kind of scan, a row of MCUs at a time, so that all the scans of a frame can advance
 * together through one strip of data units. */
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
        /* Beyond the one or two that every unit takes. A bit of data can hold 32,768 of them. */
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
