/* Reads all the MCUs that a sequential Huffman scan still holds, past any faults. Codes fall back
 * into step by themselves, so most are sound, though perhaps in the wrong place and with the wrong
 * DC. */
#pragma once

#include "decode/mend/transcript.h"
#include "entropy/lanes/token_reader.h"

/* If no more intervals than this have data left over, that is damage and not a camera's habit. */
enum { MOST_ODD_INTERVALS = 3 };

/* The MCUs in the order that they came. With restart markers, that order has gaps of bad ones where
 * the markers suggest, and levels are true. Without, each level is off by whatever DC differences
 * were lost before it. */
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
    TokenRange *ranges;
    int16_t *levels;
    uint8_t *marks;
    Scratch memory;
} Survey; /* It must start out zeroed. */

/* The tokens go to the canvas, which has been started, but are not yet in any of its MCUs. False
 * if memory runs out or the threads are stopped. */
bool jfif_survey_scan(Survey *survey, Canvas *canvas, TokenReader *reader, const ScanSource *source,
                      const CodedScan *scan, const JfifThreads *threads);

/* How many MCUs an interval has from this bit on, or 0 if the rest is anything
 * but whole MCUs. */
int jfif_count_surplus(TokenReader *reader, const ScanSource *source, const CodedScan *scan,
                       uint64_t bit);

static inline const int16_t *survey_levels(const Survey *survey, int index)
{
    return survey->levels + (ptrdiff_t)index * survey->grid.slot_count;
}

/* A run of the survey's MCUs that belong together. */
typedef struct {
    int first, end;
    int shift;                   /* From an index in the survey to a position. */
    int offsets[MAX_COMPONENTS]; /* To add to each part's levels. */
} Fragment;

enum { MAX_FRAGMENTS = 256 };

typedef struct {
    Fragment of[MAX_FRAGMENTS];
    int count;
} Fragments;

/* Puts a fragment's MCUs where they belong, as far as that is in the picture. */
void jfif_place_fragment(Canvas *canvas, const Survey *survey, const Fragment *fragment);
