/* Measures a Huffman scan without decoding it, for when the headers cannot be trusted. */
#pragma once

#include "entropy/read/scan_reader.h"

typedef struct {
    int64_t mcus;       /* Whole ones, up to the end of the data or the first fault. */
    size_t spare_bytes; /* Of the last interval, after those. */
} McuCount;

/* The codes of any other scan do not show where its data units end. */
static inline bool can_count_mcus(const Frame *frame, const Scan *scan)
{
    return !frame->arithmetic && is_first_pass(frame, scan);
}

/* Counts up to `most`. Only the last restart interval is read: markers vouch for the others. Gives
 * no MCUs if memory runs out. */
McuCount jfif_count_mcus(const ScanSource *source, const CodedScan *scan, int64_t most,
                         const JfifThreads *threads);
