#include "entropy/lanes/lanes.h"

/* An invalid code this close to a marker is taken for the padding before it. */
enum { NEAR_END_BITS = 64 };

/* What the loop keeps in memory for each lane. It holds `bits` and `state` in registers. */
typedef struct {
    uint64_t filled_at; /* The position of `bits` when last filled. */
    uint64_t bits;
    uint32_t state;
    Lane *lane;
    const Token *tokens;
    LaneResult result;
    bool finished; /* Has reached the end of the scan, and now only keeps the others company. */
} LaneReader;

typedef struct {
    LaneReader readers[LANE_COUNT];
    const TokenMachine *machine;
    const uint8_t *bytes;
    const ScanData *data;
    int restart_interval;
} LaneLoop;

/* A one below the bits rises as they are used, and so counts them at no cost to a step. */
static ALWAYS_INLINE uint64_t fill_at(LaneReader *reader, const uint8_t *bytes, uint64_t position)
{
    reader->filled_at = position;
    return bits_at(bytes, position) | 1;
}

static ALWAYS_INLINE uint64_t position_of(const LaneReader *reader, uint64_t bits)
{
    return reader->filled_at + (unsigned)lowest_bit(bits);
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
    reader->state = reader->lane->start_place;
    reader->bits = fill_at(reader, loop->bytes, reader->lane->start_bit);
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

/* Whether the serial path, coming to this marker with the same MCU count, would simply go on. */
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

/* Deals with an invalid code: a restart marker, the end of the scan, damage, or a lane that is not
 * yet in step. The state comes settled. */
static COLD Symbol step_past_invalid_code(LaneLoop *loop, LaneReader *reader, const Token *token)
{
    LaneResult *result = &reader->result;
    size_t token_count = (size_t)(token - reader->tokens);
    uint64_t position = position_of(reader, reader->bits);
    Symbol symbol = 0;
    if (position + NEAR_END_BITS < segment_end_bit(loop->data, result->end_segment)) {
        result->mcus_at_restart = -1;
        position++;
    } else if (is_last_segment(loop->data, result->end_segment)) {
        finish(reader, token_count, position);
        go_to_start(loop, reader);
        return 0;
    } else {
        bool is_clean = is_clean_restart(loop, reader, position);
        result->mcus_at_restart = (int)(reader->state / ONE_MCU);
        position = segment_start(loop->data, ++result->end_segment) * 8;
        if (is_clean)
            symbol = peek_symbol(loop->machine->decoders[0], bits_at(loop->bytes, position));
    }
    if (!symbol)
        result->first_checkpoint = (int)(token_count / CHECKPOINT_SPACING) + 1;
    reader->state -= (uint16_t)reader->state;
    reader->bits = fill_at(reader, loop->bytes, position + symbol_length(symbol));
    return symbol;
}

static ALWAYS_INLINE void step(LaneLoop *loop, const TokenMachine *machine, LaneReader *reader,
                               uint64_t *bits, uint32_t *state, Token *token)
{
    const HuffmanDecoder *decoder = machine->decoders[(uint16_t)*state];
    Symbol symbol = decoder->lookup[*bits >> (64 - LOOKUP_BITS)];
    *state = settled(machine, *state);
    *bits <<= symbol_length(symbol);
    if (UNLIKELY(!symbol_advance(symbol))) {
        /* Hides the values, or the compiler shares work with this path and spills registers. */
        __asm__("" : "+r"(symbol), "+r"(*bits), "+r"(*state));
        uint64_t position = position_of(reader, *bits);
        symbol = decode_long_symbol(machine->decoders[(uint16_t)*state], symbol,
                                    bits_at(loop->bytes, position));
        *bits = fill_at(reader, loop->bytes, position + symbol_length(symbol));
        if (UNLIKELY(!symbol)) {
            reader->bits = *bits;
            reader->state = *state;
            symbol = step_past_invalid_code(loop, reader, token);
            *bits = reader->bits;
            *state = reader->state;
        }
    }
    *state += symbol_advance(symbol);
    put_token(token, symbol, *state);
}

/* Takes every lane from one checkpoint to the next. */
static ALWAYS_INLINE void run_burst(LaneLoop *loop, Token *tokens)
{
    const TokenMachine *machine = loop->machine;
    uint64_t bits[LANE_COUNT];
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
            step(loop, machine, &loop->readers[l], &bits[l], &states[l],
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
        lane->checkpoints[index] =
            (Checkpoint){(uint32_t)(reader->filled_at - lane->start_bit), reader->state};
        more |= !reader->finished && reader->filled_at < lane->goal_bit;
    }
    return more;
}

void jfif_run_lanes(LaneGroup *group, const TokenMachine *machine, const ScanData *data,
                    int restart_interval, const Kernels *kernels)
{
    LaneLoop loop = {.machine = machine,
                     .bytes = data->bytes,
                     .data = data,
                     .restart_interval = restart_interval};
    for (int l = 0; l < LANE_COUNT; l++) {
        loop.readers[l] = (LaneReader){.lane = &group->lanes[l], .tokens = group->tokens[l]};
        go_to_start(&loop, &loop.readers[l]);
    }
    void (*burst)(LaneLoop *, Token *) =
        kernels->has_bit_instructions ? run_burst_fast : run_burst_plain;
    size_t count = 0;
    for (int i = 0; i < LANE_CHECKPOINTS && record_checkpoints(&loop, i); i++) {
        burst(&loop, (Token *)group->tokens + count);
        count += CHECKPOINT_SPACING;
    }
    for (int l = 0; l < LANE_COUNT; l++)
        finish(&loop.readers[l], count, loop.readers[l].filled_at);
}
