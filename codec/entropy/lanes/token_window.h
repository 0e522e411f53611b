/* Turns a sequential Huffman scan into tokens, a bounded window at a time: lanes read ahead on all
 * threads, and the serial path joins what they read into the one true stream. */
#pragma once

#include "entropy/lanes/lanes.h"
#include "entropy/lanes/serial_tokens.h"

/* Running totals of DC differences, modulo 2^16, as the sum_dc kernel keeps them. */
typedef struct {
    uint16_t below_slot[MAX_COMPONENTS];
} DcTotals;

typedef struct {
    const Token *tokens;
    size_t count;
    int64_t first_mcu; /* MCUs completed before it. */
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
} TokenSource;

enum { MAX_SPANS = 2 * JFIF_MAX_THREADS * LANE_COUNT + 1 };

typedef struct {
    TokenSource source;
    Span spans[MAX_SPANS];
    int span_count;
    DcTotals dc_at_end;     /* These are kept only when there are threads to need them. */
    DcTotals dc_at_restart; /* At the start of the interval that the window begins in. */
    DcTotals lane_totals[JFIF_MAX_THREADS][LANE_COUNT];
    Scratch group_memory, bridge;
    /* The next window. With threads, its groups are not the ones that the spans point into. */
    LaneGroup *groups;
    int group_count;
    uint64_t stop_bit;
    /* Lanes sit out this many windows after failing to fall into step, even across frames. */
    int windows_to_rest, next_rest;
} TokenWindow;

bool jfif_token_window_start(TokenWindow *window, const TokenSource *source);
void jfif_token_window_free(TokenWindow *window);

/* Runs one of the next window's groups of lanes. With threads, the spans stay valid meanwhile. */
void jfif_token_window_run_group(TokenWindow *window, int index);

/* Once all groups have run, replaces the spans with theirs and plans the window after. False when
 * the scan is done. */
bool jfif_token_window_advance(TokenWindow *window);
