/* SPDX-License-Identifier: MIT */
/* Steps through the restart intervals of a scan, finding its place again after damage. A scan with
 * no restart markers is one interval. */
#pragma once

#include "entropy/read/coded_data.h"

typedef enum {
    FAULT_NONE,
    FAULT_INVALID_CODE,
    FAULT_LONG_RUN,
    FAULT_SHORT_DATA,
    FAULT_RESTART_MARKER,
    FAULT_SURPLUS, /* Only mending can tell this from padding. */
} Fault;

/* A fault, and the MCUs of the scan from `first` up to `end` that it cost, if any. */
typedef struct {
    const Frame *frame;
    const Scan *scan;
    Fault fault;
    int64_t first, end;
} Loss;

typedef struct {
    void (*lose)(void *context, const Loss *loss);
    void *context;
    /* Called for an interval that has data left over from this bit on. May be NULL. */
    void (*note_surplus)(void *context, const Scan *scan, int64_t first_mcu, uint64_t bit);
    /* Called with the bit at which a Huffman scan's last MCU ends. May be NULL. */
    void (*note_end)(void *context, uint64_t bit);
    /* Called for an interval with a whole byte or more left over, from about this bit on. May be
     * NULL. */
    void (*note_padding)(void *context, uint64_t bit);
} LossListener;

typedef struct {
    ScanData data;
    const Frame *frame;
    const Scan *scan;
    int64_t mcu_count;
    int64_t length; /* MCUs in an interval. */
    LossListener listener;
    int segment;
    int64_t first, end; /* The MCUs that the segment should hold. Both are mcu_count at the end. */
} Intervals;

Intervals jfif_first_interval(ScanData data, const Frame *frame, const Scan *scan,
                              LossListener listener);

/* Moves on from an interval that ended well, or with a fault at MCU `reached`. */
void jfif_next_interval(Intervals *intervals, Fault fault, int64_t reached);

/* Lanes do not notice this many spare bits before a restart marker, so no reader may count them as
 * damage. */
enum { UNNOTICED_BITS = 64 };

/* For a Huffman interval that ended well at this bit, before moving on from it. */
void jfif_check_for_surplus(const Intervals *intervals, uint64_t bit);

/* Moves on by `count` intervals whose markers are known to be in order. */
void jfif_skip_intervals(Intervals *intervals, int count);

static inline int expected_restart_marker(const Intervals *intervals)
{
    return MARKER_RST0 + (int)(intervals->first / intervals->length % 8);
}

const char *jfif_describe_fault(Fault fault);
