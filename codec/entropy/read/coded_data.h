/* SPDX-License-Identifier: MIT */
/* The entropy-coded data of a picture, with its stuffing and markers taken out so that decoders can
 * load bits without testing them. */
#pragma once

#include "dsp/kernels.h"
#include "syntax/frame.h"

enum { MAX_SYMBOL_BITS = MAX_CODE_LENGTH + 15 };

/* Each segment is followed by this many FF bytes. */
enum { SEGMENT_GAP = 6 };
_Static_assert(8 * SEGMENT_GAP >= MAX_SYMBOL_BITS + MAX_CODE_LENGTH,
               "a decoder that runs off the end must meet 16 ones, which are no code");

/* This many follow the last segment, for decoders that test their position only now and then. */
enum { CODED_DATA_SLACK = 1024 };
/* A coefficient takes a symbol and a correction bit, and a bit reader loads two words ahead. */
_Static_assert(CODED_DATA_SLACK >= BLOCK_SIZE * (MAX_SYMBOL_BITS + 1) / 8 + 2 * sizeof(uint64_t),
               "a whole block must be readable past the end");

typedef struct {
    uint64_t end : 56;   /* An offset in the bytes. */
    uint64_t marker : 8; /* The code that ended it. */
} Segment;

typedef struct {
    Scratch bytes, segments;
    size_t size, segment_count;
} CodedData;

/* One scan's part of the coded data. */
typedef struct {
    size_t start, first_segment;
    int segment_count;
    int in_sequence_from; /* From this segment on, the restart markers count up without a break. */
    bool closed;          /* The scan ends at a marker that may follow a scan. */
} ScanExtent;

typedef struct {
    const uint8_t *bytes;
    const Segment *segments;
    ScanExtent extent;
} ScanData;

void jfif_coded_data_free(CodedData *data);

/* Takes a scan's data from the front of `rest`, stopping before the marker that ends it. In a sole
 * scan, markers other than SOI, EOI and DNL are taken for damage. False if memory runs out. */
bool jfif_take_scan_data(CodedData *data, ScanExtent *extent, JfifBytes *rest,
                         const Kernels *kernels, int64_t interval_count, bool is_sole,
                         JfifGaps gaps);

/* Count the zero bytes at the end of a scan, and remove some. It must be the last scan that was
 * taken. */
size_t jfif_count_final_zeros(const CodedData *data, const ScanExtent *extent);
void jfif_drop_final_bytes(CodedData *data, size_t count);

static inline ScanData scan_data(const CodedData *data, const ScanExtent *extent)
{
    return (ScanData){data->bytes.data,
                      (const Segment *)data->segments.data + extent->first_segment, *extent};
}

static inline size_t segment_start(const ScanData *data, int segment)
{
    return segment ? (size_t)data->segments[segment - 1].end + SEGMENT_GAP : data->extent.start;
}

static inline size_t segment_end_byte(const ScanData *data, int segment)
{
    return (size_t)data->segments[segment].end;
}

static inline uint64_t segment_end_bit(const ScanData *data, int segment)
{
    return (uint64_t)data->segments[segment].end * 8;
}

static inline bool is_last_segment(const ScanData *data, int segment)
{
    return segment == data->extent.segment_count - 1;
}

static inline bool restart_follows(int marker, int previous_marker)
{
    return is_restart(previous_marker) && marker == MARKER_RST0 + (previous_marker + 1) % 8;
}
