/* Reads a frame of any process into coefficients, some rows of MCUs at a time. All of its scans
 * advance together, so even a progressive frame need never be held whole. */
#pragma once

#include "entropy/read/scan_reader.h"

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
    /* Hears of the arithmetic decisions that the headers do not imply, and returns false to give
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
