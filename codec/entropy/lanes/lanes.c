/* SPDX-License-Identifier: MIT */
#include "entropy/lanes/lanes.h"

/* What the loop keeps in memory for each lane. It holds `bits` and `state` in registers. */
typedef struct {
    size_t filled_at; /* The bit position at the last refill, from `origin`. */
    LaneBits bits;
    uint32_t state;
    Lane *lane;
    const Token *tokens;
    LaneResult result;
    /* It has reached the end of the scan. It keeps stepping with the others, and its tokens are
     * ignored. */
    bool finished;
} LaneReader;

typedef struct {
    LaneReader readers[LANE_COUNT];
    const TokenMachine *machine;
    /* A bit position before all lanes. Positions count from it, so that they fit in a register. */
    uint64_t origin;
    const uint8_t *bytes; /* From there on. */
    const ScanData *data;
    int restart_interval;
} LaneLoop;

/* Refills a lane. A sentinel 1 below the bits moves up as they are consumed, so a step needs no bit
 * counter. */
static ALWAYS_INLINE LaneBits fill_at(LaneReader *reader, const uint8_t *bytes, size_t position)
{
    LaneBits bits;
    memcpy(&bits, bytes + position / 8, sizeof bits);
    bits = sizeof bits == 8 ? (LaneBits)__builtin_bswap64(bits) : __builtin_bswap32((uint32_t)bits);
    reader->filled_at = position;
    return bits << position % 8 | 1;
}

static ALWAYS_INLINE size_t position_of(const LaneReader *reader, LaneBits bits)
{
    return reader->filled_at +
           (unsigned)(sizeof bits == 8 ? lowest_bit(bits) : __builtin_ctz((uint32_t)bits));
}

static void move_to(const LaneLoop *loop, LaneReader *reader, uint64_t bit)
{
    reader->bits = fill_at(reader, loop->bytes, (size_t)(bit - loop->origin));
}

