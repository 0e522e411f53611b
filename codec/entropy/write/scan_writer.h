/* Codes any kind of scan from a whole frame of coefficients. */
#pragma once

#include "entropy/coefficients.h"
#include "entropy/write/coded_bits.h"
#include "entropy/write/huffman_tables.h"

typedef struct {
    const Coefficients *coefficients;
    const Scan *scan; /* Its table numbers are table classes: 0 or 1. */
    const Kernels *kernels;
    const JfifThreads *threads; /* Once they are stopped, the scan ends early. */
} ScanInput;

/* Counts the symbols of one MCU row in every `row_step`, and returns the other bits that go with
 * them. */
uint64_t jfif_count_huffman_scan(const ScanInput *input, int row_step, SymbolCounts *counts);
void jfif_write_huffman_scan(const ScanInput *input, const ScanTables *tables, CodedBits *coded);

/* Uses the default conditioning. False if memory runs out. */
bool jfif_write_arithmetic_scan(const ScanInput *input, Scratch *memory, CodedBits *coded);
