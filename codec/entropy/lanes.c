#include "entropy/lanes.h"

/* An invalid code this close to a marker is taken for the padding before it. */
enum { NEAR_END_BITS = 64 };

/* What the loop keeps in memory for each lane. It holds `bits` and `state` in registers. */
typedef struct {
    uint64_t filled_at; /* The position of `bits` when last filled. */
    uint64_t bits;
    uint32_t state;
    Lane *lane;
    const Token *tokens;
    Stretch stretch;
    bool finished; /* Has reached the end of the scan, and now only keeps the others company. */
} Runner;

typedef struct {
    Runner runners[LANE_COUNT];
    const TokenMachine *machine;
    const uint8_t *bytes;
    const ScanData *data;
    int restart_interval;
} Race;

/* A one below the bits rises as they are used, and so counts them at no cost to a step. */
static ALWAYS_INLINE uint64_t fill_at(Runner *runner, const uint8_t *bytes, uint64_t position)
{
    runner->filled_at = position;
    return bits_at(bytes, position) | 1;
}

static ALWAYS_INLINE uint64_t position_of(const Runner *runner, uint64_t bits)
{
    return runner->filled_at + (unsigned)lowest_bit(bits);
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

static void go_to_start(const Race *race, Runner *runner)
{
    runner->stretch = (Stretch){.end_segment = segment_at(race->data, runner->lane->start_bit),
                                .mcus_at_restart = -1};
    runner->state = runner->lane->start_place;
    runner->bits = fill_at(runner, race->bytes, runner->lane->start_bit);
}

static void finish(Runner *runner, size_t token_count, uint64_t position)
{
    if (runner->finished)
        return;
    runner->finished = true;
    Stretch *stretch = &runner->lane->stretch;
    *stretch = runner->stretch;
    stretch->checkpoint_count = (int)((token_count + CHECKPOINT_SPACING - 1) / CHECKPOINT_SPACING);
    stretch->token_count = token_count;
    stretch->end_bit = position;
    stretch->end_state = runner->state;
}

/* Whether the serial path, coming to this marker with the same MCU count, would simply go on. */
static bool is_clean_restart(const Race *race, const Runner *runner, uint64_t position)
{
    const Stretch *stretch = &runner->stretch;
    const Segment *segment = &race->data->segments[stretch->end_segment];
    if ((uint16_t)runner->state != 0 ||
        position > segment_end_bit(race->data, stretch->end_segment))
        return false;
    return stretch->mcus_at_restart < 0 ||
           ((int)(runner->state / ONE_MCU) - stretch->mcus_at_restart == race->restart_interval &&
            restart_follows(segment[0].marker, segment[-1].marker));
}

/* Deals with an invalid code: a restart marker, the end of the scan, damage, or a lane that is not
 * yet in step. The state comes settled. */
static COLD Symbol step_past_invalid_code(Race *race, Runner *runner, const Token *token)
{
    Stretch *stretch = &runner->stretch;
    size_t token_count = (size_t)(token - runner->tokens);
    uint64_t position = position_of(runner, runner->bits);
    Symbol symbol = 0;
    if (position + NEAR_END_BITS < segment_end_bit(race->data, stretch->end_segment)) {
        stretch->mcus_at_restart = -1;
        position++;
    } else if (is_last_segment(race->data, stretch->end_segment)) {
        finish(runner, token_count, position);
        go_to_start(race, runner);
        return 0;
    } else {
        bool is_clean = is_clean_restart(race, runner, position);
        stretch->mcus_at_restart = (int)(runner->state / ONE_MCU);
        position = segment_start(race->data, ++stretch->end_segment) * 8;
        if (is_clean)
            symbol = peek_symbol(race->machine->decoders[0], bits_at(race->bytes, position));
    }
    if (!symbol)
        stretch->first_checkpoint = (int)(token_count / CHECKPOINT_SPACING) + 1;
    runner->state -= (uint16_t)runner->state;
    runner->bits = fill_at(runner, race->bytes, position + symbol_length(symbol));
    return symbol;
}

static ALWAYS_INLINE void step(Race *race, const TokenMachine *machine, Runner *runner,
                               uint64_t *bits, uint32_t *state, Token *token)
{
    const HuffmanDecoder *decoder = machine->decoders[(uint16_t)*state];
    Symbol symbol = decoder->lookup[*bits >> (64 - LOOKUP_BITS)];
    *state = settled(machine, *state);
    *bits <<= symbol_length(symbol);
    if (UNLIKELY(!symbol_advance(symbol))) {
        /* Hides these values, or the compiler shares work with this path and runs out of registers.
         */
        __asm__("" : "+r"(symbol), "+r"(*bits), "+r"(*state));
        uint64_t position = position_of(runner, *bits);
        symbol = decode_long_symbol(machine->decoders[(uint16_t)*state], symbol,
                                    bits_at(race->bytes, position));
        *bits = fill_at(runner, race->bytes, position + symbol_length(symbol));
        if (UNLIKELY(!symbol)) {
            runner->bits = *bits;
            runner->state = *state;
            symbol = step_past_invalid_code(race, runner, token);
            *bits = runner->bits;
            *state = runner->state;
        }
    }
    *state += symbol_advance(symbol);
    put_token(token, symbol, *state);
}

/* Takes every lane from one checkpoint to the next. */
static ALWAYS_INLINE void run_burst(Race *race, Token *tokens)
{
    const TokenMachine *machine = race->machine;
    uint64_t bits[LANE_COUNT];
    uint32_t states[LANE_COUNT];
    UNROLL
    for (int l = 0; l < LANE_COUNT; l++) {
        bits[l] = race->runners[l].bits;
        states[l] = race->runners[l].state;
    }
    for (const Token *end = tokens + CHECKPOINT_SPACING; tokens < end; tokens += STEPS_PER_FILL) {
        UNROLL
        for (int i = 0; i < STEPS_PER_FILL * LANE_COUNT; i++) {
            ptrdiff_t l = i % LANE_COUNT;
            step(race, machine, &race->runners[l], &bits[l], &states[l],
                 tokens + l * LANE_ROOM + i / LANE_COUNT);
        }
        UNROLL
        for (int l = 0; l < LANE_COUNT; l++)
            bits[l] =
                fill_at(&race->runners[l], race->bytes, position_of(&race->runners[l], bits[l]));
    }
    UNROLL
    for (int l = 0; l < LANE_COUNT; l++) {
        race->runners[l].bits = bits[l];
        race->runners[l].state = states[l];
    }
}

static __attribute__((noinline)) void run_burst_plain(Race *race, Token *tokens)
{
    run_burst(race, tokens);
}

static WITH_BIT_INSTRUCTIONS void run_burst_fast(Race *race, Token *tokens)
{
    run_burst(race, tokens);
}

/* Returns whether any lane has further to go. */
static bool record_checkpoints(Race *race, int index)
{
    bool more = false;
    for (Runner *runner = race->runners; runner < race->runners + LANE_COUNT; runner++) {
        Lane *lane = runner->lane;
        lane->checkpoints[index] =
            (Checkpoint){(uint32_t)(runner->filled_at - lane->start_bit), runner->state};
        more |= !runner->finished && runner->filled_at < lane->goal_bit;
    }
    return more;
}

void jfif_run_lanes(LaneGroup *group, const TokenMachine *machine, const ScanData *data,
                    int restart_interval, const Kernels *kernels)
{
    Race race = {.machine = machine,
                 .bytes = data->bytes,
                 .data = data,
                 .restart_interval = restart_interval};
    for (int l = 0; l < LANE_COUNT; l++) {
        race.runners[l] = (Runner){.lane = &group->lanes[l], .tokens = group->tokens[l]};
        go_to_start(&race, &race.runners[l]);
    }
    size_t count = 0;
    for (int i = 0; i < LANE_CHECKPOINTS && record_checkpoints(&race, i); i++) {
        (has_bit_instructions(kernels) ? run_burst_fast
                                       : run_burst_plain)(&race, (Token *)group->tokens + count);
        count += CHECKPOINT_SPACING;
    }
    for (int l = 0; l < LANE_COUNT; l++)
        finish(&race.runners[l], count, race.runners[l].filled_at);
}
