/* The little that is kept of every frame, at next to no cost, to know two faults that break no
 * code. */
#pragma once

#include "entropy/read/frame_reader.h"

/* The sum of each component's levels along a row of MCUs. */
typedef struct {
    int64_t of[MAX_COMPONENTS];
} RowLevels;

enum { KEPT_ENDINGS = 16 };

typedef struct {
    Scratch levels[2]; /* RowLevels for this frame, and for the last sound one. */
    int first_rows[2];
    int rows[2]; /* 0 if there are none. */
    struct {
        uint64_t start, end;
    } hashes[KEPT_ENDINGS]; /* Of the frames' first and last bytes, newest first. */
} Traces;

void jfif_traces_free(Traces *traces);

/* Makes room for the levels of so many of a frame's rows, or gives NULL. */
RowLevels *jfif_trace_levels(Traces *traces, int first_row, int rows);

/* The row from which the levels differ from the last sound frame's by a new amount, all the way
 * down; or 0. A flipped bit in a DC difference does that. */
int jfif_find_stepped_row(const Traces *traces, const Frame *frame);

/* Once for each frame. Returns whether it ends just as an older one did that began otherwise,
 * although endings are changing: a camera has then used a buffer again, and not written all of it.
 */
bool jfif_trace_ending(Traces *traces, const FrameData *frame);

/* Between frames. */
void jfif_traces_advance(Traces *traces, bool was_sound);
