/* SPDX-License-Identifier: MIT */
/* Turns a sequential or lossless Huffman scan into tokens, a bounded window at a time: lanes read
 * ahead on all threads, and the serial path joins what they read into the one true stream.
 *
 * Say that a window starts at bit 0, and two lanes at bits 0 and 8000:
 *
 *   lane 0    0 ------------------ 8530
 *   lane 1                  8000 ..... 8210 ..... 8450 ----- 8690 ------------- 16570
 *   serial                         8530 ==================== 8690
 *
 * Lane 0 starts where the serial path is, so it is taken whole, and the serial path jumps to 8530.
 * Lane 1 began with a wrong guess, and fell into step somewhere. Its checkpoints at 8210 and 8450
 * are behind us. The serial path reads a "bridge" up to the next, at 8690. If it stands on that
 * very bit, at the same position in an MCU, the lane's tokens from there on are the ones that it
 * would have made, and it jumps to 16570. If not, it tries the next checkpoint.
 *
 * The window is then three spans of tokens: lane 0, the bridge, and the rest of lane 1. */
#pragma once

#include "entropy/lanes/lanes.h"
#include "entropy/lanes/token_machine.h"
#include "entropy/read/frame_reader.h"

/* Running totals of DC differences, modulo 2^16, which let a thread start in the middle of a
 * window. Entry p sums the slots of parts 0 to p. If the totals are 70, 75, 73 at an MCU and were
 * 20, 21, 22 at the last restart, the differences are 50, 54, 51, and the predictors 50, 4 and -3.
 */
typedef struct {
    uint16_t below_slot[MAX_COMPONENTS];
} DcTotals;

typedef struct {
    const Token *tokens;
    size_t count;
    int64_t first_mcu; /* The one that its first token belongs to. */
    DcTotals dc_before;
    const Checkpoint *checkpoints; /* From its first token on, if it comes from a lane. */
} Span;

typedef struct {
    const TokenMachine *machine;
    const Kernels *kernels;
    JfifThreads threads;
    int restart_interval;
    int slot_ends[MAX_COMPONENTS]; /* The slots of each part of the scan end here. */
    Cursor cursor;
    bool seeks; /* Set if jfif_seek_mcu() will be called. Once it is cleared, it must stay so. */
} TokenSource;

enum { MAX_SPANS = 2 * JFIF_MAX_THREADS * LANE_COUNT + 1 };

typedef struct {
    TokenSource source;
    Span spans[MAX_SPANS];
    int span_count;
    DcTotals dc_at_end;     /* These are kept only for a source that seeks. */
    DcTotals dc_at_restart; /* At the start of the interval that the window begins in. */
    DcTotals dc_at_next_restart;
    DcTotals lane_totals[JFIF_MAX_THREADS][LANE_COUNT];
    Scratch group_memory, bridge;
    /* The next window's lanes. With threads, they use other memory than the current spans. */
    LaneGroup *groups;
    int group_count;
    uint64_t stop_bit;
    /* Lanes stay off for this many windows after failing to synchronise, even across frames. */
    int windows_to_rest, next_rest;
} TokenWindow;

bool jfif_token_window_start(TokenWindow *window, const TokenSource *source);
void jfif_token_window_free(TokenWindow *window);

/* Runs one of the next window's groups of lanes. With threads, the spans stay valid meanwhile. */
void jfif_token_window_run_group(TokenWindow *window, int index);

/* Once all groups have run, replaces the spans with theirs and plans the window after. False when
 * the scan is done, or the goal reached. */
bool jfif_token_window_advance(TokenWindow *window);

typedef struct {
    const Span *span;
    size_t index;
} TokenPosition;

/* Finds the first token of an MCU that starts inside the window, and each part's DC predictor. */
TokenPosition jfif_seek_mcu(const TokenWindow *window, int64_t mcu,
                            int16_t predictors[MAX_COMPONENTS]);

typedef struct {
    BlockDecoders decoders[MAX_COMPONENTS];
    TokenMachine machine;
    TokenWindow window;
} TokenReader; /* It must start out zeroed. */

bool jfif_lanes_suit(const Frame *frame, const CodedScan *scan);

/* Builds the machine for a scan, and gives a source for one thread at the start of it. */
TokenSource jfif_token_source(TokenReader *reader, const ScanSource *from, const CodedScan *scan,
                              LossListener listener);
