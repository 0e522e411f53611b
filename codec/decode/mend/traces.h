/* The little that is kept of every frame, at next to no cost: to know two faults that break no
 * code, and to mend the next frame without reading all of this one again. */
#pragma once

#include "entropy/lanes/serial_tokens.h"
#include "entropy/read/frame_reader.h"

/* The sum of each component's levels along a row of MCUs. */
typedef struct {
    int64_t of[MAX_COMPONENTS];
} RowLevels;

/* Of a frame with one scan. Both are NULL if there are none. */
typedef struct {
    int16_t *dcs;        /* By block, in the scan's order, and still quantised. */
    Bookmark *bookmarks; /* By row of MCUs: a place at its end, or a little before. */
} BlockTraces;

typedef struct {
    Scratch levels; /* RowLevels. */
    int first_row;
    int rows; /* 0 if there are none. */
    BlockTraces blocks;
    Scratch block_memory;
} FrameTraces;

enum { KEPT_ENDINGS = 16 };

typedef struct {
    FrameTraces now, before; /* The latter is the last sound frame. */
    struct {
        uint64_t start, end;
    } hashes[KEPT_ENDINGS]; /* Of the frames' first and last bytes, newest first. */
} Traces;

void jfif_traces_free(Traces *traces);

/* Makes room for the levels of so many of a frame's rows, or gives NULL. */
RowLevels *jfif_trace_levels(Traces *traces, int first_row, int rows);

/* After that, if those were all of its rows. False if memory runs out. */
bool jfif_trace_blocks(Traces *traces, size_t blocks_in_row, BlockTraces *blocks);

/* The row from which the levels differ from the last sound frame's by a new amount, all the way
 * down; or 0. A flipped bit in a DC difference does that. */
int jfif_find_stepped_row(const Traces *traces, const Frame *frame);

/* Once for each frame. Returns whether it ends just as an older one did that began otherwise,
 * although endings are changing: a camera has then used a buffer again, and not written all of it.
 */
bool jfif_trace_ending(Traces *traces, const FrameData *frame);

/* Between frames. */
void jfif_traces_advance(Traces *traces, bool was_sound);
