/* A sequential Huffman scan as a state machine, so that one branchless step serves every symbol.
 *
 * A state is 2^16 x the MCUs completed plus a Token's place. A symbol's advance is simply added to
 * it. That can leave the place past the end of a block, and `settle` then moves it to the next. */
#pragma once

#include "dsp/dct.h"
#include "dsp/tokens.h"
#include "entropy/read/huffman_decoder.h"

enum {
    MAX_MACHINE_SLOTS = 10,
    PLACES_PER_SLOT = 256,
    PLACE_COUNT = MAX_MACHINE_SLOTS * PLACES_PER_SLOT,
    PLACE_LOST = PLACES_PER_SLOT - 1, /* A token that gives up the rest of an MCU. */
    ONE_MCU = 1 << 16,
};
_Static_assert(PLACE_COUNT <= ONE_MCU, "a place must not carry into the count of MCUs");
_Static_assert(BLOCK_SIZE + 16 <= EOB_ADVANCE, "a run that overshoots must not look like an EOB");
_Static_assert(BLOCK_SIZE + EOB_ADVANCE + 15 < PLACE_LOST, "no advance may leave its slot");

typedef struct {
    const HuffmanDecoder *decoders[PLACE_COUNT];
    uint32_t settle[PLACE_COUNT];
    int slot_count;
    HuffmanDecoder no_codes; /* For places that a run has overshot. */
} TokenMachine;

/* `decoders` gives the DC and the AC decoder of each slot. */
void jfif_token_machine_build(TokenMachine *machine, const HuffmanDecoder *decoders[][2],
                              int slot_count);

static ALWAYS_INLINE uint32_t settled(const TokenMachine *machine, uint32_t state)
{
    return state + machine->settle[(uint16_t)state];
}

static inline bool is_overshoot(unsigned place)
{
    return place % PLACES_PER_SLOT > BLOCK_SIZE && place % PLACES_PER_SLOT < EOB_ADVANCE;
}

static inline bool place_ends_block(unsigned place)
{
    return place % PLACES_PER_SLOT >= BLOCK_SIZE && !is_overshoot(place);
}

static inline bool place_ends_mcu(unsigned place, int slot_count)
{
    return place == PLACE_LOST ||
           (place_ends_block(place) && (int)place / PLACES_PER_SLOT == slot_count - 1);
}

/* A Symbol already has the value in the right half. */
static ALWAYS_INLINE void put_token(Token *token, Symbol symbol, uint32_t state)
{
    memcpy(token, &symbol, sizeof *token);
    token->place = (uint16_t)state;
}
