#include "entropy/lanes/token_machine.h"

#include "base/assert.h"

/* After this many leading ones, the rest of any code fits in one lookup. Long codes in real tables
 * have at least as many. */
enum { LEADING_ONES = MAX_CODE_LENGTH - LOOKUP_BITS, LOOKUP_SIZE = 1 << LOOKUP_BITS };

/* A step that consumes only a symbol's code, and leaves its extra bits to a value table, if there
 * is one. */
static Symbol step_to_value(TableKind kind, Symbol partial)
{
    unsigned length = partial >> 24, run = partial >> 20 & 15, size = partial >> 16 & 15;
    if (size == 0 || size > STEPPED_SIZES || (kind == TABLE_DC && run))
        return partial;
    return make_symbol(0, BEFORE_VALUE + (size - 1) * POSITIONS_PER_SIZE + run, length);
}

/* Whether the lookup's bits begin a long code, whatever follows them. */
static bool begins_long_code(const HuffmanDecoder *ac, uint32_t bits)
{
    return !ac->lookup[bits] && bits >= LOOKUP_SIZE - (LOOKUP_SIZE >> LEADING_ONES) &&
           (bits + 1) << LEADING_ONES <= ac->limits[MAX_CODE_LENGTH];
}

static Symbol join_eob(Symbol symbol, const HuffmanDecoder *ac, uint32_t bits)
{
    Symbol next = ac->lookup[(bits << symbol_length(symbol)) % LOOKUP_SIZE];
    bool joins = symbol_advance(symbol) < EOB_ADVANCE && symbol_advance(next) >= EOB_ADVANCE &&
                 symbol_length(symbol) + symbol_length(next) <= LOOKUP_BITS;
    return joins ? symbol + make_symbol(0, BLOCK_ENDED, symbol_length(next)) : symbol;
}

/* If `joined` is not NULL, an EOB of that decoder is merged into the symbol before it. */
static void build_steps(StepTable *steps, const HuffmanDecoder *plain, const HuffmanDecoder *joined)
{
    for (uint32_t bits = 0; bits < LOOKUP_SIZE; bits++) {
        Symbol symbol = plain->lookup[bits];
        if (symbol_advance(symbol))
            steps->lookup[bits] = joined ? join_eob(symbol, joined, bits) : symbol;
        else if (plain->kind == TABLE_AC && begins_long_code(plain, bits))
            steps->lookup[bits] = make_symbol(0, IN_CODE, LEADING_ONES);
        else
            steps->lookup[bits] = step_to_value(plain->kind, symbol);
    }
}

static void build_long_codes(StepTable *steps, const HuffmanDecoder *ac)
{
    for (uint32_t rest = 0; rest < LOOKUP_SIZE; rest++) {
        uint32_t first16 = (1 << MAX_CODE_LENGTH) - LOOKUP_SIZE + rest;
        unsigned length, byte;
        if (!begins_long_code(ac, first16 >> LEADING_ONES) ||
            !find_long_code(ac, first16, &length, &byte))
            continue; /* No step leads to this entry. */
        length -= LEADING_ONES;
        steps->lookup[rest] = byte % 16 ? step_to_value(TABLE_AC, partial_symbol(byte, length))
                                        : complete_symbol(TABLE_AC, byte, length, 0);
    }
}

static void build_decoders(BlockDecoders *decoders, const HuffmanTable tables[2])
{
    HuffmanDecoder *dc = &decoders->plain[TABLE_DC], *ac = &decoders->plain[TABLE_AC];
    if (ac->kind == TABLE_AC && memcmp(&dc->table, &tables[TABLE_DC], sizeof *tables) == 0 &&
        memcmp(&ac->table, &tables[TABLE_AC], sizeof *tables) == 0)
        return;
    jfif_huffman_decoder_build(dc, &tables[TABLE_DC], TABLE_DC);
    jfif_huffman_decoder_build(ac, &tables[TABLE_AC], TABLE_AC);
    build_steps(&decoders->dc, dc, ac);
    build_steps(&decoders->early_ac, ac, ac);
    build_steps(&decoders->late_ac, ac, NULL);
    build_long_codes(&decoders->long_codes, ac);
}

const BlockDecoders *jfif_decoders_for_part(BlockDecoders *by_part, const HuffmanTable (*tables)[2],
                                            int part)
{
    int first = 0;
    while (memcmp(tables[first], tables[part], sizeof tables[part]) != 0)
        first++;
    build_decoders(&by_part[first], tables[part]);
    return &by_part[first];
}

static void build_values(StepTable values[STEPPED_SIZES])
{
    for (unsigned size = 1; size <= STEPPED_SIZES; size++)
        for (uint64_t bits = 0; bits < LOOKUP_SIZE; bits++)
            values[size - 1].lookup[bits] =
                complete_symbol(TABLE_AC, size, 0, bits << (64 - LOOKUP_BITS));
}

/* The step table for a position that stays in its slot. */
static const StepTable *table_at(const TokenMachine *machine, unsigned position)
{
    const BlockDecoders *decoders = machine->of_slot[position / POSITIONS_PER_SLOT];
    unsigned within = position % POSITIONS_PER_SLOT;
    if (within < BLOCK_SIZE)
        return within == 0          ? &decoders->dc
               : within < EARLY_END ? &decoders->early_ac
                                    : &decoders->late_ac;
    if (within < IN_CODE || within >= BEFORE_VALUE + STEPPED_SIZES * POSITIONS_PER_SIZE)
        return &machine->no_codes;
    return within < BEFORE_VALUE ? &decoders->long_codes
                                 : &machine->values[(within - BEFORE_VALUE) / POSITIONS_PER_SIZE];
}

