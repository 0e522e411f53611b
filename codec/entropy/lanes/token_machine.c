#include "entropy/lanes/token_machine.h"

void jfif_token_machine_build(TokenMachine *machine, const HuffmanDecoder *decoders[][2],
                              int slot_count)
{
    machine->slot_count = slot_count;
    for (int place = 0; place < slot_count * PLACES_PER_SLOT; place++) {
        int slot = place / PLACES_PER_SLOT, k = place % PLACES_PER_SLOT;
        int next_slot = place_ends_mcu((unsigned)place, slot_count) ? 0 : slot + 1;
        if (!place_ends_block((unsigned)place)) {
            machine->decoders[place] = k < BLOCK_SIZE ? decoders[slot][k > 0] : &machine->no_codes;
            machine->settle[place] = 0;
        } else {
            machine->decoders[place] = decoders[next_slot][TABLE_DC];
            machine->settle[place] =
                (uint32_t)((next_slot ? next_slot * PLACES_PER_SLOT : ONE_MCU) - place);
        }
    }
}
