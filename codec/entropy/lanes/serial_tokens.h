/* The plain way from a sequential Huffman scan to tokens: one symbol after another, from a place
 * that is known. It defines the result, for damaged data too; lanes only get there sooner. */
#pragma once

#include "entropy/lanes/token_machine.h"
#include "entropy/read/intervals.h"

typedef struct {
    Intervals intervals;
    uint64_t bit;
    unsigned place; /* Settled. */
    int64_t mcu;    /* MCUs completed. While it is below intervals.first, they are being lost. */
    /* For mending a scan with one interval. A fault then costs only its MCU, and the next is
     * guessed to start a bit further on. */
    bool reads_past_faults;
    bool ran_out_between_mcus; /* The data has ended, but for its padding, just where an MCU did. */
} Cursor;

/* Writes tokens until the cursor reaches `stop_bit`, the room is used up, or the scan is done, and
 * returns how many. Every MCU gets its tokens: one that is lost ends with PLACE_LOST. */
size_t jfif_read_tokens(const TokenMachine *machine, Cursor *cursor, uint64_t stop_bit,
                        Token *tokens, size_t room);