void jfif_token_machine_build(TokenMachine *machine, const BlockDecoders *const *of_slot,
                              int slot_count)
{
    if (machine->slot_count == 0)
        build_values(machine->values);
    bool is_built = machine->slot_count == slot_count;
    for (int slot = 0; slot < slot_count; slot++) {
        is_built &= machine->of_slot[slot] == of_slot[slot];
        machine->of_slot[slot] = of_slot[slot];
    }
    machine->slot_count = slot_count;
    for (unsigned position = 0; !is_built && position < (unsigned)slot_count * POSITIONS_PER_SLOT;
         position++) {
        unsigned slot = position / POSITIONS_PER_SLOT, target = position;
        if (position_ends_block(position)) {
            slot = position_ends_mcu(position, slot_count) ? 0 : slot + 1;
            target = slot ? slot * POSITIONS_PER_SLOT : ONE_MCU;
            machine->tables[position] = &of_slot[slot]->dc;
        } else {
            if (is_within_symbol(position))
                target = slot * POSITIONS_PER_SLOT + (unsigned)coefficient_at(position);
            machine->tables[position] = table_at(machine, position);
        }
        machine->settle[position] = target - position;
    }
}

/* The serial reader, within one interval. It branches at the end of each block, which is cheap on
 * the flat and periodic data where lanes fail. Sets `stuck` at an invalid code. */
static size_t read_symbols(const TokenMachine *machine, Cursor *cursor, uint64_t stop_bit,
                           Token *tokens, size_t room, bool *stuck)
{
    const uint8_t *bytes = cursor->intervals.data.bytes;
    BitReader reader = bit_reader_at(bytes, cursor->bit);
    uint64_t bit = cursor->bit;
    int64_t mcus_left = cursor->intervals.end - cursor->mcu;
    unsigned position = cursor->position, slot_position = position - position % POSITIONS_PER_SLOT;
    const unsigned end_position = (unsigned)machine->slot_count * POSITIONS_PER_SLOT;
    const BlockDecoders *const *decoders = &machine->of_slot[position / POSITIONS_PER_SLOT];
    const HuffmanDecoder *decoder = decoder_at(machine, position);
    *stuck = !decoder;
    size_t count = 0;
    while (decoder && count < room && bit < stop_bit) {
        Symbol symbol = read_symbol(&reader, decoder);
        if (UNLIKELY(!symbol)) {
            *stuck = true;
            break;
        }
        bit += symbol_length(symbol);
        position += symbol_advance(symbol);
        put_token(&tokens[count++], symbol, position);
        decoder = &(*decoders)->plain[TABLE_AC];
        if (position - slot_position < BLOCK_SIZE)
            continue;
        if (UNLIKELY(is_overshoot(position)))
            break;
        slot_position += POSITIONS_PER_SLOT;
        decoders++;
        if (slot_position == end_position) {
            position = slot_position = 0;
            decoders = machine->of_slot;
            if (--mcus_left == 0)
                break;
        }
        position = slot_position;
        decoder = &(*decoders)->plain[TABLE_DC];
    }
    cursor->bit = bit;
    cursor->position = position;
    cursor->mcu = cursor->intervals.end - mcus_left;
    return count;
}

static void leave_interval(Cursor *cursor, bool stuck)
{
    Intervals *intervals = &cursor->intervals;
    uint64_t end_bit = segment_end_bit(&intervals->data, intervals->segment);
    bool overran = cursor->bit > end_bit;
    Fault fault = FAULT_NONE;
    if (overran || (stuck && cursor->bit + MAX_CODE_LENGTH > end_bit))
        fault = FAULT_SHORT_DATA;
    else if (stuck)
        fault = is_overshoot(cursor->position) ? FAULT_LONG_RUN : FAULT_INVALID_CODE;

    if (!fault)
        jfif_check_for_surplus(intervals, cursor->bit);
    cursor->ran_out_between_mcus =
        stuck && !overran && cursor->position == 0 && cursor->bit + 8 > end_bit;
    /* If the last symbol ran past the end of the data, the MCU that it completed is lost too. */
    jfif_next_interval(intervals, fault, cursor->mcu - (overran && cursor->position == 0));
    cursor->position = 0;
    if (intervals->first < intervals->mcu_count)
        cursor->bit = segment_start(&intervals->data, intervals->segment) * 8;
}

size_t jfif_read_tokens(const TokenMachine *machine, Cursor *cursor, uint64_t stop_bit,
                        Token *tokens, size_t room)
{
    const Intervals *intervals = &cursor->intervals;
    size_t count = 0;
    for (;;) {
        for (; cursor->mcu < intervals->first && count < room; cursor->mcu++)
            tokens[count++] = (Token){POSITION_LOST, 0};
        if (cursor->mcu < intervals->first || intervals->first == intervals->mcu_count)
            return count;
        bool stuck = false;
        if (cursor->mcu < intervals->end) {
            if (count == room || cursor->bit >= stop_bit)
                return count;
            count += read_symbols(machine, cursor, stop_bit, tokens + count, room - count, &stuck);
        }
        if (stuck && cursor->reads_past_faults &&
            cursor->bit + MAX_CODE_LENGTH <=
                segment_end_bit(&intervals->data, intervals->segment)) {
            if (count == room)
                return count; /* The next call meets the same invalid code. */
            tokens[count++] = (Token){POSITION_LOST, 0};
            cursor->mcu++, cursor->bit++, cursor->position = 0;
        } else if (stuck || cursor->mcu == intervals->end) {
            leave_interval(cursor, stuck);
        }
    }
}
