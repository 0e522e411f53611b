#include "entropy/lanes/serial_tokens.h"

#include "base/assert.h"

/* Reads within one interval. It branches at the end of each block, which suits the flat and
 * periodic data that lanes leave to it. Sets `stuck` if it meets no valid code. */
static size_t read_symbols(const TokenMachine *machine, Cursor *cursor, uint64_t stop_bit,
                           Token *tokens, size_t room, bool *stuck)
{
    const uint8_t *bytes = cursor->intervals.data.bytes;
    BitReader reader = bit_reader_at(bytes, cursor->bit);
    uint64_t bit = cursor->bit;
    int64_t mcus_left = cursor->intervals.end - cursor->mcu;
    unsigned place = cursor->place, slot_place = place - place % PLACES_PER_SLOT;
    const unsigned end_place = (unsigned)machine->slot_count * PLACES_PER_SLOT;
    const BlockDecoders *const *decoders = &machine->of_slot[place / PLACES_PER_SLOT];
    const HuffmanDecoder *decoder = decoder_at(machine, place);
    *stuck = !decoder;
    size_t count = 0;
    while (decoder && count < room && bit < stop_bit) {
        Symbol symbol = read_symbol(&reader, decoder);
        if (UNLIKELY(!symbol)) {
            *stuck = true;
            break;
        }
        bit += symbol_length(symbol);
        place += symbol_advance(symbol);
        put_token(&tokens[count++], symbol, place);
        decoder = &(*decoders)->plain[TABLE_AC];
        if (place - slot_place < BLOCK_SIZE)
            continue;
        if (UNLIKELY(is_overshoot(place)))
            break;
        slot_place += PLACES_PER_SLOT;
        decoders++;
        if (slot_place == end_place) {
            place = slot_place = 0;
            decoders = machine->of_slot;
            if (--mcus_left == 0)
                break;
        }
        place = slot_place;
        decoder = &(*decoders)->plain[TABLE_DC];
    }
    cursor->bit = bit;
    cursor->place = place;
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
        fault = is_overshoot(cursor->place) ? FAULT_LONG_RUN : FAULT_INVALID_CODE;

    if (!fault)
        jfif_check_for_surplus(intervals, cursor->bit);
    cursor->ran_out_between_mcus =
        stuck && !overran && cursor->place == 0 && cursor->bit + 8 > end_bit;
    /* A symbol that ran off the end spoils the MCU that it completed. */
    jfif_next_interval(intervals, fault, cursor->mcu - (overran && cursor->place == 0));
    cursor->place = 0;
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
            tokens[count++] = (Token){PLACE_LOST, 0};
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
                return count; /* It will be stuck again. */
            tokens[count++] = (Token){PLACE_LOST, 0};
            cursor->mcu++, cursor->bit++, cursor->place = 0;
        } else if (stuck || cursor->mcu == intervals->end) {
            leave_interval(cursor, stuck);
        }
    }
}
