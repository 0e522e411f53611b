/* SPDX-License-Identifier: MIT */
/* A sequential Huffman scan as a state machine, so that one branchless step serves every symbol.
 *
 * A state is 2^16 x the MCUs completed plus a Token's position. The position chooses a table, and
 * the advance that is found there is simply added. That can leave the position past the end of a
 * block, and `settle` then moves it to the next.
 *
 * A symbol that is too long for one lookup takes more steps, through positions that lie further on
 * and settle back. With 5 coefficients settled, a code for a run of 2 and a size of 7 goes like
 * this:
 *
 *   table        takes                  position after
 *   early_ac     five leading ones      IN_CODE + 5
 *   long_codes   the rest of the code   BEFORE_VALUE + 6 x POSITIONS_PER_SIZE + 7
 *   values[6]    the seven extra bits   8
 *
 * The first two tokens store a zero, in coefficients 5 and 7, which does no harm.
 *
 * A lossless scan is one whose blocks all end with their DC difference. */
#pragma once

#include "dsp/dct.h"
#include "dsp/symbols.h"
#include "entropy/read/huffman_decoder.h"
#include "entropy/read/intervals.h"

/* The positions of a slot, after those that dsp/symbols.h describes. */
enum {
    POSITION_LOST =
        BLOCK_SIZE + EOB_ADVANCE + 14, /* A token that marks the rest of an MCU as lost. */
    IN_CODE = POSITION_LOST + 1,
    BEFORE_VALUE = IN_CODE + BLOCK_SIZE,
    POSITIONS_PER_SIZE = BLOCK_SIZE + 16,
    STEPPED_SIZES = (POSITIONS_PER_SLOT - BEFORE_VALUE) / POSITIONS_PER_SIZE,
};

enum {
    MAX_MACHINE_SLOTS = 10,
    POSITION_COUNT = MAX_MACHINE_SLOTS * POSITIONS_PER_SLOT,
    ONE_MCU = 1 << 16
};
_Static_assert(POSITION_COUNT <= INT16_MAX,
               "a position must fit in a word, and not reach the count of MCUs");
_Static_assert(BLOCK_SIZE + 16 <= BLOCK_ENDED, "a run that overshoots must not look like an EOB");
_Static_assert(POSITIONS_PER_SLOT <= 1 << 10, "a Symbol must hold any advance");

/* Indexed by the next bits of the stream. An entry with no advance means what it does in a
 * HuffmanDecoder. */
typedef struct {
    Symbol lookup[1 << LOOKUP_BITS];
} StepTable;

/* A block's last symbol and its EOB usually fit in one lookup, so `dc` and `early_ac` take such
 * pairs in one step, which saves one token in nine. From EARLY_END on, a symbol could fill the
 * block, and what looked like an EOB would belong to the next block. */
typedef struct {
    HuffmanDecoder plain[2]; /* By TableKind. */
    StepTable dc, early_ac, late_ac, long_codes;
} BlockDecoders;

enum { EARLY_END = BLOCK_SIZE - 16 };

/* Builds the decoders for one part of a scan, unless they are already for its tables. They must
 * start out zeroed. Parts with equal tables share decoders, which saves cache. */
const BlockDecoders *jfif_decoders_for_part(BlockDecoders *by_part, const HuffmanTable (*tables)[2],
                                            int part, bool is_lossless);

typedef struct {
    const StepTable *tables[POSITION_COUNT];
    uint32_t settle[POSITION_COUNT];
    int slot_count;
    bool is_lossless, has_one_table;
    const BlockDecoders *of_slot[MAX_MACHINE_SLOTS];
    StepTable values[STEPPED_SIZES];
    StepTable no_codes; /* For positions that a run has overshot. */
} TokenMachine;

/* Does nothing if the machine already has these decoders for its slots. It must start out zeroed.
 */
void jfif_token_machine_build(TokenMachine *machine, const BlockDecoders *const *of_slot,
                              int slot_count);

static ALWAYS_INLINE uint32_t settled(const TokenMachine *machine, uint32_t state)
{
    return state + machine->settle[(uint16_t)state];
}

static inline bool is_overshoot(unsigned position)
{
    return position % POSITIONS_PER_SLOT > BLOCK_SIZE &&
           position % POSITIONS_PER_SLOT < BLOCK_ENDED;
}

static inline bool is_within_symbol(unsigned position)
{
    return position % POSITIONS_PER_SLOT >= IN_CODE;
}

static inline bool position_ends_block(unsigned position)
{
    return position % POSITIONS_PER_SLOT >= BLOCK_SIZE && !is_overshoot(position) &&
           !is_within_symbol(position);
}

static inline bool position_ends_mcu(unsigned position, int slot_count)
{
    return position == POSITION_LOST ||
           (position_ends_block(position) && (int)position / POSITIONS_PER_SLOT == slot_count - 1);
}

/* The zigzag position that a token's value is for. Past the end of a block it is a fault, or zero.
 */
static inline int coefficient_at(unsigned position)
{
    int within = (int)(position % POSITIONS_PER_SLOT);
    return within >= BEFORE_VALUE ? (within - BEFORE_VALUE) % POSITIONS_PER_SIZE
           : within >= IN_CODE    ? within - IN_CODE
                                  : within % BLOCK_ENDED - 1;
}

/* The decoder for the symbol that comes at a settled position, or NULL if a run has overshot. */
static inline const HuffmanDecoder *decoder_at(const TokenMachine *machine, unsigned position)
{
    return is_overshoot(position)
               ? NULL
               : &machine->of_slot[position / POSITIONS_PER_SLOT]
                      ->plain[position % POSITIONS_PER_SLOT ? TABLE_AC : TABLE_DC];
}

/* A Symbol already has the value in the right half. */
static ALWAYS_INLINE void put_token(Token *token, Symbol symbol, uint32_t state)
{
    memcpy(token, &symbol, sizeof *token);
    token->position = (uint16_t)state;
}

typedef struct {
    Intervals intervals;
    uint64_t bit;
    unsigned position; /* Already settled. */
    /* MCUs completed. While it is below intervals.first, lost MCUs are being emitted. */
    int64_t mcu;
    /* For mending a scan without restart markers. A fault then loses only its MCU, and reading
     * resumes one bit further on. */
    bool reads_past_faults;
    /* The data ended, apart from padding, exactly at the end of an MCU. */
    bool ran_out_between_mcus;
} Cursor;

/* Writes tokens until the cursor reaches `stop_bit`, the room is used up, or the scan is done, and
 * returns how many. Every MCU gets its tokens: one that is lost ends with POSITION_LOST. */
size_t jfif_read_tokens(const TokenMachine *machine, Cursor *cursor, uint64_t stop_bit,
                        Token *tokens, size_t room);