static int segment_at(const ScanData *data, uint64_t bit)
{
    int low = 0, high = data->extent.segment_count - 1;
    while (low < high) {
        int middle = low + (high - low + 1) / 2;
        if (segment_start(data, middle) * 8 <= bit)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static void go_to_start(const LaneLoop *loop, LaneReader *reader)
{
    reader->result = (LaneResult){.end_segment = segment_at(loop->data, reader->lane->start_bit),
                                  .mcus_at_restart = -1};
    reader->state = reader->lane->start_position;
    move_to(loop, reader, reader->lane->start_bit);
}

static void finish(LaneReader *reader, size_t token_count, uint64_t position)
{
    if (reader->finished)
        return;
    reader->finished = true;
    LaneResult *result = &reader->lane->result;
    *result = reader->result;
    result->checkpoint_count = (int)((token_count + CHECKPOINT_SPACING - 1) / CHECKPOINT_SPACING);
    result->token_count = token_count;
    result->end_bit = position;
    result->end_state = reader->state;
}

/* Whether the serial reader, at this marker with the same MCU count, would find no fault. */
static bool is_clean_restart(const LaneLoop *loop, const LaneReader *reader, uint64_t position)
{
    const LaneResult *result = &reader->result;
    const Segment *segment = &loop->data->segments[result->end_segment];
    if ((uint16_t)reader->state != 0 || position > segment_end_bit(loop->data, result->end_segment))
        return false;
    return result->mcus_at_restart < 0 ||
           ((int)(reader->state / ONE_MCU) - result->mcus_at_restart == loop->restart_interval &&
            restart_follows(segment[0].marker, segment[-1].marker));
}

/* Handles an invalid code. It may be a restart marker, the end of the scan, damage, or a lane that
 * has not yet synchronised. `state` is already settled. */
static Symbol step_past_invalid_code(LaneLoop *loop, LaneReader *reader, const Token *token)
{
    LaneResult *result = &reader->result;
    size_t token_count = (size_t)(token - reader->tokens);
    uint64_t position = loop->origin + position_of(reader, reader->bits);
    Symbol symbol = 0;
    /* An invalid code just before a marker is taken to be its padding bits. */
    if (position + UNNOTICED_BITS < segment_end_bit(loop->data, result->end_segment)) {
        result->mcus_at_restart = -1;
        position++;
    } else if (is_last_segment(loop->data, result->end_segment)) {
        finish(reader, token_count, position);
        go_to_start(loop, reader);
        return 0;
    } else {
        bool is_clean = is_clean_restart(loop, reader, position);
        if (position + 7 < segment_end_bit(loop->data, result->end_segment))
            result->padded_checkpoints = (int)(token_count / CHECKPOINT_SPACING) + 1;
        result->mcus_at_restart = (int)(reader->state / ONE_MCU);
        position = segment_start(loop->data, ++result->end_segment) * 8;
        if (is_clean)
            symbol =
                peek_symbol(decoder_at(loop->machine, 0), bits_at(loop->data->bytes, position));
    }
    if (!symbol)
        result->first_checkpoint = (int)(token_count / CHECKPOINT_SPACING) + 1;
    reader->state -= (uint16_t)reader->state;
    move_to(loop, reader, position + symbol_length(symbol));
    return symbol;
}

/* The slow path, for symbols that the step tables do not cover. `state` is already settled. */
static COLD Symbol step_slowly(LaneLoop *loop, LaneReader *reader, Symbol partial,
                               const Token *token)
{
    const HuffmanDecoder *decoder = decoder_at(loop->machine, (uint16_t)reader->state);
    size_t position = position_of(reader, reader->bits);
    Symbol symbol =
        decoder ? decode_long_symbol(decoder, partial, bits_at(loop->bytes, position)) : 0;
    if (!symbol)
        return step_past_invalid_code(loop, reader, token);
    reader->bits = fill_at(reader, loop->bytes, position + symbol_length(symbol));
    return symbol;
}

static ALWAYS_INLINE void step(LaneLoop *loop, const TokenMachine *machine, const uint32_t *settle,
                               LaneReader *reader, LaneBits *bits, uint32_t *state, Token *token)
{
#if !defined(__x86_64__)
    OPAQUE(*state); /* Otherwise gcc keeps the position in a second register, and runs out. */
#endif
    size_t position = (uint16_t)*state;
    const StepTable *table = machine->tables[position];
    Symbol symbol = table->lookup[*bits >> (8 * sizeof *bits - LOOKUP_BITS)];
    *state += settle[position];
    *bits <<= symbol_length(symbol);
    uint32_t step_only = (uint16_t)symbol;
#if defined(__x86_64__)
    OPAQUE(step_only); /* Otherwise gcc shifts a partial register, which is slow. */
#endif
    unsigned advance = step_only >> 6;
    if (UNLIKELY(!advance)) {
        reader->bits = *bits;
        reader->state = *state;
        symbol = step_slowly(loop, reader, symbol, token);
        *bits = reader->bits;
        *state = reader->state;
        advance = symbol_advance(symbol);
    }
    *state += advance;
    put_token(token, symbol, *state);
}

/* Takes every lane from one checkpoint to the next. */
static ALWAYS_INLINE void run_burst(LaneLoop *loop, Token *tokens)
{
    const TokenMachine *machine = loop->machine;
    const uint32_t *settle = machine->settle;
#if !defined(__x86_64__)
    OPAQUE(settle); /* ARM cannot add both an index and an offset to `machine` in one load. */
#endif
    LaneBits bits[LANE_COUNT];
    uint32_t states[LANE_COUNT];
    UNROLL
    for (int l = 0; l < LANE_COUNT; l++) {
        bits[l] = loop->readers[l].bits;
        states[l] = loop->readers[l].state;
    }
    for (const Token *end = tokens + CHECKPOINT_SPACING; tokens < end; tokens += STEPS_PER_FILL) {
        UNROLL
        for (int i = 0; i < STEPS_PER_FILL * LANE_COUNT; i++) {
            ptrdiff_t l = i % LANE_COUNT;
            step(loop, machine, settle, &loop->readers[l], &bits[l], &states[l],
                 tokens + l * LANE_ROOM + i / LANE_COUNT);
        }
        UNROLL
        for (int l = 0; l < LANE_COUNT; l++)
            bits[l] =
                fill_at(&loop->readers[l], loop->bytes, position_of(&loop->readers[l], bits[l]));
    }
    UNROLL
    for (int l = 0; l < LANE_COUNT; l++) {
        loop->readers[l].bits = bits[l];
        loop->readers[l].state = states[l];
    }
}

static __attribute__((noinline)) void run_burst_plain(LaneLoop *loop, Token *tokens)
{
    run_burst(loop, tokens);
}

static WITH_BIT_INSTRUCTIONS void run_burst_fast(LaneLoop *loop, Token *tokens)
{
    run_burst(loop, tokens);
}

/* Returns whether any lane has further to go. */
static bool record_checkpoints(LaneLoop *loop, int index)
{
    bool more = false;
    for (LaneReader *reader = loop->readers; reader < loop->readers + LANE_COUNT; reader++) {
        Lane *lane = reader->lane;
        uint64_t bit = loop->origin + reader->filled_at;
        lane->checkpoints[index] = (Checkpoint){(uint32_t)(bit - lane->start_bit), reader->state};
        more |= !reader->finished && bit < lane->goal_bit;
    }
    return more;
}

/* Finishes a long symbol. That takes at most two more steps, which one refill covers. */
static void finish_between_symbols(LaneLoop *loop, LaneReader *reader, Token *tokens, size_t count)
{
    LaneBits bits = reader->bits;
    uint32_t state = reader->state;
    while (is_within_symbol((uint16_t)state))
        step(loop, loop->machine, loop->machine->settle, reader, &bits, &state, &tokens[count++]);
    reader->state = state;
    finish(reader, count, loop->origin + position_of(reader, bits));
}

void jfif_run_lanes(LaneGroup *group, const TokenMachine *machine, const ScanData *data,
                    int restart_interval, const Kernels *kernels)
{
    uint64_t first_byte = group->lanes[0].start_bit / 8;
    LaneLoop loop = {.machine = machine,
                     .origin = 8 * first_byte,
                     .bytes = data->bytes + first_byte,
                     .data = data,
                     .restart_interval = restart_interval};
    for (int l = 0; l < LANE_COUNT; l++) {
        loop.readers[l] = (LaneReader){.lane = &group->lanes[l], .tokens = group->tokens[l]};
        go_to_start(&loop, &loop.readers[l]);
    }
    void (*burst)(LaneLoop *, Token *) =
        kernels->has_bit_instructions ? run_burst_fast : run_burst_plain;
    size_t count = 0;
    for (int i = 0; record_checkpoints(&loop, i) && i < LANE_CHECKPOINTS - 1; i++) {
        burst(&loop, (Token *)group->tokens + count);
        count += CHECKPOINT_SPACING;
    }
    for (int l = 0; l < LANE_COUNT; l++)
        finish_between_symbols(&loop, &loop.readers[l], group->tokens[l], count);
}
