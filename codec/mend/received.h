/* SPDX-License-Identifier: MIT */
/* Reads all the MCUs that a sequential Huffman scan still holds, past any faults. Huffman codes
 * resynchronise by themselves, so most are sound, though perhaps in the wrong place and with the
 * wrong DC. */
#pragma once

#include "decode/token_image.h"
#include "entropy/lanes/token_window.h"

#include <stdlib.h>

/* Surplus data in up to this many intervals is damage. In more, it is a camera's padding. */
enum { MOST_ODD_INTERVALS = 3 };

/* A run of the received MCUs that belong together. */
typedef struct {
    int first, end;
    int shift;                   /* Position in the picture, less index in the scan. */
    int offsets[MAX_COMPONENTS]; /* To add to each part's DCs. */
} Fragment;

enum { MAX_FRAGMENTS = 256 };

typedef struct {
    Fragment of[MAX_FRAGMENTS];
    int count;
} Fragments;

/* The MCUs in the order that they came. With restart markers, bad MCUs stand in for the intervals
 * that the markers show to be lost, and DCs are right. Without, each DC is off by the sum of the
 * differences that were lost before it. */
typedef struct {
    Grid grid;
    int count;
    int restart_interval;
    int surplus_count; /* Of intervals that have data left over. These are the first of them. */
    struct {
        int first_mcu;
        uint64_t bit;
    } surpluses[MOST_ODD_INTERVALS];
    bool ends_cleanly; /* The last MCU ends just at the marker, so is likely the picture's last. */
    /* Without restart markers, the runs of MCUs between known gaps. One bad MCU separates each two.
     */
    Fragments pieces;
    TokenRange *ranges;
    int16_t *dcs;
    uint8_t *marks;
    Scratch memory;
} Received; /* It must start out zeroed. */

/* The tokens go to the token image, which has been started, but are not yet in any of its MCUs.
 * False if memory runs out or the threads are stopped. */
bool jfif_read_received(Received *received, TokenImage *image, TokenReader *reader,
                        const ScanSource *source, const CodedScan *scan,
                        const JfifThreads *threads);

/* How many MCUs an interval has from this bit on, or 0 if the rest is anything
 * but whole MCUs. */
int jfif_count_surplus(TokenReader *reader, const ScanSource *source, const CodedScan *scan,
                       uint64_t bit);

static inline const int16_t *received_dcs(const Received *received, int index)
{
    return received->dcs + (ptrdiff_t)index * received->grid.slot_count;
}

/* Puts a fragment's MCUs where they belong, as far as that is in the picture, and clears their
 * bytes in `is_lost`. */
void jfif_place_fragment(TokenImage *image, uint8_t *is_lost, const Received *received,
                         const Fragment *fragment);

/* Evidence is counted in sixteenths of a bit. */
enum { BIT = 16 };

/* About log2(error + floor): what it would cost to code the error. Sums of these are not swayed by
 * a few large errors, such as a moving object makes.
 *
 * A float's exponent and the next four bits are just that. 40 is 1.25 x 2^5, which gives 5 bits and
 * 4 sixteenths. */
static inline int error_cost(int error, int floor)
{
    enum { FRACTION_BITS = 23, EXPONENT_BIAS = 127 }; /* Of IEEE 754. */
    float value = (float)(error + floor);
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits / ((1U << FRACTION_BITS) / BIT)) - EXPONENT_BIAS * BIT;
}

enum { MAX_SAMPLES = 255 };

typedef struct {
    int16_t values[MAX_SAMPLES];
    int count;
} Samples;

static inline void add_sample(Samples *samples, int value)
{
    if (samples->count < MAX_SAMPLES)
        samples->values[samples->count++] = (int16_t)value;
}

/* The shorth: the mean of the closest half of the values, or 0 if there are none. It reorders them.
 */
int jfif_typical_value(Samples *samples);

/* For DC offsets, which are always whole steps. */
static inline int nearest_multiple(int value, int step)
{
    step = max_int(step, 1);
    return (value + (value < 0 ? -step : step) / 2) / step * step;
}

static inline void add_fragment(Fragments *fragments, Fragment fragment)
{
    if (fragment.first < fragment.end && fragments->count < MAX_FRAGMENTS)
        fragments->of[fragments->count++] = fragment;
}

/* A marker's number repeats after so many MCUs, so fragments move only by multiples of it. */
static inline int shift_unit(const Received *received)
{
    return received->restart_interval ? 8 * received->restart_interval : 1;
}

/* The shift that brings the last MCU to the end of the picture, if it seems to belong there. */
static inline bool find_end_shift(const Received *received, int *shift)
{
    *shift = received->grid.mcus - received->count;
    return received->ends_cleanly && *shift % shift_unit(received) == 0;
}
