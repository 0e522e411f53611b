#include "entropy/lanes/token_machine.h"

/* With so many leading ones gone, any code fits in a lookup. Real tables' long codes have more. */
enum { LEADING_ONES = MAX_CODE_LENGTH - LOOKUP_BITS, LOOKUP_SIZE = 1 << LOOKUP_BITS };

/* The step that takes only the code of a partial symbol, if there is a table for its value. */
static Symbol step_to_value(TableKind kind, Symbol partial)
{
    unsigned length = partial >> 24, run = partial >> 20 & 15, size = partial >> 16 & 15;
    if (size == 0 || size > STEPPED_SIZES || (kind == TABLE_DC && run))
        return partial;
    return make_symbol(0, BEFORE_VALUE + (size - 1) * PLACES_PER_SIZE + run, length);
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

/* `joined` is the decoder whose EOBs are joined to the symbols before them, or NULL. */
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

/* For a place that stays in its slot. */
static const StepTable *table_at(const TokenMachine *machine, unsigned place)
{
    const BlockDecoders *decoders = machine->of_slot[place / PLACES_PER_SLOT];
    unsigned within = place % PLACES_PER_SLOT;
    if (within < BLOCK_SIZE)
        return within == 0          ? &decoders->dc
               : within < EARLY_END ? &decoders->early_ac
                                    : &decoders->late_ac;
    if (within < IN_CODE || within >= BEFORE_VALUE + STEPPED_SIZES * PLACES_PER_SIZE)
        return &machine->no_codes;
    return within < BEFORE_VALUE ? &decoders->long_codes
                                 : &machine->values[(within - BEFORE_VALUE) / PLACES_PER_SIZE];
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
    for (unsigned place = 0; !is_built && place < (unsigned)slot_count * PLACES_PER_SLOT; place++) {
        unsigned slot = place / PLACES_PER_SLOT, target = place;
        if (place_ends_block(place)) {
            slot = place_ends_mcu(place, slot_count) ? 0 : slot + 1;
            target = slot ? slot * PLACES_PER_SLOT : ONE_MCU;
            machine->tables[place] = &of_slot[slot]->dc;
        } else {
            if (is_within_symbol(place))
                target = slot * PLACES_PER_SLOT + (unsigned)coefficient_at(place);
            machine->tables[place] = table_at(machine, place);
        }
        machine->settle[place] = target - place;
    }
}
