/* SPDX-License-Identifier: MIT */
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

static void build_steps(StepTable *steps, const HuffmanDecoder *plain)
{
    for (uint32_t bits = 0; bits < LOOKUP_SIZE; bits++) {
        Symbol symbol = plain->lookup[bits];
        steps->lookup[bits] = symbol_advance(symbol) ? symbol
                              : plain->kind == TABLE_AC && begins_long_code(plain, bits)
                                  ? make_symbol(0, IN_CODE, LEADING_ONES)
                                  : step_to_value(plain->kind, symbol);
    }
}

/* Merges an EOB into each symbol that leaves room for its code. A symbol of 3 bits has 128 entries,
 * and with an EOB of 1010 it is the 8 from the 80th on. */
static void join_eob(StepTable *steps, const HuffmanDecoder *ac)
{
    uint32_t eob_at = 0;
    while (eob_at < LOOKUP_SIZE && symbol_advance(ac->lookup[eob_at]) != EOB_ADVANCE)
        eob_at++;
    unsigned eob_length = eob_at < LOOKUP_SIZE ? symbol_length(ac->lookup[eob_at]) : LOOKUP_BITS;
    for (uint32_t bits = 0; bits < LOOKUP_SIZE; bits += 1U << eob_length) {
        Symbol symbol = steps->lookup[bits];
        unsigned length = symbol_length(symbol);
        if (symbol_advance(symbol) == 0 || symbol_advance(symbol) >= EOB_ADVANCE ||
            length + eob_length > LOOKUP_BITS || bits % (LOOKUP_SIZE >> length))
            continue;
        for (uint32_t i = 0; i < (uint32_t)LOOKUP_SIZE >> (length + eob_length); i++)
            steps->lookup[bits + (eob_at >> length) + i] =
                symbol + make_symbol(0, BLOCK_ENDED, eob_length);
    }
}

static void build_long_codes(StepTable *steps, const HuffmanDecoder *ac)
{
    /* The codes below this limit fit in the first lookup. */
    uint32_t start =
        (uint32_t)max_int((int)ac->limits[LOOKUP_BITS] - ((1 << MAX_CODE_LENGTH) - LOOKUP_SIZE), 0);
    for (uint32_t rest = start; rest < LOOKUP_SIZE; rest++) {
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

/* A difference that is too long for one lookup leaves as two tokens, whose values add up to it.
 * With a code of 3 bits and a size of 9, the first has the 7 extra bits that fit, times 4, less 511
 * if they start with a 0. The second has the other 2. */
static Symbol split_difference(Symbol partial, uint32_t bits)
{
    unsigned length = partial >> 24, size = partial >> 16 & 0xff, seen = LOOKUP_BITS - length;
    if (length == 0 || seen == 0 || size > 15 || size - seen > STEPPED_SIZES)
        return partial;
    uint32_t high = bits % (1U << seen), rest = size - seen;
    return make_symbol((high << rest) - (high >> (seen - 1) ? 0 : (1U << size) - 1),
                       BEFORE_VALUE + (rest - 1) * POSITIONS_PER_SIZE, LOOKUP_BITS);
}

static void build_difference_decoders(BlockDecoders *decoders, const HuffmanTable *table)
{
    HuffmanDecoder *plain = &decoders->plain[TABLE_DC];
    if (plain->ending && memcmp(&plain->table, table, sizeof *table) == 0)
        return;
    jfif_huffman_decoder_build(plain, table, TABLE_DC, true);
    for (uint32_t bits = 0; bits < LOOKUP_SIZE; bits++) {
        Symbol symbol = plain->lookup[bits];
        decoders->dc.lookup[bits] =
            symbol_advance(symbol) ? symbol : split_difference(symbol, bits);
    }
}

static void build_decoders(BlockDecoders *decoders, const HuffmanTable tables[2])
{
    HuffmanDecoder *dc = &decoders->plain[TABLE_DC], *ac = &decoders->plain[TABLE_AC];
    if (ac->kind == TABLE_AC && !dc->ending &&
        memcmp(&dc->table, &tables[TABLE_DC], sizeof *tables) == 0 &&
        memcmp(&ac->table, &tables[TABLE_AC], sizeof *tables) == 0)
        return;
    jfif_huffman_decoder_build(dc, &tables[TABLE_DC], TABLE_DC, false);
    jfif_huffman_decoder_build(ac, &tables[TABLE_AC], TABLE_AC, false);
    build_steps(&decoders->dc, dc);
    build_steps(&decoders->late_ac, ac);
    decoders->early_ac = decoders->late_ac;
    join_eob(&decoders->dc, ac);
    join_eob(&decoders->early_ac, ac);
    build_long_codes(&decoders->long_codes, ac);
}

const BlockDecoders *jfif_decoders_for_part(BlockDecoders *by_part, const HuffmanTable (*tables)[2],
                                            int part, bool is_lossless)
{
    int first = 0;
    while (memcmp(tables[first], tables[part], (is_lossless ? 1 : 2) * sizeof **tables) != 0)
        first++;
    if (is_lossless)
        build_difference_decoders(&by_part[first], tables[part]);
    else
        build_decoders(&by_part[first], tables[part]);
    return &by_part[first];
}

static void build_values(StepTable values[STEPPED_SIZES], bool is_lossless)
{
    for (unsigned size = 1; size <= STEPPED_SIZES; size++)
        for (uint32_t bits = 0; bits < LOOKUP_SIZE; bits++)
            values[size - 1].lookup[bits] =
                is_lossless
                    ? make_symbol(bits >> (LOOKUP_BITS - size), EOB_ADVANCE, size)
                    : complete_symbol(TABLE_AC, size, 0, (uint64_t)bits << (64 - LOOKUP_BITS));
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
    bool is_lossless = of_slot[0]->plain[TABLE_DC].ending;
    if (machine->slot_count == 0 || machine->is_lossless != is_lossless)
        build_values(machine->values, is_lossless);
    machine->is_lossless = is_lossless;
    machine->has_one_table = true;
    bool is_built = machine->slot_count == slot_count;
    for (int slot = 0; slot < slot_count; slot++) {
        is_built &= machine->of_slot[slot] == of_slot[slot];
        machine->of_slot[slot] = of_slot[slot];
        machine->has_one_table &= of_slot[slot] == of_slot[0];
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
